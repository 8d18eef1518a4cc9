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
    assert [" ".join(line.split()) for line in answer.out.splitlines()[1:6]] == [
        "AEP 366,941.571 MWh",
        "Without wakes 469,536.000 MWh",
        "Wake loss 21.85 %",
        "Capacity factor 78.15 %",
        "Mean wind speed 9.80 m/s",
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
    monkeypatch.setattr("wfopt_mdao.optimization.runtime.compiling.is_compiled", lambda kernel: warm)
    assert ("Compiling" in wfopt("aep iea37-16").err) != warm


def test_the_chain_and_a_neighbours_loss(wfopt, write_case):
    write_case()
    plain = json.loads(wfopt("aep case.yaml --json").out)
    Path("east.csv").write_text("x,y\n1200,0\n")
    write_case(fixed="{Eastern: {file: east.csv}}", losses="{availability: 0.04}")
    found, text = json.loads(wfopt("aep case.yaml --json").out), wfopt("aep case.yaml").out
    assert found["aep_gwh"] == pytest.approx(0.96 * plain["aep_gwh"])  # the neighbour is always downwind
    assert found["aep_gross_gwh"] - sum(found["losses_gwh"].values()) == pytest.approx(found["aep_gwh"])
    theirs = found["fixed"]["Eastern"]
    assert theirs["aep_without_ours_gwh"] == pytest.approx(plain["aep_no_wake_gwh"] / 3)
    assert theirs["loss_gwh"] == pytest.approx(theirs["aep_without_ours_gwh"] - theirs["aep_gwh"])
    assert theirs["loss_gwh"] > 1
    words = [line.split() for line in text.splitlines()]
    assert ["Availability", f"{-40 * plain['aep_gwh']:,.3f}", "MWh", "4.00", "%"] in words
    assert ["Wake", "loss", f"{100 * (1 - plain['aep_gwh'] / plain['aep_no_wake_gwh']):.2f}", "%"] in words
    assert words[-1][0] == "Eastern"


def test_a_yaw_table_scores_as_the_same_angles_in_the_layout(wfopt, write_case):
    write_case(wake="{model: bastankhah2016}")
    Path("yaw.csv").write_text("direction,speed,East,Middle,West\n45,0,0,9,20\n270,9,0,9,20\n200,8,0,9,20\n")
    Path("yawed.csv").write_text("x,y,yaw\n-400,0,20\n0,10,9\n400,0,0\n")
    plain, table, column = (
        json.loads(wfopt(f"aep case.yaml --json {option}").out)
        for option in ("", "--yaw yaw.csv", "--layout yawed.csv")
    )
    assert table["turbine_aep_gwh"] == pytest.approx(column["turbine_aep_gwh"], rel=1e-12)
    assert table["aep_gross_gwh"] == plain["aep_gross_gwh"]
    assert table["losses_gwh"]["yaw"] > 0 == plain["losses_gwh"]["yaw"]


def test_compare_gives_the_aep_that_each_preset_gives_as_the_cases_own(wfopt, write_case):
    alone = {}
    for preset in ("niayifar2016", "nygaard2022"):
        write_case(wake=f"{{preset: {preset}}}")
        alone[preset] = json.loads(wfopt("aep case.yaml --json").out)["aep_gwh"]
    write_case()
    found = json.loads(wfopt("aep case.yaml --json --compare").out)
    assert found["aep_by_model_gwh"] == pytest.approx({"bastankhah2014": found["aep_gwh"], **alone})
    assert len(set(found["aep_by_model_gwh"].values())) == 3
