import subprocess
import sys
from dataclasses import replace

import numpy as np
import openmdao.api as om
import pytest

from tests.costed import costed_case
from tests.derivatives import assert_partials, assert_totals, component_problem
from tests.farms import TURBINE, random_case
from wfopt_mdao import InputError, build_problem
from wfopt_mdao.components.collection_grid import CollectionGrid
from wfopt_mdao.economics.cables import route
from wfopt_mdao.economics.cost import CostModel
from wfopt_mdao.groups.cost import CostGroup
from wfopt_mdao.plant.cables import Collection
from wfopt_mdao.plant.economics import Economics

LARGE = replace(TURBINE, diameter=140, power=2 * TURBINE.power, name="large")
TYPES = (TURBINE, LARGE, TURBINE, TURBINE, LARGE)
RATINGS = [turbine.rated_power for turbine in TYPES]
CASE = replace(random_case(), layout=replace(random_case().layout, turbines=TYPES))


def state(model):
    rng = np.random.default_rng(1)
    inputs = {"hub_heights": rng.uniform(80, 130, 5), "AEP_farm": 9e10}
    inputs |= {"cable_cost": 3e6, "cable_loss": 0.02, "total_length_cables": 4e3}
    return inputs | ({"water_depths": rng.uniform(8, 45, 5)} if model == "offshore" else {})


def cost_problem(model, mode="auto"):
    return component_problem(CostGroup(case=CASE, economics=Economics(model=model)), mode, **state(model))


@pytest.mark.parametrize("model", ["offshore", "onshore"])
def test_partials(model):
    assert_partials(cost_problem(model))


@pytest.mark.parametrize("mode", ["fwd", "rev"])
@pytest.mark.parametrize("model", ["offshore", "onshore"])
def test_totals(model, mode):
    of = ["LCOE", "COE", "capex"] + ["monopile_diameters"] * (model == "offshore")
    assert_totals(cost_problem(model, mode), of, list(state(model)), step=1e-5, step_calc="rel_avg")


@pytest.mark.parametrize("model", ["offshore", "onshore"])
def test_the_group_equals_the_plain_function(model):
    problem, given = cost_problem(model), state(model)
    cables = {"cable_cost": 3e6, "cable_loss": 0.02, "cable_length": 4e3}
    costs = CostModel(Economics(model=model), TYPES)
    cost = costs.lcoe(given["hub_heights"], given.get("water_depths"), aep=9e10, **cables)
    assert problem.get_val("LCOE", "EUR/(kW*h)") == pytest.approx(cost.lcoe / 1e3, rel=1e-12)
    slopes = problem.compute_totals("LCOE", "hub_heights", return_format="array")
    assert slopes[0] == pytest.approx(cost.d_hub_heights, rel=1e-10)


def test_brents_method_leaves_no_residual_and_newton_agrees():
    problem = cost_problem("offshore")
    problem.model.run_apply_nonlinear()
    assert np.abs(problem.model._residuals["monopile_diameters"]).max() < 1e-11

    group = CostGroup(case=CASE, economics=Economics())
    group.nonlinear_solver = om.NewtonSolver(solve_subsystems=True, iprint=-1, atol=1e-6)
    group.linear_solver = om.DirectSolver()
    assert component_problem(group, **state("offshore"))["LCOE"] == pytest.approx(problem["LCOE"], rel=1e-10)


def test_totals_through_the_flow_the_cables_and_a_sloping_seabed():
    economics = Economics(collection=Collection([[500_700, 5_999_200]]))
    network = route(np.column_stack([CASE.layout.x, CASE.layout.y]), None, RATINGS, economics.collection)
    problem = build_problem(CASE, setup=False)
    each = {"shape": 5, "units": "m"}
    slope = "water_depths = 20 + (x_turbines - 5e5) / 100"
    seabed = om.ExecComp(slope, water_depths=each, x_turbines=each, do_coloring=False)
    problem.model.add_subsystem("seabed", seabed, promotes=["*"])
    problem.model.add_subsystem("cables", CollectionGrid(network=network), promotes=["*"])
    problem.model.add_subsystem("cost", CostGroup(case=CASE, economics=economics), promotes=["*"])
    problem.setup(mode="rev")
    problem.set_val("hub_heights", state("offshore")["hub_heights"])
    variables = ["x_turbines", "y_turbines", "hub_heights", "x_substations", "y_substations"]
    assert assert_totals(problem, ["LCOE"], variables, step=2**-8) == 5


def test_a_uniform_depth_is_the_default_and_none_is_an_error():
    problem = component_problem(CostGroup(case=CASE, economics=Economics(depth=25)), AEP_farm=9e10)
    assert problem["water_depths"].tolist() == [25] * 5
    with pytest.raises(InputError, match="needs the water depth"):
        component_problem(CostGroup(case=CASE, economics=Economics()), AEP_farm=9e10)


def test_a_bathymetry_that_is_not_connected_is_named_as_the_cause():
    with pytest.raises(InputError, match="connect a WaterDepth"):
        component_problem(CostGroup(case=costed_case()), AEP_farm=9e10)


def test_the_economics_are_the_cases_unless_given():
    onshore = Economics(model="onshore")
    problem = component_problem(CostGroup(case=replace(CASE, economics=onshore)), **state("onshore"))
    assert problem["LCOE"] == cost_problem("onshore")["LCOE"]
    with pytest.raises(InputError, match="the case has no economics"):
        component_problem(CostGroup(case=CASE))


def test_the_euro_has_its_rate_unless_it_was_known_before():
    assert om.convert_units(100, "USD", "EUR") == pytest.approx(89)
    code = (
        "from openmdao.utils.units import add_unit, convert_units; add_unit('EUR', '2*USD');"
        "import wfopt_mdao.components.shared.units; assert convert_units(1, 'EUR', 'USD') == 2"
    )
    subprocess.run([sys.executable, "-c", code], check=True)
