import numpy as np
import openmdao.api as om
import pytest
from numpy.testing import assert_allclose

from tests.derivatives import assert_partials, assert_totals, component_problem
from wfopt_mdao.components.boundary_constraint import BoundaryConstraint
from wfopt_mdao.components.boundary_fit import BoundaryFit
from wfopt_mdao.geometry.splines.fit import FitWeights
from wfopt_mdao.geometry.splines.grid import SplineGrid


def circle_model(count, cell, x, y, distance=0.0, mode="auto", noise=0.0):
    """A circle of 100 m, fitted, that bounds turbines at x, y."""
    grid = SplineGrid.around([-130, -120], [130, 170], cell)
    problem = om.Problem(reports=False)
    fit = BoundaryFit(n_points=count, grid=grid, weights=FitWeights(distance=distance))
    problem.model.add_subsystem("fit", fit, promotes=["*"])
    problem.model.add_subsystem(
        "boundary", BoundaryConstraint(n_turbines=len(x), boundary=grid), promotes=["*"]
    )
    problem.setup(mode=mode)
    angle = np.arange(count) * 2 * np.pi / count
    normals = np.column_stack([np.cos(angle), np.sin(angle)])
    jitter = np.random.default_rng(0).uniform(-noise, noise, (2, count, 2))
    problem["boundary_points"], problem["boundary_normals"] = 100 * (normals + jitter[0]), normals + jitter[1]
    problem["x_turbines"], problem["y_turbines"] = x, y
    if distance:
        problem["reference_distances"] = np.hypot(*grid.nodes()) - 100
    return problem


@pytest.mark.parametrize("distance", [0.0, 0.02])
@pytest.mark.parametrize("mode", ["fwd", "rev"])
def test_derivatives(mode, distance):
    problem = circle_model(9, 100, [30, -95, 190, 900], [80, 10, -170, 40], distance, mode, noise=0.1)
    wrt = ["boundary_points", "boundary_normals", "x_turbines"] + ["reference_distances"] * bool(distance)
    assert assert_totals(problem, ["boundary_distances", "boundary_ks"], wrt, step=1e-3) == 2 * len(wrt)
    if mode == "fwd":  # partials are checked both ways, whatever the mode
        assert_partials(problem, step=1e-3)


def test_partials_in_three_dimensions():
    points, normals = np.random.default_rng(0).uniform(-1, 1, (2, 4, 3))
    fit = BoundaryFit(n_points=4, grid=SplineGrid.around([-1] * 3, [1] * 3, 2.5))
    assert (
        assert_partials(component_problem(fit, boundary_points=points, boundary_normals=normals), step=1e-4)
        == 3
    )


def test_distances_follow_a_growing_circle():
    problem = circle_model(160, 10, [95, 0, -63], [0, 100, 84])
    problem.run_model()
    assert_allclose(problem["boundary_distances"], [-5, 0, 5], atol=0.2)
    problem["boundary_points"] = 1.05 * problem["boundary_points"]
    problem.run_model()
    assert_allclose(problem["boundary_distances"], [-10, -5, 0], atol=0.5)
