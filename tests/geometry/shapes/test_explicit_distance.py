import numpy as np
import pytest
from numpy.testing import assert_allclose

from tests.shapes import BOX, ball, directions, torus
from wfopt_mdao.geometry.shapes.explicit_distance import ExplicitDistance
from wfopt_mdao.geometry.shapes.mesh import Mesh
from wfopt_mdao.geometry.shapes.point_cloud import PointCloud
from wfopt_mdao.plant.validation import InputError


def test_two_points_by_hand():
    # From (3, 4) the points are 5 and 4 away, and their planes 3 and 4. The weights are 1/3 and 2/3.
    distance = ExplicitDistance(PointCloud([[0, 0], [3, 0]], np.eye(2)), rho=np.log(2))
    assert distance.evaluate([3, 4])[0] == pytest.approx(11 / 3)


def test_a_dense_sphere_gives_its_distance():
    radii = np.linspace(0.5, 3, 300)
    values = ExplicitDistance(ball(4000)).evaluate(radii[:, None] * directions(300, seed=1))[0]
    assert_allclose(values, radii - 1, atol=0.04)


def test_gradient():
    cloud = torus(200)
    distance, points = ExplicitDistance(cloud), np.random.default_rng(0).uniform(-2, 2, (30, 3))
    ahead, behind = (distance.evaluate(points[:, None] + step * np.eye(3))[0] for step in (1e-6, -1e-6))
    assert_allclose(distance.evaluate(points)[1], (ahead - behind) / 2e-6, atol=1e-7)
    assert np.isfinite(distance.evaluate(cloud.points)[1]).all()


def test_a_mesh_is_refused():
    with pytest.raises(InputError, match="needs a PointCloud"):
        ExplicitDistance(Mesh(*BOX))
