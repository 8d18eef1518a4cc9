import numpy as np
from numpy.testing import assert_allclose
from shapely import box

from tests.derivatives import assert_partials, component_problem
from wfopt_mdao.components.boundary_constraint import BoundaryConstraint
from wfopt_mdao.geometry.regions.exact import ExactBoundary
from wfopt_mdao.plant.site import Disc, Site

X, Y = np.random.default_rng(0).uniform(-130, 130, (2, 9))


def constraint(boundary):
    component = BoundaryConstraint(n_turbines=9, boundary=boundary)
    return component_problem(component, x_turbines=X, y_turbines=Y, boundary_relaxation=7.0)


def test_partials():
    boundary = ExactBoundary(Site([box(-100, -100, 100, 100)], [Disc(20, 0, 50)]))
    assert assert_partials(constraint(boundary), step=1e-4) == 6


def test_values_follow_a_replaced_boundary():
    problem = constraint(ExactBoundary(Site([box(0, 0, 1, 1)])))
    problem.model.component.options["boundary"] = ExactBoundary(Site([Disc(0, 0, 100)]))
    problem.run_model()
    expected = np.hypot(X, Y) - 100 - 7
    assert_allclose(problem["boundary_distances"], expected)
    assert_allclose(problem["boundary_ks"], 10 * np.log(np.exp(expected / 10).sum()))
