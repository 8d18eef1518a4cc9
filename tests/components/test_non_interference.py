import numpy as np
import openmdao.api as om
import pytest
from numpy.testing import assert_allclose

from tests.derivatives import assert_partials, assert_totals, component_problem
from tests.shapes import ball, directions
from wfopt_mdao.components.boundary_fit import BoundaryFit
from wfopt_mdao.components.non_interference import NonInterference
from wfopt_mdao.geometry.shapes.explicit_distance import ExplicitDistance
from wfopt_mdao.geometry.splines.distance import SplineDistance
from wfopt_mdao.geometry.splines.fit import FitWeights
from wfopt_mdao.geometry.splines.grid import SplineGrid
from wfopt_mdao.geometry.splines.rough_distance import rough_distances


@pytest.fixture(scope="module")
def sphere():
    return SplineDistance.fit(ball(1000), cell=0.25, margin=0.6)


@pytest.mark.parametrize("keep", ["inside", "outside"])
@pytest.mark.parametrize("kind", ["spline", "explicit in 2D", "grid"])
def test_partials(sphere, kind, keep):
    rng, grid = np.random.default_rng(0), SplineGrid.around([-1] * 3, [1] * 3, 2.5)
    shape = {"spline": sphere, "explicit in 2D": ExplicitDistance(ball(30, 2)), "grid": grid}[kind]
    inputs = {"points": rng.uniform(-3, 3, (5, shape.bounds.shape[1])), "clearance": rng.random(5)}
    if kind == "grid":
        inputs["boundary_control_points"] = rng.normal(size=grid.shape)
    problem = component_problem(NonInterference(n_points=5, shape=shape, keep=keep, rho=2), **inputs)
    assert assert_partials(problem) == 2 * len(inputs)


@pytest.mark.parametrize(("keep", "expected"), [("inside", [-0.2, 0.3]), ("outside", [0.4, -0.1])])
def test_sides_clearance_and_units(sphere, keep, expected):
    problem = component_problem(NonInterference(n_points=2, shape=sphere, keep=keep, units="mm"))
    problem.set_val("points", [[0, 0.07, 0], [0, 0, -0.12]], units="cm")
    problem["clearance"] = 0.1
    problem.run_model()
    assert_allclose(problem["interference"], expected, atol=0.02)
    assert_allclose(problem["interference_ks"], max(expected), atol=0.02)


def moving_shape(grid, cloud, points, weights, mode="auto"):
    problem = om.Problem(reports=False)
    fit = BoundaryFit(n_points=len(cloud.points), grid=grid, weights=weights)
    problem.model.add_subsystem("fit", fit, promotes=["*"])
    inside = NonInterference(n_points=len(points), shape=grid, keep="inside", rho=3)
    problem.model.add_subsystem("inside", inside, promotes=["*"])
    problem.setup(mode=mode)
    problem["boundary_points"], problem["boundary_normals"] = cloud.points, cloud.normals
    problem["points"] = points
    return problem


@pytest.mark.parametrize("mode", ["fwd", "rev"])
def test_totals_reach_a_moving_shape(mode):
    grid = SplineGrid.around([-1.1] * 3, [1.1] * 3, 2.5)
    problem = moving_shape(grid, ball(5), directions(3, seed=1), FitWeights(distance=0), mode)
    wrt = ["boundary_points", "boundary_normals", "points"]
    assert assert_totals(problem, ["interference", "interference_ks"], wrt, step=1e-4) == 6


def test_a_growing_sphere_takes_points_in():
    grid, cloud = SplineGrid.around([-1.3] * 3, [1.3] * 3, 0.3), ball(800)
    problem = moving_shape(grid, cloud, directions(4, seed=1), FitWeights(), "rev")
    problem["reference_distances"] = rough_distances(cloud, grid)
    problem.run_model()
    assert_allclose(problem["interference"], 0, atol=0.005)
    by_points = problem.compute_totals("interference", "boundary_points", return_format="array")
    assert_allclose(by_points @ cloud.normals.ravel(), -1, atol=0.05)
