import json
import math

import pytest


def square(low, high):
    return [[low, low], [high, low], [high, high], [low, high], [low, low]]


def feature(role, *rings, kind="Polygon"):
    return {"type": "Feature", "properties": {"role": role}, "geometry": {"type": kind, "coordinates": rings}}


def site_file(*features, **members):
    return {"site.json": json.dumps({"type": "FeatureCollection", "features": features, **members})}


def test_roles_holes_and_parcels(load):
    files = site_file(
        feature("include", square(0, 1000), square(100, 200)),
        feature("Include", [square(2000, 2100)], [square(3000, 3100)], kind="MultiPolygon"),
        feature("exclude", square(500, 800)),
    )
    assert load(files, site="{file: site.json}").site.area.area == 1000**2 + 100**2 - 300**2


def test_inline_shapes(load):
    hole = "{circle: {center: [500, 500], radius: 1e2}}"
    site = load(site=f"{{include: [{square(0, 1000)}], exclude: [{square(0, 100)}, {hole}]}}").site
    assert site.area.area == pytest.approx(1e6 - 1e4 - math.pi * 1e4, rel=1e-6)
    assert load(site=f"{{include: {square(0, 1000)}}}").site.area.area == 1e6
    assert load(site="{circle: {center: [5, 0], radius: 1300}}").site.bounds == (-1295, -1300, 1305, 1300)


@pytest.mark.parametrize(
    ("files", "message"),
    [
        (site_file(feature("include", square(0, 99)), crs={"type": "link"}), "crs: expected"),
        (site_file(feature("exlude", square(0, 99))), "feature 1: unknown role 'exlude'; did you mean"),
        (site_file(feature("include", square(0, 99)), feature(None, square(0, 9))), "feature 2: it has no"),
        (site_file(feature("include", [0, 0], [9, 9], kind="LineString")), "feature 1: its geometry is Line"),
        (site_file(feature("include", [[0, 0], [9, 9]])), "feature 1: an outline is"),
        ({"site.json": '{\n"type": }'}, "line 2, column 9: not valid GeoJSON"),
    ],
)
def test_a_bad_site_is_refused(refusal, files, message):
    assert f"site.json, {message}" in refusal(files, site="{file: site.json}")


def test_a_layout_far_from_its_site_is_noted(load):
    assert any("swapped" in note for note in load(site=f"{{include: {square(5000, 6000)}}}").notes)
