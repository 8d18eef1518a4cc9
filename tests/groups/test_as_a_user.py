"""The model as its users meet it: OpenMDAO's own checks and tools, and a place in a larger model."""

from dataclasses import replace

import numpy as np
import openmdao.api as om
import pytest

from tests.costed import costed_case
from tests.derivatives import assert_partials, assert_totals
from tests.farms import farm_case, random_case, random_state
from wfopt_mdao import InputError, build_problem
from wfopt_mdao.economics.cables import route
from wfopt_mdao.groups.farm import FarmGroup

CASE = replace(costed_case(), wind=farm_case([0], [0], [5.0, 95, 170, 275], 8.5).wind)
POINTS = np.column_stack([CASE.layout.x, CASE.layout.y])


@pytest.fixture
def problem():
    network = route(POINTS, None, 3e6, CASE.collection, "quick")
    return build_problem(CASE, network=network, setup=False)


def test_check_partials_by_complex_step_falls_back_on_differences(problem):
    problem.setup(force_alloc_complex=True)
    assert assert_partials(problem, 1e-5, atol=1e-15, method="cs", excludes="farm.*") > 50


def test_a_complex_step_through_the_farm_is_refused_and_one_beside_it_works():
    problem = build_problem(random_case(), setup=False)
    income = om.ExecComp("income = price**2 * AEP_farm", AEP_farm={"units": "GW*h"})
    problem.model.add_subsystem("income", income, promotes=["*"])
    problem.setup(force_alloc_complex=True)
    random_state(problem)
    assert_totals(problem, ["income"], ["price"], method="cs")
    with pytest.raises(InputError, match="FlowSolve takes no complex step"):
        problem.check_totals("income", "x_turbines", method="cs", out_stream=None)


@pytest.mark.parametrize("mode", ["fwd", "rev"])
def test_two_farms_take_inputs_in_other_units(problem, mode):
    outer = om.Problem(reports=False)
    design = outer.model.add_subsystem("design", om.IndepVarComp(), promotes=["*"])
    design.add_output("east", CASE.layout.x / 1e3, units="km")
    design.add_output("yaw", np.full(5, 0.1), units="rad")
    outer.model.add_subsystem("north", problem.model)
    outer.model.add_subsystem("south", FarmGroup(case=random_case(), flow="fused"))
    outer.model.connect("east", "north.x_turbines")
    outer.model.connect("yaw", ["north.yaw_turbines", "south.yaw_turbines"])
    outer.setup(mode=mode)
    assert assert_totals(outer, ["north.LCOE", "south.AEP_farm"], ["east", "yaw"]) == 3


def test_a_recorded_case_loads_after_a_second_setup(problem, tmp_path):
    problem.add_recorder(om.SqliteRecorder(tmp_path / "cases.sql"))
    problem.setup()
    problem["x_turbines"] = CASE.layout.x + 50
    problem.run_model()
    lcoe = problem["LCOE"].item()
    problem.record("moved")
    problem.cleanup()
    recorded = om.CaseReader(tmp_path / "cases.sql").get_case("moved")
    problem.setup()
    problem.load_case(recorded)
    problem.run_model()
    assert problem["LCOE"].item() == lcoe


def test_a_network_that_is_not_the_cases_is_refused():
    network = route(POINTS[:2], None, 3e6, CASE.collection, "quick")
    with pytest.raises(InputError, match="network has 2 turbines, and the case 5"):
        build_problem(CASE, network=network)
    with pytest.raises(InputError, match=r"needs a case with economics\.cables"):
        build_problem(random_case(), network=network)
