"""Frandsen's added turbulence under each rule of merging, by hand."""

from dataclasses import replace

import numpy as np
import pytest

from tests.farms import TURBINE, farm_case
from wfopt_mdao import WakeSettings, build_problem
from wfopt_mdao.flow.farm import FarmFlow

STEADY = replace(TURBINE, ct=np.full(8, 0.8))


def farm(x, y, rule, ambient=0.06):
    wake = WakeSettings("larsen", turbulence="frandsen", turbulence_parameters={"superposition": rule})
    return farm_case(x, y, wake=wake, turbine=STEADY, turbulence_intensity=ambient)


def last_intensity(x, y, rule):
    problem = build_problem(farm(x, y, rule))
    problem.run_model()
    return problem["rotor_turbulence"][-1, 0]


def added(diameters):
    return 1 / (1.5 + 0.8 * diameters / np.sqrt(0.8))


@pytest.mark.parametrize("rule", ["linear", "max", "rss"])
def test_one_wake_gives_the_same_under_every_rule(rule):
    assert last_intensity([0, 500], [0, 0], rule) == pytest.approx(0.178, abs=2e-4)
    weight = np.exp(-((np.arctan(0.1) / (np.arctan(0.2) / 2 + np.radians(5))) ** 2))
    aside = 0.06 + weight * (np.hypot(0.06, added(np.hypot(5, 0.5))) - 0.06)
    assert last_intensity([0, 500], [0, 50], rule) == pytest.approx(aside, rel=1e-12)


@pytest.mark.parametrize(("rule", "both"), [("max", added(5)), ("rss", np.hypot(added(5), added(10)))])
def test_two_wakes_join_the_ambient_intensity_in_squares_once(rule, both):
    assert last_intensity([0, 500, 1000], [0, 0, 0], rule) == pytest.approx(np.hypot(0.06, both), rel=1e-12)


@pytest.mark.parametrize("ambient", [0, 0.06])
def test_the_slope_holds_beside_a_wake_and_without_ambient_turbulence(ambient):
    x, y = np.array([0, 500, 1000, 1.0]), np.array([0, 30, -20, 300.0])
    flow, step = FarmFlow(farm(x, y, "rss", ambient)), np.array([1e-3, 0, 0, 0])
    difference = (flow.energy(x, y + step).aep - flow.energy(x, y - step).aep) / 2e-3
    assert flow.energy(x, y, gradient=True).gradient["y"][0] == pytest.approx(difference, rel=1e-5)
