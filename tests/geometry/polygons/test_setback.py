import numpy as np
import pytest
import shapely

from wfopt_mdao.geometry.polygons.setback import narrowed, surroundings, widened
from wfopt_mdao.plant.site import Disc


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
