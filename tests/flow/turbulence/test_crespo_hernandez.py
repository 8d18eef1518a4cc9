"""Crespo and Hernández's added turbulence, and its edges. tests/peers compares it with FLORIS."""

from dataclasses import replace

import numpy as np
import pytest

from tests.farms import farm_case
from wfopt_mdao import WakeSettings, load_case
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.flow.physics import Physics, WakeModel
from wfopt_mdao.flow.turbulence.crespo_hernandez import CrespoHernandez
from wfopt_mdao.flow.wake_model import Rotor, Target
from wfopt_mdao.plant.validation import InputError

MODELS = sorted(name for name, model in WakeModel.known.items() if model.__module__.startswith("wfopt_mdao"))
ROTOR = Rotor(100.0, 90.0, 0.0, 0.75, 8.0, 8.0, 0.12, 0.06)  # its induction is 1/4
AT_7_D = 0.5 * 0.25**0.8 * 0.06**0.1 * 7**-0.32


def gaussian_wake(**turbulence):
    return WakeSettings("bastankhah2016", turbulence_parameters=turbulence)


@pytest.mark.parametrize("model", MODELS)
def test_it_adds_the_same_behind_every_wake_model_and_nothing_beside_it(model):
    physics = Physics(WakeSettings(model, turbulence="crespo-hernandez"))
    target = Target(700.0, np.array([0.0, 250.0]), 0.0, 100.0, 8.0)
    np.testing.assert_allclose(physics.effects(ROTOR, target, 1.0)["added"], [AT_7_D, 0], rtol=1e-13)


@pytest.mark.parametrize(
    ("x", "y", "loss"),
    [([1490, 1500, 1510], 0, 1), (700, [-190, 200, 210], 1), (700, 0, [0.055, 0.05, 0.045])],
)
def test_a_ramp_falls_from_all_to_nothing_through_a_half_on_the_limit(x, y, loss):
    target = Target(np.array(x), np.array(y), 0.0, 100.0, 8.0)
    added = CrespoHernandez().added(ROTOR, target, None, np.array(loss))
    np.testing.assert_allclose(added / (AT_7_D * (target.x / 700) ** -0.32), [1, 0.5, 0], atol=1e-12)


def largest_jump(flow, start, end):
    """In W, of a third turbine that follows 5 D behind a second, as that crosses the first one's wake.

    The steepest stretch is divided again and again. A slope then leaves nothing, and a jump stays.
    """

    def power(part):
        x, y = np.add(start, part * np.subtract(end, start))
        return flow.power([0, x, x + 500], [0, y, y])[2, 0]

    parts = np.linspace(0, 1, 101)
    for _ in range(9):
        steps = np.abs(np.diff([power(part) for part in parts]))
        parts = np.linspace(*parts[steps.argmax() :][:2], 11)
    return steps.max()


@pytest.mark.parametrize(
    ("start", "end", "turbulence"),
    [
        pytest.param((600, 0), (600, 190), 0.06, id="least loss"),
        pytest.param((1400, 170), (1400, 233), 0.2, id="side"),
        pytest.param((1400, 0), (1617, 0), 0.06, id="end"),
    ],
)
def test_power_is_continuous_across_an_edge_unless_that_is_hard(start, end, turbulence):
    smooth, hard = (
        FarmFlow(farm_case([0, 1, 2], [0, 0, 0], wake=wake, turbulence_intensity=turbulence))
        for wake in (gaussian_wake(), gaussian_wake(ramp=0))
    )
    assert largest_jump(smooth, start, end) < 0.1
    assert largest_jump(hard, start, end) > 1000


@pytest.mark.parametrize("name", ["horns-rev-1", "lillgrund"])
def test_the_ramps_leave_the_aep_as_it_is(name):
    case = load_case(name)
    smooth, hard = (
        FarmFlow(replace(case, wake=wake)).energy(case.layout.x, case.layout.y).aep
        for wake in (gaussian_wake(), gaussian_wake(ramp=0))
    )
    assert smooth != hard
    assert smooth == pytest.approx(hard, rel=2e-5)


def test_derivatives_hold_on_the_ramps():
    x, y = np.array([0, 1496, 2000, 600, 1100.0]), np.array([0, 20, 30, 105, 115.0])
    flow = FarmFlow(farm_case(x, y, speed=np.linspace(7.6, 10.6, 8), wake=gaussian_wake()))
    gradient = flow.energy(x, y, gradient=True).gradient
    differences = [
        (flow.energy(x + dx, y + dy).aep - flow.energy(x - dx, y - dy).aep) / 2e-4
        for dx, dy in 1e-4 * np.eye(10).reshape(10, 2, 5)
    ]
    np.testing.assert_allclose(np.r_[gradient["x"], gradient["y"]], differences, rtol=1e-6)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *[("constant", -1), ("induction_exponent", 0), ("ambient_exponent", 3), ("distance_exponent", 0.32)],
        *[("ct_limit", 1), ("least_loss", 0), ("half_width", 0), ("length", -1), ("ramp", True)],
    ],
)
def test_a_bad_constant_is_named(name, value):
    with pytest.raises(InputError, match=f"^{name} must be"):
        CrespoHernandez(**{name: value})
