import json
import math
import sqlite3
import subprocess
import sys
import zipfile
from contextlib import closing
from types import SimpleNamespace

import numpy as np
import pytest
import shapely

from wfopt_mdao.geometry.regions.limits import legal_region
from wfopt_mdao.io.layout_geojson import layout_geojson
from wfopt_mdao.io.layouts import read_layout

pyproj, pyogrio = pytest.importorskip("pyproj"), pytest.importorskip("pyogrio")

E, N, UTM = 500_000, 5_730_000, "EPSG:32631"
LEASE = shapely.box(E, N, E + 4000, N + 3000)
ROAD = shapely.LineString([(E - 900, N + 1000), (E + 5000, N + 1000)])
HOUSE = shapely.Point(E + 2000, N + 2200)
FEATURES = [(LEASE, "include", 0), (ROAD, "exclude", 100), (HOUSE, "exclude", 300)]
AREA = 4000 * 2800 - math.pi * 300**2
COUNT = "{count: 2}"


def moved(shape, crs):
    change = pyproj.Transformer.from_crs(UTM, crs, always_xy=True)
    return shapely.transform(shape, change.transform, interleaved=False)


def write(path, crs, features=FEATURES, **options):
    """By GDAL, so that our own readers meet files that another program wrote."""
    shapes, roles, setbacks = zip(*features, strict=True)
    kinds = {shape.geom_type for shape in shapes}
    pyogrio.raw.write(
        path,
        shapely.to_wkb([moved(shape, crs) for shape in shapes]),
        [np.array(roles, dtype=object), np.array(setbacks, dtype=float)],
        ["role", "setback"],
        crs=crs,
        geometry_type=kinds.pop() if len(kinds) == 1 else "Unknown",
        **options,
    )


def geojson(*shapes, **properties):
    features = [
        {
            "type": "Feature",
            "properties": {k: v[i] for k, v in properties.items()},
            "geometry": each.__geo_interface__,
        }
        for i, each in enumerate(shapes)
    ]
    return json.dumps({"type": "FeatureCollection", "features": features})


def test_one_site_in_every_format_has_the_same_area(load, tmp_path):
    write(tmp_path / "a.geojson", "EPSG:4326")
    write(tmp_path / "a.gpkg", "EPSG:3857")
    write(tmp_path / "a.kml", "EPSG:4326", driver="KML")
    with zipfile.ZipFile(tmp_path / "a.kmz", "w") as archive:
        archive.write(tmp_path / "a.kml", "doc.kml")
    for index, feature in enumerate(FEATURES):
        write(tmp_path / f"{index}.shp", UTM, [feature])
    utm = load(site="{layers: [{file: 0.shp}, {file: 1.shp}, {file: 2.shp}]}", layout=COUNT).site
    assert utm.area.area == pytest.approx(AREA, rel=2e-5)
    for name, crs in ("geojson", 4326), ("gpkg", 3857), ("kml", 4326), ("kmz", 4326):
        site = load(site=f"{{file: a.{name}}}", layout=COUNT).site
        assert (site.crs, site.user_crs) == (UTM, f"EPSG:{crs}")
        assert site.area.symmetric_difference(utm.area).area < 1e-6 * AREA


def test_mixed_systems_are_reconciled(load, tmp_path):
    write(tmp_path / "all.gpkg", UTM, FEATURES[:1], layer="lease")
    write(tmp_path / "all.gpkg", "EPSG:28992", FEATURES[1:2], layer="roads")
    layers = "{file: all.gpkg, layer: roads}, {file: all.gpkg, layer: lease}"
    layers += ", {file: h.json, role: exclude, setback: 300}"
    site = load({"h.json": geojson(moved(HOUSE, 4326))}, site=f"{{layers: [{layers}]}}", layout=COUNT).site
    assert (site.crs, site.user_crs) == (UTM, UTM)
    assert legal_region(site).evaluate([E + 9, E + 2000], [N + 1000, N + 2201])[0] == pytest.approx(
        [100, 299], abs=0.03
    )


@pytest.mark.parametrize(
    ("crs", "corner", "working"),
    [
        ("EPSG:4326", (-70.5, -33), "EPSG:32719"),
        ("EPSG:4326", (179.99, -17), "EPSG:32760"),
        ("EPSG:2263", (1e6, 2e5), "EPSG:32618"),  # in feet
        ("EPSG:27700", (4e5, 3e5), "EPSG:27700"),
    ],
)
def test_the_working_system_is_in_true_metres(load, crs, corner, working):
    site = load(site=f"{{crs: '{crs}', circle: {{center: {list(corner)}, radius: 900}}}}", layout=COUNT).site
    assert (site.crs, site.user_crs, site.include[0].radius) == (working, crs, 900)


@pytest.mark.parametrize(
    ("keys", "metres"),
    [
        ("setback: 0.25 km", 250),
        ("setback: 3 D", 240),
        ("setback: 2 rotor diameters, binds: rotor", 200),
        ("setback: 1.5 tip heights + 10 m", 175),
        ("setback: [100, 1 tip, 1D]", 110),
        ("binds: rotor", 40),
    ],
)
def test_setbacks_follow_the_turbine(load, keys, metres):
    layers = f"[{{file: a.json, role: include}}, {{file: b.json, role: exclude, {keys}}}]"
    site = load({"a.json": geojson(LEASE), "b.json": geojson(HOUSE)}, site=f"{{layers: {layers}}}").site
    assert site.exclude[0].radius == pytest.approx(metres)


@pytest.mark.parametrize(("asked", "working"), [("EPSG:25832", "EPSG:25832"), ("EPSG:32635", UTM)])
def test_a_system_is_worked_in_only_where_it_keeps_lengths(load, asked, working):
    site = load({"a.json": geojson(moved(LEASE, 4326))}, site=f"{{file: a.json, crs: '{asked}'}}").site
    assert (site.crs, site.user_crs) == (working, asked)


def test_tip_heights_are_those_of_the_tallest_tower_allowed(load):
    files = {"a.json": geojson(LEASE, HOUSE, role=["include", "exclude"], setback=["1 D", "1 tip"])}
    site = load(files, site="{file: a.json}", optimize="{variables: hub_height, max_hub_height: 150}").site
    assert (site.exclude[0].radius, site.bounds[0]) == (190, E + 80)


def test_the_rotor_can_bind_the_shapes_in_the_case_file(load):
    shapes = "include: [[0, 0], [900, 0], [900, 900], [0, 900]]"
    shapes += ", exclude: [{circle: {center: [450, 450], radius: 60}}]"
    assert load(site=f"{{binds: rotor, {shapes}}}").site.area.area == pytest.approx(820**2 - math.pi * 1e4)


@pytest.mark.parametrize(
    ("wanted", "count"),
    [("{Kind: house}", 2), ("{kind: [barn, House], floors: 2}", 1), ("{floors: {min: 2}}", 2)],
)
def test_filters(load, wanted, count):
    points = shapely.points(E + np.array([500, 1500, 2500, 3500]), N + 500)
    files = {
        "a.json": geojson(LEASE),
        "b.json": geojson(*points, kind=["house", "HOUSE", "barn", None], floors=[1, "2", 3.0, None]),
    }
    layers = (
        f"[{{file: a.json, role: include}}, {{file: b.json, role: exclude, setback: 50, filter: {wanted}}}]"
    )
    assert len(load(files, site=f"{{layers: {layers}}}").site.exclude) == count


def test_no_sliver_is_left_where_an_exclusion_meets_the_border(load):
    zone = shapely.box(E + 3000, N + 0.004, E + 5000, N + 1000)
    case = load({"a.json": geojson(LEASE, zone, role=["include", "exclude"])}, site="{file: a.json}")
    assert legal_region(case.site).evaluate(E + 3500, N + 0.002)[0] > 499
    assert any("left out slivers" in note for note in case.notes)


def test_repairs_are_noted(load):
    ring = [
        (E, N),
        (E, N + 900),
        (E, N + 900),
        (E - 500, N + 2000),
        (E, N + 900),
        (E + 900, N + 900),
        (E + 900, N),
    ]
    case = load({"a.json": geojson(moved(shapely.Polygon(ring), 4326))}, site="{file: a.json}", layout=COUNT)
    assert case.site.area.length == pytest.approx(3600)
    for fault in ("ring order", "repeated points", "spikes"):
        assert f"a.json: repaired the {fault} of feature 1" in case.notes


@pytest.mark.parametrize("crs", ["EPSG:4326", "EPSG:3857", UTM])
def test_layouts_come_in_and_go_back_in_the_users_system(load, tmp_path, crs):
    write(tmp_path / "a.gpkg", crs, FEATURES[:1])
    spots = shapely.points([E + 100, E + 900], [N + 200, N + 700])
    rows = [f"{name},{spot.y!r},{spot.x!r}" for name, spot in zip("AB", moved(spots, 4326), strict=True)]
    files = {
        "layout.csv": "\n".join(["name,lat,lon", *rows]),
        "old.json": geojson(moved(HOUSE, 4326), hub_height=[95]),
    }
    case = load(files, site="{file: a.gpkg}", fixed="{Old: {file: old.json}}")
    np.testing.assert_allclose(
        [case.fleet.x - E, case.fleet.y - N], [[100, 900, 2000], [200, 700, 2200]], atol=1e-6
    )
    assert case.fleet.hub_heights.tolist() == [70, 70, 95]

    path = tmp_path / "out.geojson"
    path.write_text(
        layout_geojson(case, SimpleNamespace(layout=case.layout, turbine_aep_gwh=np.ones(2), appraisal=None))
    )
    about, _, shapes, _ = pyogrio.raw.read(path)
    assert about["crs"] == crs
    assert shapely.equals_exact(shapely.from_wkb(shapes), moved(spots, crs), 1e-7).all()
    back = read_layout(path, case)
    assert back.names == ("A", "B")
    np.testing.assert_allclose([back.x, back.y], [case.layout.x, case.layout.y], rtol=0, atol=1e-6)


def test_without_a_site_the_layout_fixes_the_system(load):
    case = load({"layout.csv": "longitude,latitude\n3,0\n3.01,0\n"})
    assert case.layout.x == pytest.approx([500_000, 500_000 + 0.9996 * 6378137 * math.radians(0.01)])
    assert layout_geojson(case, None) is None


def test_plain_geojson_needs_no_extra():
    code = (
        "import sys; sys.modules.update(pyproj=None, pyogrio=None); import wfopt_mdao; "
        "assert wfopt_mdao.load_case('synthetic-lease').site.crs == 'EPSG:25831'"
    )
    subprocess.run([sys.executable, "-c", code], check=True)


@pytest.mark.parametrize(
    ("layer", "message"),
    [
        ("file: b.json", "no feature of b.json has a role"),
        ("file: b.json, role: exclude", "b.json, feature 1: its geometry is Point, which has no area"),
        ("file: b.json, role: exclude, setback: 3 blades", "site.layers.setback: a setback is such as"),
        ("file: b.json, role: exclude, setback: -3", "setback must be at least 0"),
        ("file: b.json, role: exclude, setback: 9 km", "no legal area: its exclusions cover all"),
        ("file: b.json, role: exclude, filter: {kynd: barn}", "unknown property 'kynd'; did you mean 'kind'"),
        ("file: b.json, role: exclude, filter: {kind: barn}", "no feature has kind 'barn'; there is house"),
        ("file: b.json, role: exclude, crs: EPSG:99", "site.layers.crs: unknown crs"),
        ("file: b.json, role: exclude, setback: 5, crs: 4326", "the case's own system is not known"),
        (
            "file: a.json, role: include, setback: 2 km",
            "nothing is left of what it includes, with a margin of 2000",
        ),
        ("file: two.gpkg", "has 2 layers; name one with `layer`: lease, roads"),
        ("file: two.gpkg, layer: road", "unknown layer 'road'; did you mean 'roads'"),
    ],
)
def test_a_bad_layer_is_refused(refusal, tmp_path, layer, message):
    for name in ("lease", "roads") if "gpkg" in layer else ():
        write(tmp_path / "two.gpkg", UTM, layer=name)
    files = {"a.json": geojson(LEASE), "b.json": geojson(HOUSE, kind=["house"])}
    assert message in refusal(files, site=f"{{layers: [{{file: a.json, role: include}}, {{{layer}}}]}}")


def test_metres_are_not_taken_for_degrees(refusal):
    files = {"a.json": geojson(LEASE)}
    assert "is not a longitude and a latitude" in refusal(files, site="{file: a.json, crs: 4326}")
    site = "{file: a.json, exclude: [{circle: {center: [3.01, 51.73], radius: 90}}]}"
    assert "may be in degrees" in refusal({"a.json": geojson(moved(LEASE, 4326))}, site=site)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("v.vrt", "is not read as a layer"),
        ("v.shp", "not a Shapefile"),
        ("v.gpkg", "not a GeoPackage"),
        ("v.json", "not valid"),
    ],
)
def test_a_file_that_points_at_another_is_not_opened(refusal, name, message):
    link = '<OGRVRTDataSource><OGRVRTLayer name="a"><SrcDataSource>a.json</SrcDataSource>'
    link += "</OGRVRTLayer></OGRVRTDataSource>"
    assert message in refusal({name: link, "a.json": geojson(LEASE)}, site=f"{{file: {name}}}")


def test_links_inside_a_file_are_not_followed(refusal, tmp_path):
    kml = "<kml><NetworkLink><Link><href>other.kml</href></Link></NetworkLink></kml>"
    assert "links are not followed" in refusal({"a.kml": kml}, site="{file: a.kml}")
    write(tmp_path / "a.gpkg", UTM)
    (tmp_path / "a!b.gpkg").write_bytes((tmp_path / "a.gpkg").read_bytes())
    assert "archive or an address" in refusal(site="{file: a!b.gpkg}")
    with closing(sqlite3.connect(tmp_path / "a.gpkg")) as database:
        database.execute("CREATE VIEW more AS SELECT ogr_datasource_load_layers('other.gpkg')")
    assert "view 'more' draws on other sources" in refusal(site="{file: a.gpkg}")


@pytest.mark.parametrize(("name", "message"), [("a.shp", "is cut short"), ("a.gpkg", "not a GeoPackage")])
def test_a_file_that_is_cut_short_is_refused(refusal, tmp_path, name, message):
    write(path := tmp_path / name, UTM, FEATURES[:1] * 3)
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 2 // 3])
    assert message in refusal(site=f"{{file: {name}}}")
