"""The fused component differentiates only what is asked, and is right whatever is asked next."""

import numpy as np
import openmdao.api as om
import pytest

from tests.derivatives import assert_partials
from tests.farms import random_case, random_state
from wfopt_mdao import build_problem
from wfopt_mdao.flow.farm import FarmFlow


def moving_east(flow, solver=None):
    problem = build_problem(random_case(), flow, setup=False)
    problem.model.add_design_var("x_turbines")
    problem.model.add_objective("AEP_farm")
    if solver:
        problem.model.farm.linear_solver = solver()
    problem.setup()
    inputs = random_state(problem)
    problem.run_model()
    return problem, inputs


def test_a_step_takes_one_pass_for_the_design_variables_alone(monkeypatch):
    problem, _ = moving_east("fused")
    problem.compute_totals()
    asked, energy = [], FarmFlow.energy
    monkeypatch.setattr(FarmFlow, "energy", lambda *given: asked.append(given[-1]) or energy(*given))
    problem["x_turbines"] += [0, 9, -9, 5, 0]
    problem.run_model()
    problem.compute_totals()
    assert asked == [("x",)]


@pytest.mark.filterwarnings("ignore:The following groups have a nonlinear solver")  # said of DirectSolver too
@pytest.mark.parametrize("solver", [None, om.DirectSolver, om.ScipyKrylov])
def test_other_totals_at_the_same_point(solver):
    (fused, inputs), (implicit, _) = moving_east("fused", solver), moving_east("implicit")
    for wrt in (None, inputs[2:3], inputs[3:], None, inputs):
        found, expected = (
            p.compute_totals("AEP_farm", wrt, return_format="array") for p in (fused, implicit)
        )
        np.testing.assert_allclose(found, expected, rtol=1e-9)


def test_check_partials_after_totals_sees_every_input():
    problem, inputs = moving_east("fused")
    problem.compute_totals()
    problem["y_turbines"] += [0, 9, -9, 5, 0]
    assert assert_partials(problem, step=2.0**-13, includes="farm.*") == len(inputs)
