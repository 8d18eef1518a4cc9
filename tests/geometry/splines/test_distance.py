import math
from pathlib import Path

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from tests.shapes import BOX, WEDGE, ball, directions, torus, torus_distance
from wfopt_mdao.geometry.shapes.mesh import Mesh
from wfopt_mdao.geometry.shapes.point_cloud import PointCloud
from wfopt_mdao.geometry.splines.distance import SplineDistance
from wfopt_mdao.io.shapes import read_shape
from wfopt_mdao.plant.validation import InputError

BUNNY = Path(__file__).parents[4] / "shared/data/shapes/bunny.stl"


@pytest.fixture(scope="module")
def ring():
    return SplineDistance.fit(torus(4000), cell=0.15, margin=0.4)


def test_a_torus_has_its_distance(ring):
    points = np.random.default_rng(0).uniform(-2.5, 2.5, (50_000, 3))
    truth, (values, gradients) = torus_distance(points), ring.evaluate(points)
    near = np.abs(truth) < 0.2
    assert_allclose(values[near], truth[near], atol=0.015)  # a tenth of a cell
    assert_allclose(np.linalg.norm(gradients[near], axis=1), 1, atol=0.15)
    assert_array_equal(ring.contains(points)[np.abs(truth) > 0.003], truth[np.abs(truth) > 0.003] < 0)


def test_closest_legal_points_of_a_torus(ring):
    points = np.vstack([np.zeros(3), [50, 20, -30], np.random.default_rng(1).uniform(-2, 2, (200, 3))])
    moved, legal = ring.closest_legal(points), ring.contains(points, 0)
    assert_array_equal(moved[legal], points[legal])
    assert ring.contains(moved, 0).all()
    assert_allclose(np.linalg.norm(moved - points, axis=1), torus_distance(points).clip(0), atol=0.003)


@pytest.mark.parametrize(("scale", "offset"), [(1e-4, 0), (500, 6e6)])
def test_size_and_place_do_not_matter(scale, offset):
    cloud, points = ball(500), 1.1 * directions(50, seed=1)
    fitted = SplineDistance.fit(PointCloud(scale * cloud.points + offset, cloud.normals), counts=(14,) * 3)
    assert fitted.grid.shape == (14, 14, 14)
    assert_allclose(fitted.evaluate(scale * points + offset)[0] / scale, 0.1, atol=0.01)


def test_no_stray_surface_trails_a_knife_edge():
    vertices, faces, planes = WEDGE
    fitted = SplineDistance.fit(Mesh(vertices, faces), cell=0.06, margin=0.5)
    points = np.random.default_rng(0).uniform(*fitted.bounds, (100_000, 3))
    truth = (points @ planes[:, :3].T + planes[:, 3]).max(axis=1)  # at most the distance, and of its sign
    assert np.abs(truth[fitted.contains(points) != (truth < 0)]).max() < 0.02


def test_the_ends_of_a_tube_are_closed():
    around, along = directions(3000, 2), np.random.default_rng(1).uniform(-3, 3, 3000)
    fitted = SplineDistance.fit(PointCloud(np.column_stack([around, along])), cell=0.25, margin=2)
    assert fitted.evaluate([0.5, 0, 0])[0] == pytest.approx(-0.5, abs=0.02)
    assert fitted.contains([[0, 0, z] for z in (-4, -2.5, 2.5, 4, 40)]).tolist() == [0, 1, 1, 0, 0]


def test_a_cavity_is_outside():
    unit = directions(1500)
    fitted = SplineDistance.fit(PointCloud(np.vstack([unit, 2 * unit])), cell=0.3)
    assert_allclose(
        fitted.evaluate(np.outer([0.7, 1.2, 1.8, 2.2], unit[0]))[0], [0.3, -0.2, -0.2, 0.2], atol=0.04
    )


@pytest.mark.skipif(not BUNNY.exists(), reason="the Stanford bunny is not in the repository")
def test_the_bunny_is_as_close_as_dunns():
    pytest.importorskip("trimesh")
    mesh = read_shape(BUNNY)
    fitted = SplineDistance.fit(mesh.sample(25_000), counts=(32, 31, 26))
    errors = fitted.evaluate(mesh.sample(20_000, seed=1).points)[0] / math.dist(*mesh.bounds)
    assert np.sqrt(np.mean(errors**2)) <= 8.2e-4  # Dunn 2023, table 4.1


@pytest.mark.parametrize(
    ("surface", "options", "message"),
    [
        (ball(300).flipped(), {"cell": 0.3}, "normals point into"),
        (np.eye(3), {}, "needs a PointCloud or a Mesh"),
        (Mesh(*BOX), {"cell": 1e-3}, "choose a larger"),
        (Mesh(*BOX), {"cell": 1, "counts": (9, 9, 9)}, "either a cell"),
        (Mesh(*BOX), {"counts": (9, 9)}, "3 counts"),
        (Mesh(*BOX), {"counts": (9, 9, 5)}, "at least 6"),
    ],
)
def test_refuses(surface, options, message):
    with pytest.raises(InputError, match=message):
        SplineDistance.fit(surface, **options)


def test_refuses_points_of_another_dimension(ring):
    with pytest.raises(InputError, match=r"\(\.\.\., 3\)"):
        ring.evaluate(np.zeros((3, 2)))
