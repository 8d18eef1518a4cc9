"""The yawed Gaussian wake's own properties. tests/peers compares it with FLORIS."""

from dataclasses import replace

import numpy as np
import pytest

from tests.farms import TURBINE, farm_case
from wfopt_mdao import WakeSettings
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.flow.models.bastankhah2016 import Bastankhah2016
from wfopt_mdao.flow.wake_model import Rotor
from wfopt_mdao.plant.validation import InputError

MODEL, WAKE = Bastankhah2016(), WakeSettings("bastankhah2016")
EVERYTHING = ("x", "y", "height", "yaw", "wec")


def rotor(yaw=0.0, ct=0.8, turbulence=0.06):
    """100 m across, with `ct` as its table gives it."""
    angle = np.radians(yaw)
    return Rotor(100.0, 90.0, angle, ct * np.cos(angle), 8.0, 8.0, turbulence, turbulence)


@pytest.mark.parametrize("x", [10.0, 200.0, 900.0])
@pytest.mark.parametrize("yaw", [0.0, 30.0])
def test_the_momentum_lost_balances_the_thrust(x, yaw):
    grid = np.arange(-600.0, 600.0, 4.0)
    deficit = MODEL.deficit(rotor(yaw), x, grid[:, None], grid)
    thrust = 0.5 * 0.8 * np.cos(np.radians(yaw)) ** 2 * np.pi * 50**2
    assert np.sum(deficit * (1 - deficit)) * 4.0**2 == pytest.approx(thrust, rel=1e-10)


def test_the_core_ends_with_the_deficit_of_momentum_theory():
    core = 100 * 1.5 / (np.sqrt(2) * (2.32 * 0.06 + 0.154 * 0.5))  # Dunn 2023, eq. 5.5, at CT = 0.75
    assert MODEL.deficit(rotor(ct=0.75), core, 0.0, 0.0) == pytest.approx(0.5, rel=1e-12)


def test_counter_clockwise_yaw_bends_the_wake_ever_less_to_the_right():
    x = np.linspace(1, 5000, 500)
    left = MODEL.deflection(rotor(25), x)
    slope = np.diff(left) / np.diff(x)
    assert (slope < 0).all()
    assert slope[-1] > 0.1 * slope[0]
    np.testing.assert_allclose(MODEL.deflection(rotor(-25), x), -left, rtol=1e-14)
    assert not MODEL.deflection(rotor(0), x).any()


@pytest.mark.parametrize("model", [MODEL, Bastankhah2016(dm=5, ad=-40, bd=0.05, ct_floor=0)])
def test_the_deficit_is_real_everywhere_and_nil_beyond_the_reach(model):
    rng, n = np.random.default_rng(0), 50_000
    turbulence = rng.choice([0, 1], n) * rng.uniform(0, 0.4, n)
    source = rotor(rng.uniform(-89, 89, n), 2 * 10 ** rng.uniform(-14, 0, n), turbulence)
    source = replace(source, ct=np.where(np.arange(n) % 2, source.ct, rng.uniform(0, 2, n)))
    x = 10 ** rng.uniform(-6, 5, n)
    peak = model.deficit(source, x, 0.0, 0.0)
    assert ((peak >= 0) & (peak < 1)).all()
    at_rotor, growth = model.reach(source)
    y = np.array([[-1], [1]]) * (at_rotor + growth * x) - model.deflection(source, x)
    assert 1e-13 < model.deficit(source, x, y, 0.0).max() < 6e-12  # safe, and no wider than need be


@pytest.mark.parametrize("gap", [1e-3, 30.0, 150.0, 600.0])
def test_values_and_derivatives_are_finite_at_every_extreme(gap):
    turbine = replace(TURBINE, ct=[2, 1.13, 1, 0.9999, 0.97, 0.4, 1e-9, 0])
    speed = np.tile([0, 2, 3, 5, 7, 9, 11, 18, 25, 30], 2)
    x, y = gap * np.arange(4), gap * np.array([0, 0, 0.1, -0.2])
    turbulence = np.repeat([0, 0.3], 10)
    flow = FarmFlow(farm_case(x, y, 270, speed, WAKE, turbine, turbulence_intensity=turbulence))
    for yaw in (0, 85, [-85, 50, -50, 85]):
        power = flow.power(x, y, yaw=yaw)
        assert ((power >= 0) & (power <= 3e6)).all()
        gradient = flow.energy(x, y, yaw=yaw, gradient=EVERYTHING).gradient
        assert all(np.isfinite(part).all() for part in gradient.values())
        assert yaw == 0 or gradient["yaw"].any()


def test_a_rotor_beyond_the_ct_limit_has_the_derivatives_of_its_energy():
    x, y, yaw = np.array([0, 250, 700.0]), np.array([0, 20, -30.0]), np.array([40, -60, 10.0])
    flow = FarmFlow(farm_case(x, y, 270, [8.3, 10.2], WAKE, replace(TURBINE, ct=np.full(8, 1.2))))
    differences = [
        (flow.energy(x, y, yaw=yaw + step).aep - flow.energy(x, y, yaw=yaw - step).aep) / 2e-4
        for step in 1e-4 * np.eye(3)
    ]
    found = flow.energy(x, y, yaw=yaw, gradient=("yaw",)).gradient["yaw"]
    np.testing.assert_allclose(found, differences, rtol=1e-6)


@pytest.mark.parametrize(
    ("name", "value"),
    [
        *[("ka", -0.1), ("kb", 0), ("alpha", -1), ("beta", 0), ("dm", 6), ("ad", "far"), ("bd", 2)],
        *[("ct_limit", 1), ("ct_floor", 1)],
    ],
)
def test_a_bad_constant_is_named(name, value):
    with pytest.raises(InputError, match=f"^{name} must be"):
        Bastankhah2016(**{name: value})
