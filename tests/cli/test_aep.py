import json
from pathlib import Path

import pytest

# MWh. Task 37's are those of its case studies' own model, and Horns Rev's is PyWake's.
REFERENCE = {
    "iea37-16": "366,941.57",
    "iea37-36": "737,883.10",
    "iea37-64": "1,294,974.30",
    "iea37-cs3": "938,573.63",
    "iea37-cs4": "2,851,096.41",
    "horns-rev-1": "682,078.131",
}


@pytest.mark.parametrize(("name", "mwh"), REFERENCE.items())
def test_reference_figures_to_every_digit(wfopt, name, mwh):
    record = json.loads(wfopt(f"aep {name} --json").out)
    assert f"{1000 * record['aep_gwh']:,.{len(mwh.partition('.')[2])}f}" == mwh
    assert sum(record["turbine_aep_gwh"]) == pytest.approx(record["aep_gwh"], rel=1e-12)


def test_the_plain_summary(wfopt, tmp_path):
    answer = wfopt("aep iea37-16")
    # The wind is always at rated speed: 16 × 3.35 MW × 8,760 h without wakes.
    assert [" ".join(line.split()) for line in answer.out.splitlines()[1:]] == [
        "AEP 366,941.571 MWh",
        "Without wakes 469,536.000 MWh",
        "Wake loss 21.85 %",
        "Capacity factor 78.15 %",
    ]
    assert answer.status == 0
    assert not list(tmp_path.iterdir())


def test_a_count_needs_a_layout_which_an_option_can_give(wfopt, refused, write_case):
    write_case(layout="{count: 3}")
    assert "needs a layout" in refused("aep case.yaml")

    Path("one.csv").write_text("x,y\n0,0\n")
    answer = wfopt("aep case.yaml --layout one.csv --json")
    megawatts = 3.35 * (0.6 * (5 / 5.8) ** 3 + 0.3 * (4 / 5.8) ** 3)  # Task 37's cubic curve
    assert json.loads(answer.out)["turbine_aep_gwh"] == pytest.approx([megawatts * 8.76], rel=1e-12)
    assert "one.csv has 1 turbine, where the case has 3" in answer.err


def test_a_calm_yields_nothing_and_loses_nothing(wfopt, write_case):
    write_case()
    Path("wind.csv").write_text("direction,speed,probability\n0,1,0.5\n180,2,0.5\n")
    assert " 0.000 MWh" in wfopt("aep case.yaml").out


def test_notes_go_to_stderr_and_leave_the_json_clean(wfopt, write_case):
    write_case()
    Path("wind.csv").write_text("direction,speed,probability\n270,9,6\n200,8,3\n")
    answer = wfopt("aep case.yaml --json")
    assert "note: " in answer.err and "normalized" in answer.err
    assert json.loads(answer.out)["aep_gwh"] > 0


@pytest.mark.parametrize("warm", [True, False])
def test_only_a_first_run_says_that_it_compiles(wfopt, monkeypatch, warm):
    monkeypatch.setattr("wfopt_mdao.flow.sweep.is_compiled", lambda: warm)
    assert ("Compiling" in wfopt("aep iea37-16").err) != warm
