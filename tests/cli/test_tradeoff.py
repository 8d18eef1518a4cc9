from dataclasses import replace
from pathlib import Path

from wfopt_mdao.optimization.assessment import assess


def test_points_of_an_earlier_run_are_left_and_named(wfopt, write_case, monkeypatch):
    def given_layout(case, points, *_, **__):
        return [replace(assess(case), details={"aep_weight": 0.0})] * points

    monkeypatch.setattr("wfopt_mdao.cli.tradeoff.trade_off", given_layout)
    write_case(economics="{depth: 30}", optimize="{stages: []}")
    Path("run/point-3").mkdir(parents=True)
    answer = wfopt("tradeoff case.yaml --out run --points 2 --force")
    assert answer.status == 0 and "point-3 and any later points are of an earlier run" in answer.err
    written = {path.name for path in Path("run").iterdir()}
    assert written == {"tradeoff.csv", "tradeoff.png", "point-1", "point-2", "point-3"}
