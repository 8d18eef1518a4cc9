import csv
import json
import math
import sys
from itertools import combinations
from pathlib import Path

import pytest
from matplotlib.image import imread

from wfopt_mdao import load_case
from wfopt_mdao.cli.progress import progress_display
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.io.layouts import read_layout
from wfopt_mdao.io.yaw_table import read_yaw_table
from wfopt_mdao.optimization.runtime.clock import Progress


def test_a_run_writes_a_better_legal_layout_and_nothing_else(wfopt, write_case, tmp_path):
    write_case()
    before = set(tmp_path.rglob("*"))
    answer = wfopt("optimize case.yaml --out run --seed 3 --optimizer slsqp --workers 1 --time-limit 100")
    assert answer.status == 0
    written = {path.relative_to(tmp_path).as_posix() for path in set(tmp_path.rglob("*")) - before}
    names = (
        "layout.csv",
        "layout.png",
        "summary.json",
        "checkpoint.json",
        "report.html",
        "plant.windio.yaml",
    )
    assert written == {"run", *(f"run/{name}" for name in names)}

    rows = list(csv.DictReader(Path("run/layout.csv").read_text().splitlines()))
    points = [(float(row["x"]), float(row["y"])) for row in rows]
    assert [row["name"] for row in rows] == ["West", "Middle", "East"]
    assert max(math.hypot(*point) for point in points) <= 500.001
    assert min(math.dist(*pair) for pair in combinations(points, 2)) >= 259.999

    summary = json.loads(Path("run/summary.json").read_text())
    start = json.loads(wfopt("aep case.yaml --json").out)["aep_gwh"]
    end = json.loads(wfopt("aep case.yaml --layout run/layout.csv --json").out)["aep_gwh"]
    assert (summary["feasible"], summary["seed"], summary["optimizer"]) == (True, 3, "slsqp")
    assert summary["finished"] is True
    assert [summary["initial_aep_gwh"], summary["aep_gwh"]] == pytest.approx([start, end], rel=1e-12)
    assert end > 1.2 * start
    assert f"{1000 * summary['aep_gwh']:,.3f} MWh" in answer.out
    assert "100%" in answer.err and "\r" not in answer.err
    assert imread("run/layout.png").std() > 0


def test_no_room_is_status_3_with_the_turbines_named(wfopt, write_case, undrawn):
    write_case(site="{circle: {center: [0, 0], radius: 148}}")  # three need 260 m / √3 = 150 m
    answer = wfopt("optimize case.yaml --out run --optimizer slsqp")
    complaint = answer.err.partition("no feasible layout")[2]
    assert answer.status == 3
    assert any(name in complaint for name in ("West", "Middle", "East"))
    assert json.loads(Path("run/summary.json").read_text())["feasible"] is False


def test_an_unwritable_folder_is_found_before_the_run(refused, write_case, monkeypatch):
    monkeypatch.setattr("wfopt_mdao.cli.optimize.optimize", lambda *_, **__: pytest.fail("the run began"))
    write_case()
    assert "wind.csv/run: cannot write there" in refused("optimize case.yaml --out wind.csv/run")


def test_an_unknown_optimizer_leaves_no_folder(refused, write_case):
    write_case()
    assert "did you mean 'slsqp'" in refused("optimize case.yaml --out run --optimizer slsqq")
    assert not Path("run").exists()


@pytest.mark.parametrize("command", ["optimize", "tradeoff"])
@pytest.mark.parametrize(
    ("change", "cause"),
    [({"site": None}, "site: is missing"), ({"optimize": "{optimizer: slsqq}"}, "did you mean 'slsqp'")],
)
def test_a_case_that_cannot_run_is_refused_first_and_by_name(refused, write_case, command, change, cause):
    write_case(economics="{depth: 30}", **change)
    error = refused(f"{command} case.yaml --out run")
    assert "case.yaml" in error and cause in error


@pytest.mark.parametrize(("terminal", "lines"), [(False, 11), (True, 0)])
def test_progress_is_a_bar_on_a_terminal_and_a_few_lines_elsewhere(capsys, monkeypatch, terminal, lines):
    monkeypatch.setattr(sys.stderr, "isatty", lambda: terminal)
    with progress_display() as show:
        for step in range(1001):
            show(Progress(step / 1000, f"step {step}", 12.5))
    out, err = capsys.readouterr()
    assert (out, err.count("\n"), "\r" in err) == ("", lines, terminal)


def test_heights_and_yaw_need_no_site_and_their_files_read_back(wfopt, write_case, undrawn):
    settings = "{variables: [hub_height, yaw], max_hub_height: 130}"
    write_case(site=None, wake="{model: bastankhah2016}", optimize=settings)
    answer = wfopt("optimize case.yaml --out run")
    assert answer.status == 0
    case = load_case("case.yaml")
    layout, angles = read_layout("run/layout.csv", case), read_yaw_table("run/yaw.csv", case)
    summary = json.loads(Path("run/summary.json").read_text())
    aep = FarmFlow(case).energy(layout.x, layout.y, layout.hub_heights, angles).aep / 1e9
    assert summary["aep_gwh"] == pytest.approx(aep, rel=1e-12)
    assert aep > summary["initial_aep_gwh"]
    converged = sum(stage["converged"] for stage in summary["stages"])
    assert converged < len(summary["stages"])
    assert "Stages" not in answer.out  # an end with no more to gain asks nothing of the user

    write_case()  # a later run without yaw leaves no table of the earlier layout
    assert wfopt("optimize case.yaml --out run --force").status == 0
    assert not Path("run/yaw.csv").exists()


def test_impossible_heights_are_refused(refused, write_case):
    write_case(optimize="{variables: [hub_height], max_hub_height: 70}")
    assert "turbine West needs 85 m" in refused("optimize case.yaml --out run")


def test_the_gain_is_given_under_each_preset(wfopt, write_case, undrawn):
    write_case()
    wfopt("optimize case.yaml --out run")
    summary = json.loads(Path("run/summary.json").read_text())
    for preset in ("niayifar2016", "nygaard2022"):
        write_case(wake=f"{{preset: {preset}}}")
        for key, layout in (
            ("initial_aep_by_model_gwh", "start.csv"),
            ("aep_by_model_gwh", "run/layout.csv"),
        ):
            alone = json.loads(wfopt(f"aep case.yaml --json --layout {layout}").out)
            assert summary[key][preset] == pytest.approx(alone["aep_gwh"])
