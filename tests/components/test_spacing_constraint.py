import numpy as np
import openmdao.api as om
import pytest
from numpy.testing import assert_allclose
from scipy.spatial.distance import pdist

from tests.derivatives import assert_partials, assert_totals, component_problem
from wfopt_mdao.components.spacing_constraint import SpacingConstraint
from wfopt_mdao.plant.validation import InputError

X, Y = np.random.default_rng(0).uniform(0, 300, (2, 6))
OF, WRT = ["turbine_spacing", "spacing_ks"], ["x_turbines", "y_turbines"]


def spacing(x=X, y=Y, mode="auto", **options):
    component = SpacingConstraint(n_turbines=len(x), min_spacing=160, **options)
    return component_problem(component, mode, x_turbines=x, y_turbines=y)


def test_values_and_partials():
    problem, expected = spacing(), pdist(np.column_stack([X, Y]))
    assert_allclose(problem["turbine_spacing"], expected)
    assert 0 <= problem["spacing_ks"][0] - (160 - expected.min()) <= np.log(15) / 0.1
    assert assert_partials(problem, step=1e-4) == 4


@pytest.mark.parametrize("mode", ["fwd", "rev"])
def test_pairs_can_be_replaced_after_setup(mode):
    problem = spacing(mode=mode, pairs=[(0, 1), (2, 3)])
    assert_totals(problem, OF, WRT, step=1e-4)
    problem.model.component.options["pairs"] = [(5, 0), (1, 4)]
    assert_totals(problem, OF, WRT, step=1e-4)
    assert_partials(problem, step=1e-4)
    assert problem["turbine_spacing"][0] == pytest.approx(np.hypot(X[5] - X[0], Y[5] - Y[0]))
    problem.model.component.options["pairs"] = [(0, 1)]
    with pytest.raises(InputError, match="setup"):
        problem.run_model()


def test_an_assembled_jacobian_works_and_refuses_moved_pairs():
    problem = spacing(pairs=[(0, 1), (2, 3)])
    problem.model.linear_solver = om.DirectSolver(assemble_jac=True)
    problem.setup()
    problem["x_turbines"], problem["y_turbines"] = X, Y
    assert_totals(problem, OF, WRT, step=1e-4)
    problem.model.component.options["pairs"] = [(5, 0), (1, 4)]
    with pytest.raises(InputError, match="assembled"):
        problem.compute_totals(OF, WRT)


@pytest.mark.parametrize("options", [{"x": [0.0], "y": [0.0]}, {"pairs": []}])
def test_no_pairs_is_legal(options):
    problem = spacing(**options)
    assert problem["turbine_spacing"].size == 0
    assert problem["spacing_ks"] < 0
    assert not problem.compute_totals("spacing_ks", WRT, return_format="array").any()


def test_a_heap_of_turbines_is_pushed_apart():
    gradient = spacing(np.zeros(5), np.zeros(5)).compute_totals("spacing_ks", WRT, return_format="array")
    assert pdist(-gradient.reshape(2, 5).T).min() > 0.05


@pytest.mark.parametrize("pairs", [[(0, 6)], [(-1, 2)], [(2, 2)], [(0.5, 1)], [0, 1]])
def test_refuses_bad_pairs(pairs):
    with pytest.raises(InputError, match="pairs"):
        spacing(pairs=pairs)


def test_pairs_with_fixed_turbines_come_last_and_have_slopes_by_the_free_ones():
    problem = om.Problem(reports=False)
    spacing = SpacingConstraint(n_turbines=2, min_spacing=10, fixed=[[0, 4], [0, -4]])
    problem.model.add_subsystem("spacing", spacing, promotes=["*"])
    problem.setup()
    problem.set_val("x_turbines", [0, 3])
    problem.run_model()
    assert problem.get_val("turbine_spacing").tolist() == [3, 4, 4, 5, 5]
    slopes = problem.compute_totals("turbine_spacing", "y_turbines", return_format="array")
    assert slopes == pytest.approx(np.array([[0, 0], [-1, 0], [1, 0], [0, -0.8], [0, 0.8]]))
