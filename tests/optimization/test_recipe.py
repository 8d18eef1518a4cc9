"""KS aggregates: in `optimize`, and on a user's own model."""

from dataclasses import replace

import numpy as np
import openmdao.api as om
import pytest
from scipy.spatial.distance import pdist

from wfopt_mdao import add_layout, build_problem, load_case, optimize, run_stages
from wfopt_mdao.groups.farm import FarmGroup
from wfopt_mdao.optimization.drivers.choice import is_installed, make_driver
from wfopt_mdao.plant.settings import AGGREGATES, OptimizeSettings, Stage

CASE = load_case("iea37-16")
OPTIMIZERS = [name for name in ("slsqp", "ipopt") if is_installed(name)]


def assert_legal_and_better(problem):
    x, y = problem["x_turbines"], problem["y_turbines"]
    assert np.hypot(x, y).max() < 1300.01
    assert pdist(np.column_stack([x, y])).min() > 259.99
    assert problem["AEP_farm"] > 1.05 * 366.94e9


@pytest.mark.parametrize("optimizer", OPTIMIZERS)
@pytest.mark.parametrize("aggregate", ["spacing", "all"])
@pytest.mark.slow
def test_stages_under_aggregates_gain(optimizer, aggregate):
    settings = OptimizeSettings(search=False, aggregate=aggregate)
    result = optimize(replace(load_case("iea37-36"), optimize=settings), optimizer=optimizer)
    assert result.feasible
    assert result.aep_gwh > 1.13 * 737.88  # Task 37's start


@pytest.mark.parametrize("optimizer", OPTIMIZERS)
@pytest.mark.parametrize("aggregate", AGGREGATES)
def test_two_calls_optimize_a_bare_farm(optimizer, aggregate):
    problem = om.Problem(driver=make_driver(optimizer, tol=1e-4), reports=False)
    problem.model.add_subsystem("farm", FarmGroup(case=CASE, flow="fused"), promotes=["*"])
    add_layout(problem.model, CASE, aggregate)
    problem.model.add_objective("AEP_farm", ref=-1e9)
    results = run_stages(problem.setup(), CASE, [Stage(3, 50)])
    assert (len(results), problem["wec_factor"], problem["boundary_relaxation"]) == (2, 1, 0)
    assert_legal_and_better(problem)


@pytest.mark.parametrize("optimizer", OPTIMIZERS)
def test_our_drivers_converge_on_aggregates_without_bounds(optimizer):
    problem = build_problem(CASE, "fused", setup=False)
    for name in ("x_turbines", "y_turbines"):
        problem.model.add_design_var(name, ref=130)
    problem.model.add_objective("AEP_farm", ref=-1e9)
    for name in ("boundary_ks", "spacing_ks"):
        problem.model.add_constraint(name, upper=0, ref=130)
    problem.driver = make_driver(optimizer, maxiter=1000, tol=1e-4)
    assert problem.setup().run_driver().success, problem.driver.message
    assert_legal_and_better(problem)
