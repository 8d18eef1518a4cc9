import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.shapes import BOX, WEDGE, ball, directions, torus
from wfopt_mdao.geometry.shapes.mesh import Mesh
from wfopt_mdao.geometry.shapes.point_cloud import PointCloud
from wfopt_mdao.plant.validation import InputError


def agreement(cloud, **options):
    return np.sum(PointCloud(cloud.points, **options).normals * cloud.normals, axis=1)


@pytest.mark.parametrize("offset", [0, 6e6])
def test_finds_the_normals_of_a_torus(offset):
    cloud = torus(3000)
    assert agreement(PointCloud(cloud.points + offset, cloud.normals)).min() > 0.9


@pytest.mark.parametrize("dimensions", [2, 3])
def test_a_cavity_faces_inward_and_an_island_in_it_outward(dimensions):
    unit = directions(600, dimensions)
    points = np.vstack([9 * unit, 4 * unit, unit, unit + 30, unit[:5] + 30])  # the last are repeats
    assert agreement(PointCloud(points, np.vstack([unit, -unit, unit, unit, unit[:5]]))).min() > 0.95


def test_signs_cross_square_edges_and_do_not_cross_a_knife_edge():
    assert np.mean(agreement(Mesh(*BOX).sample(3000)) > 0) > 0.999
    wedge = Mesh(*WEDGE[:2]).sample(5000)
    assert np.mean(agreement(wedge)[wedge.points[:, 0] < 0.8] > 0) > 0.995


def test_an_arc_that_gaps_cut_off_joins_the_rest():
    angle = np.linspace(0, 2 * np.pi, 1000, endpoint=False)
    radius, growth = 1 + 0.6 * np.cos(2 * angle), -1.2 * np.sin(2 * angle)
    place, normal = radius * np.exp(1j * angle), (radius - 1j * growth) * np.exp(1j * angle)
    kept = np.abs(np.abs(angle - np.pi / 2) - 0.45) > 0.06  # the concave waist stands alone
    cloud = PointCloud(*(np.column_stack([z.real, z.imag])[kept] for z in (place, normal)))
    assert agreement(cloud).min() > 0.99


def test_more_neighbours_overcome_noise():
    cloud = ball(2000)
    noisy = PointCloud(cloud.points + np.random.default_rng(1).normal(0, 0.04, (2000, 3)), cloud.normals)
    assert agreement(noisy, neighbours=60).min() > 0.9 > agreement(noisy).min()


@pytest.mark.parametrize(("dimensions", "area"), [(2, 2 * np.pi), (3, 4 * np.pi)])
def test_areas_sum_to_the_surface(dimensions, area):
    assert ball(2000, dimensions).areas.sum() == pytest.approx(area, rel=0.03)


def test_thinning_keeps_both_faces_of_a_wall():
    cloud = PointCloud([[0, 0], [2, 0], [0, 1], [4, 1]], [[0, -3], [0, -1], [0, 1], [0, 1]]).thinned(10)
    assert_allclose(np.hstack([cloud.points, cloud.normals]), [[1, 0, 0, -1], [2, 1, 0, 1]])


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (([1, 2, 3],), "row of two or three"),
        (([[0, 0], [1, np.nan]],), "point 2 is not finite"),
        (([[1, 1], [1, 1]],), "more than one place"),
        ((np.eye(3),), "from 3 distinct points"),
        ((np.outer(range(50), [1, 2, 3]),), "along a line"),
        ((np.eye(3), np.eye(2)), "but the normals"),
        ((np.eye(3), np.diag([1, 0, 1])), "normal 2 has no length"),
    ],
)
def test_refuses(arguments, message):
    with pytest.raises(InputError, match=message):
        PointCloud(*arguments)
