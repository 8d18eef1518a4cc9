"""The cheap flows under wakes that depend on each other, ensembles and far farms, against the full flow."""

from dataclasses import replace

import numpy as np
import pytest
import shapely
from scipy.optimize import approx_fprime

from wfopt_mdao import Layout, Site, WakeSettings, load_case
from wfopt_mdao.flow.candidates.model import CandidateFlow
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.flow.frozen.kernel import energy, gains, scratch
from wfopt_mdao.flow.frozen.model import FrozenFlow

NIAYIFAR = WakeSettings(preset="niayifar2016")
BOTH = WakeSettings(ensemble=(replace(NIAYIFAR, weight=2), WakeSettings("turbopark", "max")))
HORNS_REV = load_case("horns-rev-1")
POINTS = np.column_stack([HORNS_REV.layout.x, HORNS_REV.layout.y])
POINTS += np.random.default_rng(0).normal(0, 60, POINTS.shape) - POINTS.mean(axis=0)


def case_of(points, wake, **fields):
    return replace(HORNS_REV, **{"site": None, "layout": Layout(*points.T), "wake": wake} | fields)


def assert_follows(case, frozen, points, cosine, error):
    flow, memory, gradient = frozen.kernels(), scratch(len(points)), np.empty_like(points)
    value, full = energy(flow, memory, points, gradient), FarmFlow(case).energy(*points.T, gradient=True)
    true = np.column_stack([full.gradient["x"], full.gradient["y"]])
    assert np.sum(gradient * true) > cosine * np.linalg.norm(gradient) * np.linalg.norm(true)
    assert len(points) - value == pytest.approx(len(points) - full.aep / frozen.unit, rel=error)

    def first_moved(point):
        return energy(flow, memory, np.vstack([point, points[1:]]), gradient[:0])

    assert gradient[0] == pytest.approx(approx_fprime(points[0], first_moved, 1e-4), rel=1e-3)


@pytest.mark.parametrize("wake", [NIAYIFAR, BOTH], ids=["niayifar2016", "ensemble"])
def test_the_gradient_follows_added_turbulence(wake):
    case = case_of(POINTS, wake)
    assert_follows(case, FrozenFlow(case), POINTS, cosine=0.97, error=0.1)


# TurbOPark's far wakes are narrower than the rose's step, so their true gradient has ripples that a table
# lacks.
@pytest.mark.parametrize(("preset", "cosine"), [("niayifar2016", 0.95), ("nygaard2022", 0.5)])
def test_far_farms_are_tabulated(preset, cosine):
    wake = WakeSettings(preset=preset)
    ours, other = POINTS[-8:], replace(HORNS_REV.turbine, diameter=100)
    site = Site([shapely.multipoints(ours).convex_hull.buffer(100)])
    theirs = Layout(*(POINTS[:48] + np.array([500, 0])).T, turbines=(other,) * 48)
    case = case_of(ours, wake, site=site, fixed={"theirs": theirs})
    frozen = FrozenFlow(case, np.zeros(2))
    assert not frozen.near.any()
    assert_follows(case, frozen, ours, cosine, error=0.1)


def test_spots_rank_as_one_more_turbine_does():
    points, case = POINTS[:24], case_of(POINTS[:25], NIAYIFAR)
    spots, gain = points.mean(axis=0) + np.random.default_rng(1).uniform(-1500, 1500, (30, 2)), np.empty(30)
    gains(FrozenFlow(case).kernels(), scratch(25), points, 24, spots, gain)
    flow = FarmFlow(case)
    assert np.corrcoef(gain, [flow.energy(*np.vstack([points, spot]).T).aep for spot in spots])[0, 1] > 0.97


def test_candidates_take_the_mean_of_an_ensemble():
    points, ones = POINTS[:12], np.ones(12)
    first, second, both = (
        CandidateFlow(case_of(points, wake), points).energy(ones)[0] for wake in (*BOTH.ensemble, BOTH)
    )
    assert both == pytest.approx((2 * first + second) / 3, rel=1e-9)
