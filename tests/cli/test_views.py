import csv
import hashlib
import json
import re
from pathlib import Path

import pytest
from matplotlib.image import imread

from wfopt_mdao import __version__, load_case
from wfopt_mdao.io.layouts import read_layout

USUAL = {"layout.csv", "summary.json", "plant.windio.yaml", "layout.png", "report.html"}
COSTS = "{depth: 30, cables: {substations: [[0, -1200]]}}"


def names():
    return {path.name for path in Path("run").iterdir()}


def summary():
    return json.loads(Path("run/summary.json").read_text())


def report():
    return Path("run/report.html").read_text(encoding="utf-8")


def test_a_report_holds_what_it_takes_to_repeat_the_run(wfopt, write_case, monkeypatch):
    def place(job):  # in place of topology, which has its own tests and is slow to compile
        job.start()
        job.details["sweep"] = [{"count": 2, "aep_gwh": 20.0}, {"count": 3, "aep_gwh": 25.0}]

    monkeypatch.setattr("wfopt_mdao.optimization.run.method", lambda name: place)
    write_case(optimize="{topology: {step: 270, min_count: 2, max_count: 4, sweep: true, improve: 20}}")
    line = "optimize case.yaml --out run --seed 731 --time-limit 321 --workers 1"
    answer = wfopt(line)
    assert answer.status == 0 and "warning" not in answer.err
    assert names() == USUAL | {"checkpoint.json", "sweep.png"}
    assert imread("run/sweep.png").std() > 0
    for name in ("case.yaml", "wind.csv", "start.csv"):
        assert hashlib.sha256(Path(name).read_bytes()).hexdigest() in report()
    for text in (f"wfopt {line}", "<td>731</td>", "<td>321 s", f"wfopt_mdao {__version__}", "radius: 500"):
        assert text in report()
    assert {"before-after", "convergence", "sweep"} <= set(re.findall('<figure id="(.*?)"', report()))
    assert str(Path.cwd()) not in report()


def test_aep_writes_a_whole_result_with_its_costs(wfopt, write_case):
    write_case(economics=COSTS)
    record = json.loads(wfopt("aep case.yaml --json --out run").out)
    assert record == json.loads(wfopt("aep case.yaml --json").out)
    assert names() == USUAL | {"cables.csv"}
    assert (summary()["aep_gwh"], summary()["lcoe_per_mwh"]) == (record["aep_gwh"], record["lcoe_per_mwh"])
    assert json.loads(wfopt("aep run/plant.windio.yaml --json").out)["aep_gwh"] == pytest.approx(
        record["aep_gwh"]
    )

    cables = list(csv.DictReader(Path("run/cables.csv").read_text(encoding="utf-8").splitlines()))
    assert [row["from"] for row in cables] == ["West", "Middle", "East"]
    assert sum(float(row["length_m"]) for row in cables) == pytest.approx(record["cable_length_m"])
    assert f"{record['lcoe_per_mwh']:,.2f}" in report()

    shown = wfopt("aep case.yaml").out.partition("Cost of energy:")[2].splitlines()[2:]
    *parts, total = (float(line.split()[1]) for line in shown)
    assert [sum(parts), total] == pytest.approx([record["lcoe_per_mwh"]] * 2, abs=0.005)


def test_the_fine_rose_of_a_given_layout_is_that_of_a_refined_case(wfopt, write_case, undrawn):
    write_case(wind="{file: wind.csv, directions: 360}")
    fine = json.loads(wfopt("aep case.yaml --json").out)["aep_gwh"]
    write_case()
    wfopt("aep case.yaml --out run")
    assert summary()["aep_fine_gwh"] == pytest.approx(fine, rel=1e-12)
    assert fine > 1.1 * summary()["aep_gwh"]


def test_a_result_is_replaced_only_by_force_and_then_whole(wfopt, refused, write_case, undrawn):
    write_case(economics=COSTS, wake="{model: bastankhah2016}", optimize="{variables: [yaw]}")
    answer = wfopt("optimize case.yaml --out run")
    assert f"{summary()['lcoe_per_mwh']:,.3f} EUR/MWh" in answer.out
    assert names() == USUAL | {"cables.csv", "yaw.csv", "checkpoint.json"}
    assert "holds another run" in refused("aep case.yaml --out run")
    assert "needs --out" in refused("aep case.yaml --force")

    steered = summary()["aep_gwh"]
    Path("steering.csv").write_bytes(Path("run/yaw.csv").read_bytes())
    assert wfopt("aep case.yaml --yaw steering.csv --out run --force").status == 0
    assert names() == USUAL | {"cables.csv", "yaw.csv"}
    assert summary()["aep_gwh"] == pytest.approx(steered, rel=1e-12)

    write_case()
    Path("run/plant.windio.wind.nc").write_text("old")
    assert wfopt("aep case.yaml --out run --force").status == 0
    assert names() == USUAL


def test_a_users_own_catalogue_is_not_taken_for_a_result(wfopt, refused, write_case, undrawn):
    Path("run").mkdir()
    Path("run/cables.csv").write_text("mine")
    write_case(economics=COSTS)
    assert "cables.csv: is not the result" in refused("aep case.yaml --out run")
    write_case()
    assert [wfopt(f"aep case.yaml --out run {more}").status for more in ("", "--force")] == [0, 0]
    assert Path("run/cables.csv").read_text() == "mine"


def test_a_failure_in_drawing_loses_nothing_else(wfopt, write_case, monkeypatch):
    def fail(*_, **__):
        raise RuntimeError("no ink")

    monkeypatch.setattr("wfopt_mdao.report.chapters.maps.plot_flow", fail)
    monkeypatch.setattr("wfopt_mdao.report.layout.result_figure", fail)
    write_case()
    answer = wfopt("optimize case.yaml --out run")
    assert answer.status == 0 and summary()["finished"]
    assert names() == USUAL - {"layout.png"} | {"checkpoint.json"}
    assert "layout.png" not in answer.out
    assert "lacks its flow map" in answer.err and "layout.png could not be made" in answer.err
    assert "no ink" in report() and 'id="margins"' in report()


def test_cables_and_substations_are_in_the_geojson(wfopt, write_case, undrawn):
    pytest.importorskip("pyproj")
    site = "{crs: 'EPSG:32631', circle: {center: [500000, 5700000], radius: 500}}"
    write_case(site=site, economics="{depth: 30, cables: {substations: [[500000, 5701200]]}}")
    Path("start.csv").write_text("name,x,y\nA,499600,5700000\nB,500400,5700000\n")
    assert wfopt("aep case.yaml --out run").status == 0
    features = json.loads(Path("run/layout.geojson").read_bytes())["features"]
    assert [each["properties"]["kind"] for each in features] == ["turbine"] * 2 + ["cable"] * 2 + [
        "substation"
    ]
    assert features[-1]["geometry"]["coordinates"] == [500000, 5701200]
    back = json.loads(wfopt("aep case.yaml --layout run/layout.geojson --json").out)
    assert back["aep_gwh"] == summary()["aep_gwh"]
    write_case(site=site, economics="{depth: 30, cables: {substations: run/layout.geojson}}")
    Path("start.csv").write_text("name,x,y\nA,499600,5700000\nB,500400,5700000\n")
    assert json.loads(wfopt("aep case.yaml --json").out)["lcoe_per_mwh"] == summary()["lcoe_per_mwh"]


def test_names_are_text_in_every_table_and_come_back(wfopt, write_case, undrawn):
    given = ["=1+1", "-A", "x;@B"]
    write_case(economics=COSTS, wake="{model: bastankhah2016}", optimize="{variables: [yaw]}")
    Path("start.csv").write_text("x,y,name\n-400,0,=1+1\n0,10,-A\n400,0,x;@B\n")
    assert wfopt("optimize case.yaml --out run").status == 0
    for name in ("layout.csv", "yaw.csv", "cables.csv"):
        rows = csv.reader(Path("run", name).read_text(encoding="utf-8").splitlines())
        cells = {cell for row in rows for cell in row}
        assert cells >= {"'=1+1", "'-A", "x;'@B"} and not cells & set(given)
    assert list(read_layout("run/layout.csv", load_case("case.yaml")).names) == given
    back = json.loads(wfopt("aep case.yaml --layout run/layout.csv --yaw run/yaw.csv --json").out)
    assert back["aep_gwh"] == pytest.approx(summary()["aep_gwh"], rel=1e-12)
