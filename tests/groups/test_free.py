"""Figures that `free` turns into inputs.

Differences judge slopes, and a case with other figures judges values.
"""

from dataclasses import replace

import numpy as np
import openmdao.api as om
import pytest
from openmdao.utils.assert_utils import assert_check_partials
from scipy.interpolate import PchipInterpolator

from tests.costed import costed_case
from tests.derivatives import assert_partials, component_problem
from tests.farms import TURBINE, farm_case, random_case, random_state
from wfopt_mdao import InputError, Layout, WakeSettings, build_problem
from wfopt_mdao.components.turbine_curves import TurbineCurves
from wfopt_mdao.economics.free import OF_TURBINE, free_figures
from wfopt_mdao.flow.equations import parameters_of
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.flow.physics import Physics, WakeModel, for_gradients
from wfopt_mdao.flow.registry import is_built_in
from wfopt_mdao.formula import machine
from wfopt_mdao.groups.cost import CostGroup

WIND = ["wind_speeds", "wind_directions", "wind_probabilities", "turbulence_intensities"]
FREE = ["rotor_diameter", "power_curve", "thrust_curve", *WIND]
WAKES = {
    "niayifar2016": WakeSettings(preset="niayifar2016"),
    "blocked": WakeSettings("niayifar", blockage="self-similar", yaw_thrust="projected"),
    "ensemble": WakeSettings(ensemble=(WakeSettings("niayifar", weight=2), WakeSettings("bastankhah2016"))),
}


def with_neighbour(case):
    return replace(case, fixed={"old": Layout([499_500.0], [6_000_030.0])})


def assert_slopes(flow, names, **design):
    x, y, rng = flow.case.layout.x, flow.case.layout.y, np.random.default_rng(0)
    gradient = flow.energy(x, y, **design, gradient=tuple(names)).gradient
    for name in names:
        start = flow.inputs[name].start
        change = 3 * flow.inputs[name].step * rng.uniform(0.5, 1, start.size)
        high, low = (flow.energy(x, y, **design, **{name: start + side * change}).aep for side in (1, -1))
        assert gradient[name] @ change == pytest.approx((high - low) / 2, rel=1e-5, abs=1e-4), name


@pytest.mark.parametrize("wake", WAKES)
@pytest.mark.slow
def test_all_assemblies_agree_in_both_modes(wake):
    case = with_neighbour(random_case(WAKES[wake]))
    free = FREE + ["wake_ka"] * (wake != "ensemble")
    found = []
    for flow in ("fused", "implicit", "coupled"):
        for mode in ("fwd", "rev"):
            problem = build_problem(case, flow, free=free, setup=False).setup(mode=mode)
            inputs = random_state(problem)
            problem["thrust_curve"] = 0.95 * problem["thrust_curve"]
            problem.run_model()
            found.append(
                [problem["AEP_farm"].copy(), *problem.compute_totals("AEP_farm", inputs + free).values()]
            )
    for fused, *others in zip(*found, strict=True):
        assert np.abs(others - fused).max() < 1e-8 * np.abs(fused).max()
    assert_slopes(FarmFlow(case, free), free, yaw=[10, -20, 5, 0, 15])


@pytest.mark.parametrize("model", [name for name, kind in WakeModel.known.items() if is_built_in(kind)])
def test_every_parameter_of_every_model(model):
    wake = for_gradients(WakeSettings(model))
    names = list(parameters_of(Physics(wake)))
    assert_slopes(FarmFlow(random_case(wake), names), names, yaw=[10, -20, 5, 0, 15])


@pytest.mark.parametrize("interpolation", ["linear", "smooth", "cubic"])
def test_new_values_are_those_of_another_case_and_compile_nothing(interpolation, monkeypatch):
    table = {"power": [1e4, 3e5, 9e5, 1.9e6, 2.8e6, 3e6, 3.1e6, 3.15e6], "interpolation": interpolation}
    turbine = replace(TURBINE, **table)
    other = replace(turbine, diameter=160, power=1.2 * turbine.power, ct=0.9 * turbine.ct)
    old = {"old": Layout([499_500.0], [6_000_030.0], turbines=(turbine,))}
    case = replace(random_case(), turbine=turbine, fixed=old)
    wind = replace(case.wind, direction=case.wind.direction[::-1] + 3, speed=case.wind.speed + 1)
    varied = replace(case, turbine=other, wind=wind, wake=WakeSettings(parameters={"k": 0.07}))
    x, y, flow = case.layout.x, case.layout.y, FarmFlow(case, [*FREE, "wake_k"])
    expected = FarmFlow(varied).energy(x, y).aep
    assert_slopes(flow, ["power_curve", "thrust_curve"])
    monkeypatch.delattr(machine.Function, "compile")
    curves = {"rotor_diameter": 160, "power_curve": other.power, "thrust_curve": other.ct, "wake_k": 0.07}
    found = flow.energy(x, y, **curves, wind_speeds=wind.speed, wind_directions=wind.direction)
    assert found.aep == pytest.approx(expected, rel=1e-12)


def test_smooth_curves_are_scipys():
    rng = np.random.default_rng(0)
    for size in [2, 3, 4, 9] * 20:
        speed, power = 3 + rng.uniform(0.5, 2, size).cumsum(), 1.0 + rng.integers(0, 4, size)
        turbine = replace(TURBINE, wind_speed=speed, power=power, ct=power / 5, interpolation="smooth")
        assert turbine.power_curve.c[:, 2:-2] == pytest.approx(PchipInterpolator(speed, power).c, abs=1e-12)


def test_a_speed_on_a_row_of_the_table_has_the_mean_of_the_two_slopes():
    flow = FarmFlow(farm_case([0], [0], speed=9.0), ["wind_speeds"])
    slope = flow.energy([0], [0], gradient="wind_speeds").gradient["wind_speeds"]
    assert slope == pytest.approx([8760 * (2.8e6 - 9e5) / 4])


@pytest.mark.parametrize(
    ("free", "given", "message"),
    [
        (["wake_kk"], {}, "wake_k"),
        (["wake_k"], {"wake_k": -1}, "k must be"),
        ([], {"wake_k": 0.1}, "free quantity"),
    ],
)
def test_bad_names_and_values_are_refused(free, given, message):
    with pytest.raises(InputError, match=message):
        FarmFlow(farm_case([0], [0]), free).energy([0], [0], **given)


def test_thrust_is_that_of_the_table():
    problem = build_problem(farm_case([0, 0], [0, 900], speed=[7.0, 9]), thrust_turbines=True, free=FREE)
    problem.run_model()
    expected = 1.225 / 2 * np.pi * 50**2 * np.array([0.8 * 7**2, 0.77 * 9**2])
    assert problem["thrust_turbines"] == pytest.approx(np.array([expected] * 2))
    problem["yaw_turbines"] = [10, -20]
    assert assert_partials(problem, includes="*thrust") == 4


def test_generic_curves_follow_momentum_theory():
    problem = component_problem(TurbineCurves(case=farm_case([0], [0])), rotor_diameter=120, rated_power=4e6)
    speed, power, ct = TURBINE.wind_speed, problem["power_curve"], problem["thrust_curve"]
    cp = power / (1.225 / 2 * np.pi * 60**2 * speed**3)
    assert (cp[1], ct[1], power[-1], power[0]) == pytest.approx((0.45, 0.8, 4e6, 0))
    ideal = ct * (1 + np.sqrt(1 - ct)) / 2
    assert cp[1:] / ideal[1:] == pytest.approx(cp[1] / ideal[1])
    assert assert_partials(problem, step=2e-5, step_calc="rel") == 4


@pytest.mark.parametrize("model", ["offshore", "onshore"])
def test_costs_follow_what_is_free(model):
    case = costed_case()
    case = replace(case, economics=replace(case.economics, model=model))
    free = [*OF_TURBINE, *free_figures(case.economics)]
    problem = build_problem(case, "fused", free=free)
    problem.run_model()
    assert_check_partials(problem.check_partials(out_stream=None, includes="cost.*"))

    turbine = replace(case.turbine, diameter=1.1 * case.turbine.diameter, power=1.2 * case.turbine.power)
    finance, prices = replace(case.economics.finance, interest=0.03), replace(case.economics.prices, tower=4)
    varied = replace(case, turbine=turbine, economics=replace(case.economics, finance=finance, prices=prices))
    expected = build_problem(varied, "fused")
    expected.run_model()
    given = {"rotor_diameter": turbine.diameter, "discount_rate": 0.03}
    given |= {"price_tower": 4, "rated_power": turbine.rated_power} if model == "offshore" else {}
    problem = om.Problem(CostGroup(case=case, free=list(given)), reports=False).setup()
    connected = ["AEP_farm", "cable_cost", "cable_loss", "total_length_cables"] + ["water_depths"] * (
        model == "offshore"
    )
    for name, value in (given | {name: expected[name] for name in connected}).items():
        problem[name] = value
    problem.run_model()
    assert problem["LCOE"] == pytest.approx(expected["LCOE"], rel=1e-10)
