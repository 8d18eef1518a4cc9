"""Ensembles, an uncertain direction, and blockage's iteration."""

from dataclasses import replace

import numpy as np
import pytest

from tests.farms import farm_case, random_case
from wfopt_mdao import InputError, WakeSettings, build_problem
from wfopt_mdao.flow.breakdown import energy_breakdown
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.flow.field import flow_at
from wfopt_mdao.flow.sweep import blocked
from wfopt_mdao.optimization.methods.yaw import optimize_yaw

MODELS = WakeSettings(preset="niayifar2016", weight=3), WakeSettings("jensen")


def aep(case, **design):
    return FarmFlow(case).energy(case.layout.x, case.layout.y, **design).aep


def test_an_ensemble_is_the_weighted_mean():
    cases = [random_case(wake) for wake in (*MODELS, WakeSettings(ensemble=MODELS))]
    behind = [[cases[0].layout.x[1] + 300, cases[0].layout.y[1]]]
    for figure in (
        aep,
        lambda case: energy_breakdown(case).net,
        lambda case: flow_at(case, behind, 270, 8).speed,
    ):
        first, second, both = map(figure, cases)
        assert first != second
        assert both == pytest.approx(0.75 * first + 0.25 * second)


@pytest.mark.parametrize("flow", ["fused", "implicit", "coupled"])
def test_an_uncertain_direction_is_a_mean_over_five(flow):
    case, weights = random_case(), np.exp(-np.array([2, 0.5, 0, 0.5, 2]))
    turned = [
        replace(case, wind=replace(case.wind, direction=case.wind.direction + 2.5 * k)) for k in range(-2, 3)
    ]
    problem = build_problem(replace(case, direction_uncertainty=2.5), flow)
    problem.run_model()
    assert problem["AEP_farm"] == pytest.approx(
        np.average(list(map(aep, turned)), weights=weights), rel=1e-11
    )


def test_a_robust_yaw_table_wins_under_uncertainty():
    sure = farm_case([0, 600, 1200], [0, 0, 0], np.arange(264.0, 277, 2), 8.0, WakeSettings(preset="gch"))
    unsure = replace(sure, direction_uncertainty=4)
    bold, robust = (
        optimize_yaw(FarmFlow(case), sure.layout.x, sure.layout.y).angles for case in (sure, unsure)
    )
    assert aep(sure, yaw=bold) > 1.02 * aep(sure)
    assert aep(unsure, yaw=robust) > max(aep(unsure, yaw=bold), aep(unsure))


def test_blockage_has_its_own_line():
    case = farm_case([0, 400], [0, 0], wake=WakeSettings(blockage="rathmann"))
    chain, unblocked = energy_breakdown(case), energy_breakdown(replace(case, wake=WakeSettings()))
    assert chain.losses["own_wakes"] == unblocked.losses["own_wakes"]
    assert chain.losses["blockage"] == pytest.approx(unblocked.net - chain.net)
    assert chain.losses["blockage"] > 0
    assert "blockage" not in unblocked.losses


def test_a_solve_that_does_not_converge_is_an_error(monkeypatch):
    monkeypatch.setattr(blocked, "_MOST_ITERATIONS", 2)
    with pytest.raises(InputError, match="did not converge"):
        aep(random_case(WakeSettings(blockage="self-similar")))
