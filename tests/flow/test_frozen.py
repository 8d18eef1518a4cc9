"""The search's cheap flow, against the full one."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import approx_fprime

from wfopt_mdao import Layout, load_case
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.flow.frozen.kernel import energy, gains, scratch
from wfopt_mdao.flow.frozen.model import FrozenFlow

NO_GRADIENT = np.empty((0, 2))


def scattered(case, seed=0):
    points = np.column_stack([case.layout.x, case.layout.y])
    return points - points.mean(axis=0) + np.random.default_rng(seed).normal(0, 60, points.shape)


@pytest.mark.parametrize("name", ["iea37-16", "iea37-cs3"])
def test_constant_thrust_loses_nothing(name):
    case = load_case(name)
    frozen, points, gradient = FrozenFlow(case), scattered(case), np.empty((case.count, 2))
    flow, memory = frozen.kernels(), scratch(case.count)
    value = energy(flow, memory, points, gradient)
    assert value * frozen.unit == pytest.approx(FarmFlow(case).energy(*points.T).aep, rel=2e-5)
    differences = approx_fprime(
        points.ravel(), lambda p: energy(flow, memory, p.reshape(-1, 2), NO_GRADIENT), 1e-5
    )
    assert gradient.ravel() == pytest.approx(differences, abs=1e-4 * abs(gradient).max())


@pytest.mark.parametrize("rule", ["ambient-linear", "max", "product"])
def test_wakes_merge_by_the_cases_own_rule(rule):
    case = load_case("iea37-36")
    case = replace(case, wake=replace(case.wake, superposition=rule))
    frozen, points, gradient = FrozenFlow(case), scattered(case), np.empty((case.count, 2))
    value = energy(frozen.kernels(), scratch(case.count), points, gradient)
    full = FarmFlow(case).energy(*points.T, gradient=True)
    assert value * frozen.unit == pytest.approx(full.aep, rel=5e-5)
    slopes = np.column_stack([full.gradient["x"], full.gradient["y"]])
    assert gradient * frozen.unit == pytest.approx(slopes, abs=0.01 * abs(slopes).max())


def test_a_thrust_curve_and_a_neighbour_are_followed_closely():
    case = load_case("horns-rev-1")
    points = scattered(case)[:30]
    case = replace(case, layout=Layout(*points[:20].T), fixed={"old": Layout(*points[20:].T)})
    frozen, flow = FrozenFlow(case), FarmFlow(case)
    value = energy(frozen.kernels(), scratch(30), points, NO_GRADIENT)
    loss = flow.free_energy(*points[:20].T).aep - flow.energy(*points[:20].T).aep
    assert (20 - value) * frozen.unit == pytest.approx(loss, rel=0.1)


def test_spots_rank_as_one_more_turbine_does():
    case = load_case("iea37-16")
    points, flow = scattered(case), FarmFlow(case)
    spots, gain = np.random.default_rng(1).uniform(-1500, 1500, (60, 2)), np.empty(60)
    frozen = FrozenFlow(case)
    gains(frozen.kernels(), scratch(16), points[:15], 15, spots, gain)
    before = FarmFlow(replace(case, layout=Layout(*points[:15].T))).energy(*points[:15].T).aep
    added = [flow.energy(*np.vstack([points[:15], spot]).T).aep - before for spot in spots]
    assert np.corrcoef(gain, added)[0, 1] > 0.98  # not 1: the others' loss is a parabola's
    assert gain.max() == pytest.approx(max(added) / frozen.unit, rel=0.02)
