from dataclasses import replace

import numpy as np
import pytest

from tests.costed import SEABED, costed_case, lcoe_of
from tests.derivatives import assert_partials, assert_totals, component_problem
from wfopt_mdao import InputError, Layout, Losses, Turbine, build_problem, load_case
from wfopt_mdao.cli.main import main
from wfopt_mdao.components.water_depth import WaterDepth
from wfopt_mdao.economics.appraisal import Appraiser, appraise
from wfopt_mdao.geometry.placing.rules import Rules
from wfopt_mdao.plant.cables import CableType, Collection
from wfopt_mdao.plant.economics import Economics
from wfopt_mdao.plant.site import Disc
from wfopt_mdao.plant.wind import WindResource

WRT = ["x_turbines", "y_turbines", "hub_heights", "x_substations", "y_substations"]


def test_the_small_farm_of_the_docs():
    """A string of 5 km at 600 EUR/m. At rated power 87.5 A a turbine lose 3 I² R in each length."""
    turbine = Turbine(198, 119, wind_speed=[4, 11, 25], power=[0, 10e6, 10e6], ct=[0.8, 0.8, 0.1])
    amperes = 10e6 / (3**0.5 * 66e3)
    resistance = 0.01 * 40e6 / (3 * amperes**2 * 1.25 * (1 + 4 + 9 + 16))  # Ω/km, so that 1 % is lost
    cables = Collection([[0, 0]], catalogue=[CableType(240, 480, 235, resistance)])
    case = replace(
        costed_case(),
        turbine=turbine,
        wind=WindResource([0], [15], [1]),
        layout=Layout(1250 * np.arange(1, 5), np.zeros(4)),
        terrain=None,
        economics=Economics(depth=30, collection=cables),
    )
    record = appraise(case, 190e9).record()
    assert [record[key] for key in ("cable_length_m", "cable_cost", "cable_loss")] == pytest.approx(
        [5000, 3e6, 0.01]
    )
    assert record["lcoe_per_mwh"] == pytest.approx(101.19, abs=0.005)
    assert record["substations"] == [[0, 0]]


@pytest.mark.parametrize(("flow", "mode"), [("implicit", "fwd"), ("fused", "rev")])
def test_totals_by_positions_heights_and_substations(flow, mode):
    case = costed_case({"substations": [[50, -30], [1100, 1500]], "zones": [Disc(350, -450, 150)]})
    case = replace(case, wind=replace(case.wind, height=90, shear=0.12))
    problem = build_problem(case, flow, setup=False)
    problem.setup(mode=mode)
    problem.run_model()
    assert problem["LCOE"].item() == pytest.approx(lcoe_of(case), rel=1e-10)
    problem["hub_heights"] = np.random.default_rng(0).uniform(80, 110, 5)
    assert assert_totals(problem, ["LCOE"], WRT, rtol=1e-5, step=1e-2) == len(WRT)


def test_the_gradient_at_a_fixed_energy():
    case = costed_case()
    appraiser, heights = Appraiser(case), case.fleet.hub_heights
    found = appraise(case, 6e10, effort="quick")
    nodes, step = found.network.nodes, np.random.default_rng(0).normal(size=(6, 2))

    def lcoe(size):
        points, substations = np.split(nodes + size * step, [5])
        return appraiser.appraise(points, heights, 6e10, found.network.moved(points, substations)).cost.lcoe

    slope = np.sum(appraiser.gradient(nodes[:5], found) * step)
    assert slope == pytest.approx((lcoe(0.01) - lcoe(-0.01)) / 0.02, rel=1e-6)


def test_water_depths_on_land_are_held_unless_strict():
    shore, places = replace(SEABED, elevation=SEABED.elevation + 28), {"x_turbines": [-1200, 1200]}
    strict, lenient = (
        component_problem(WaterDepth(n_turbines=2, terrain=shore, strict=each), **places)
        for each in (True, False)
    )
    assert strict["water_depths"] == pytest.approx([-10, 10])
    assert lenient["water_depths"] == pytest.approx([0.5, 10])
    assert assert_partials(strict, step=1e-3) == assert_partials(lenient, step=1e-3) == 2


def test_a_turbine_on_land_and_a_cable_too_small_are_refused():
    with pytest.raises(InputError, match="water depth of turbine number 5 is -"):
        appraise(replace(costed_case(), terrain=replace(SEABED, elevation=SEABED.elevation + 26)), 6e10)
    with pytest.raises(InputError, match="no cable for even one turbine"):
        costed_case({"catalogue": [CableType(10, 20, 50)]})


def test_an_electrical_loss_beside_the_cables_is_noted_once():
    lossy = replace(costed_case(), losses=Losses(electrical=0.02))
    (note,) = replace(lossy, name="again").notes
    assert "on top of losses.electrical" in note
    assert not replace(lossy, losses=Losses()).notes
    assert not replace(lossy, economics=Economics(model="onshore")).notes


def test_the_bundled_case_has_a_legal_start_on_real_depths():
    case = load_case("borssele-lcoe")
    found = appraise(case, 1.7e12, effort="quick")
    assert Rules(case).feasible(found.network.points) and not found.faults
    assert 17 <= found.depths.min() < found.depths.max() <= 41  # the range of the source, without its gaps


def test_the_command_checks_the_lcoe(monkeypatch, capsys):
    case = replace(costed_case(), wind=WindResource([5, 95, 275], [8.5] * 3, [0.2, 0.3, 0.5]))
    monkeypatch.setattr("wfopt_mdao.cli.check.load_case", lambda _: case)
    assert main(["check", "costed"]) == 0
    rows = [line.split() for line in capsys.readouterr().out.splitlines()]
    assert {row[3] for row in rows if row[:3] == ["totals,", "fused", "LCOE"]} >= {*WRT}
