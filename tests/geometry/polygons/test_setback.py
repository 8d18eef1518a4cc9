import numpy as np
import pytest
import shapely

from wfopt_mdao.geometry.polygons.repair import repair
from wfopt_mdao.geometry.polygons.setback import narrowed, surroundings, widened
from wfopt_mdao.plant.site import Disc

SQUARE = [(0, 0), (100, 0), (100, 100), (0, 100)]


def wiggle(roughness):
    angles = np.linspace(0, 6, 150)
    radii = 1000 + np.random.default_rng(0).normal(0, roughness, 150)
    return [500_000, 5_700_000] + radii[:, None] * np.column_stack([np.cos(angles), np.sin(angles)])


@pytest.mark.parametrize("roughness", [0.1, 2, 60])
def test_buffers_err_to_the_legal_side_and_only_a_little(roughness):
    line, polygon = shapely.LineString(wiggle(roughness)), shapely.Polygon(wiggle(roughness))
    (outer,), (inner,) = widened(np.array([line]), 200), narrowed(np.array([polygon]), 200)
    assert 200 - 1e-6 <= outer.boundary.distance(line) < 200.5
    assert 200 - 1e-6 <= inner.distance(polygon.boundary) < 200.5
    (strip,) = surroundings(np.array([line]), 200)
    border = shapely.points(shapely.get_coordinates(strip.segmentize(20)))
    assert shapely.distance(line, border).max() == pytest.approx(200, abs=1e-6)


def test_a_few_points_become_exact_discs_and_many_become_polygons():
    points = shapely.points(np.arange(600) * 1e3, 0)
    assert widened(points[:2], 50) == [Disc(0, 0, 50), Disc(1000, 0, 50)]
    assert 50 <= shapely.distance(shapely.boundary(widened(points, 50)), points).min() < 50.2


def test_parcels_that_abut_are_narrowed_as_one():
    (part,) = narrowed(shapely.box([0, 100.005], 0, [100, 200], 100), 10)
    assert part.hausdorff_distance(shapely.box(10, 10, 190, 90)) < 1e-9


@pytest.mark.parametrize(
    ("rings", "fault", "area", "length"),
    [
        ([SQUARE[::-1]], "ring order", 1e4, 400),
        ([[(10, 10), (20, 10), (20, 20), (10, 20)], SQUARE], "ring order", 9900, 440),
        ([[*SQUARE[:2], *SQUARE[1:]]], "repeated points", 1e4, 400),
        ([[*SQUARE[:3], (500, 900), (100, 100.001), SQUARE[3]]], "spikes", 1e4, 400),
        ([[(-300, -300), (0, 0), *SQUARE[1:], (0, 0)]], "spikes", 1e4, 400),
        ([[(0, 0), (100, 100), (100, 0), (0, 100)]], "self-crossings", 5000, 200 + 200 * 2**0.5),
    ],
)
def test_each_fault_is_repaired_and_named(rings, fault, area, length):
    sound = shapely.Polygon(SQUARE)
    polygons, faults = repair(np.array([sound, shapely.Polygon(rings[0], rings[1:]), sound]), wound=True)
    assert faults[fault].tolist() == [1]
    assert (polygons[1].area, polygons[1].length) == pytest.approx((area, length), rel=1e-5)
    assert polygons[0] == polygons[2] == sound
