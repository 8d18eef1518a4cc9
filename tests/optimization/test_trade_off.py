import csv
from argparse import Namespace
from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure

from tests.costed import costed_case, lcoe_of
from wfopt_mdao import InputError
from wfopt_mdao.cli import tradeoff
from wfopt_mdao.cli.signals import StopRequest
from wfopt_mdao.optimization.trade_off import trade_off
from wfopt_mdao.plant.topology import TopologySettings
from wfopt_mdao.report.trade_off import plot_trade_off

CASE = costed_case({"free_substations": True}, stages=())


@pytest.fixture(scope="module")
def results():
    return trade_off(CASE, points=3)


def test_more_energy_costs_more_and_each_point_wins_its_own_weight(results):
    energy = np.array([result.appraisal.cost.delivered for result in results])
    lcoe = np.array([result.lcoe_per_mwh for result in results])
    assert [result.details["aep_weight"] for result in results] == [0, 0.5, 1]
    assert np.all(np.diff(energy) > 0) and np.all(np.diff(lcoe) > 0)
    assert np.argmin(lcoe / lcoe[0] + energy[0] / energy) == 1
    for result in results:
        assert result.lcoe_per_mwh == pytest.approx(lcoe_of(CASE, result.layout, result.substations))
        assert result.initial_lcoe_per_mwh == results[0].initial_lcoe_per_mwh


def test_the_line_leaves_out_beaten_and_infeasible_points(results):
    beaten, broken = replace(results[2], aep_gwh=1.0), replace(results[0], aep_gwh=1e3, feasible=False)
    axes = Figure().subplots()
    line = plot_trade_off(axes, [beaten, *results[::-1], broken], {"Given": (50, 200)})
    assert line.get_xydata().tolist() == [[each.aep_gwh, each.lcoe_per_mwh] for each in results]
    assert axes.get_legend_handles_labels()[1] == ["Optimized", "Beaten by another", "Not feasible", "Given"]


def test_the_command_writes_every_point_and_overwrites_none(results, monkeypatch, tmp_path):
    monkeypatch.setattr(tradeoff, "load_case", lambda _: CASE)
    monkeypatch.setattr(tradeoff, "trade_off", lambda *_, **__: results)
    options = Namespace(case="x", out=tmp_path, points=3, seed=0, time_limit=None, workers=None, force=False)
    options.stop = StopRequest()
    assert tradeoff.run(options) == 0
    rows = list(csv.DictReader((tmp_path / "tradeoff.csv").read_text().splitlines()))
    assert [float(row["lcoe_per_mwh"]) for row in rows] == [result.lcoe_per_mwh for result in results]
    assert (tmp_path / "tradeoff.png").read_bytes().startswith(b"\x89PNG")
    assert (tmp_path / "point-3" / "layout.csv").exists()
    with pytest.raises(InputError, match="give --force"):
        tradeoff.run(options)


@pytest.mark.parametrize(
    ("case", "message"),
    [
        (replace(costed_case(objective="aep"), economics=None), "needs economics"),
        (costed_case(variables=("yaw",)), "only by position and hub_height"),
        (costed_case(topology=TopologySettings(max_count=9)), "one count of turbines"),
    ],
)
def test_cases_without_a_trade_off_are_refused(case, message):
    with pytest.raises(InputError, match=message):
        trade_off(case)
