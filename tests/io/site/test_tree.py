"""Trees and learned boundaries in the case file."""

import math
from pathlib import Path

import numpy as np
import pytest
import shapely
import yaml

from wfopt_mdao import load_case, optimize
from wfopt_mdao.geometry.regions.limits import legal_region
from wfopt_mdao.geometry.regions.svdd import Svdd
from wfopt_mdao.io.bundled import case_path
from wfopt_mdao.io.saved_boundary import save_boundary

PUBLISHED = Path(__file__).parents[4] / "shared" / "data" / "borssele-iv" / "site-BWFS-IV-complex.yaml"
SQUARE = "[[0, 0], [1000, 0], [1000, 1000], [0, 1000]]"


def test_a_tree_inline_adds_up_with_other_shapes(load):
    strip = "{constraints: [{x: 1, 1: -600}, {x: -2, '1': 800, rotor_constraint: true}]}"
    parcel = f"{{polygon: {SQUARE}, rotor_constraint: true, exclusions: [{strip}]}}"
    site = load(site=f"{{tree: [{parcel}], exclude: [{{circle: {{center: [200, 500], radius: 50}}}}]}}").site
    assert site.area.area == pytest.approx((920 - 240) * 920 - math.pi * 50**2)


def test_a_tree_file_may_be_scaled_and_shifted(load):
    text = "radius: 2\nlocation: {utm: [5e5, 6e6]}\n"
    text += "parcels:\n- constraints: [{x: -1}, {y: -1}, {x: 1, y: 1, 1: -0.5}]\n"
    site = load({"tree.yaml": text}, site="{tree: tree.yaml}").site
    assert site.bounds == pytest.approx((5e5, 6e6, 501_000, 6_001_000), abs=1e-6)


def test_borssele_is_the_tenders_parcels_less_a_rotor_and_the_wreck():
    parcels = yaml.safe_load(case_path("borssele-iv").read_text(encoding="utf-8"))["site"]["tree"]
    area = shapely.MultiPolygon([shapely.Polygon(each["polygon"]) for each in parcels]).buffer(
        -99, join_style="mitre"
    )
    assert load_case("borssele-iv").site.area.area == pytest.approx(area.area - math.pi * 100**2, rel=1e-8)


@pytest.mark.skipif(not PUBLISHED.exists(), reason="needs Quaeghebeur's file in ../shared")
def test_the_published_tree_is_the_same_site(load):
    site = load({"tree.yaml": PUBLISHED.read_bytes()}, site="{tree: tree.yaml}", turbine="iea-10mw").site
    assert site.crs == "EPSG:25831"
    assert site.area.symmetric_difference(load_case("borssele-iv").site.area).area < 1e-3 * site.area.area


@pytest.mark.parametrize(
    ("tree", "message"),
    [
        ("[{exclusions: []}]", "give just one of constraints, polygon and circle"),
        ("[{constraints: [{1: 5}]}]", "needs a coefficient of x or of y"),
        ("[{constraints: [{x: 1}]}]", "parcel 1 is open"),
        (f"[{{polygon: {SQUARE}, rotor: true}}]", "unknown key 'rotor'"),
        (f"[{{polygon: {SQUARE}, rotor_constraint: 3}}]", "expected true or false"),
        (f"[{{polygon: {SQUARE}, exclusions: [{{constraints: [{{x: -1, 1: -5}}]}}]}}]", "no legal area"),
    ],
)
def test_a_bad_tree_is_refused(refusal, tree, message):
    assert message in refusal(site=f"{{tree: {tree}}}")


def samples():
    points = np.mgrid[-1200:1201:150, -1200:1201:150].reshape(2, -1).T
    feasible = np.abs(np.hypot(*points.T) - 700) < 320
    rows = (f"{x},{y},{'yes' if legal else 'no'}\n" for (x, y), legal in zip(points, feasible, strict=True))
    return {"samples.csv": "x,y,feasible\n" + "".join(rows)}, points, feasible


def test_a_learned_site_is_optimized_within_its_field(load):
    files, points, feasible = samples()
    case = load(
        files,
        site="{learned: {file: samples.csv, width: 600}}",
        layout="{count: 4}",
        optimize="{search: false}",
    )
    assert (legal_region(case.site).contains(*points.T) == feasible).all()
    result = optimize(case)
    assert result.feasible
    assert case.site.limits[0].field.evaluate(result.x, result.y)[0].max() <= 0


def test_a_learned_boundary_limits_the_shapes_beside_it(load, refusal):
    files, points, feasible = samples()
    learned = "learned: [{file: samples.csv, width: 600}]"
    site = load(files, site=f"{{include: {SQUARE}, {learned}}}").site
    assert (legal_region(site).contains(*points.T) == feasible & (points >= 0).all(axis=1)).all()
    message = refusal(files, site=f"{{circle: {{center: [0, 0], radius: 99}}, {learned}}}")
    assert "no legal area: the boundary learned from samples.csv rules out all of it" in message


def test_a_saved_boundary_serves_as_a_site(load, tmp_path):
    save_boundary(Svdd([[0, 0]], [math.e], 500), tmp_path / "disc.npz")  # zero at one width from its centre
    site = load(site="{learned: {file: disc.npz}}").site
    assert site.area.area == pytest.approx(math.pi * 500**2, rel=1e-3)
