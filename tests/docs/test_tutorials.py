"""The tutorials of the command, step by step, with a search by count in place of their time limits."""

import json
import re
import shlex
from pathlib import Path

import numpy as np
import pytest
import shapely
import yaml

from tests.docs.pages import PAGES, blocks
from wfopt_mdao import load_case
from wfopt_mdao.cli.main import main
from wfopt_mdao.flow import FarmFlow


def follow(page, capsys):
    """Write each named file, put each other YAML block into the case, and run each command."""
    printed, case = "", Path("case.yaml")
    for name, language, text in re.findall(r"(?s)(?:`([\w.]+)`:\n\n)?```(\w+)\n(.*?)```", PAGES[page]):
        if name and not (language == "yaml" and case.exists()):
            Path(name).write_text(text, encoding="utf-8")
        elif language == "yaml":
            case.write_text(yaml.safe_dump(yaml.safe_load(case.read_text()) | yaml.safe_load(text)))
        elif language == "sh":
            program, *arguments = shlex.split(re.sub(r"--time-limit \d+", "", text))
            if arguments[0] == "optimize":
                given = yaml.safe_load(case.read_text())
                given.setdefault("optimize", {})["search"] = {"starts": 4, "moves": 5}
                case.write_text(yaml.safe_dump(given))
            assert program == "wfopt" and main(arguments) == 0
            printed += "".join(capsys.readouterr())
    return printed


def summary(folder):
    return json.loads(Path(folder, "summary.json").read_text())


@pytest.mark.slow
def test_on_land(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (shown,) = blocks(PAGES["onshore.md"], "text")
    assert shown in follow("onshore.md", capsys)
    x, y = np.loadtxt("run/layout.csv", delimiter=",", skiprows=1, usecols=(0, 1)).T
    area, found = shapely.Polygon(np.loadtxt("boundary.csv", delimiter=",", skiprows=1)), summary("run")
    assert found["feasible"] and shapely.distance(area, shapely.points(x, y)).max() < 1e-3
    assert FarmFlow(load_case("case.yaml")).energy(x, y).aep / 1e9 == pytest.approx(found["aep_gwh"])
    assert max(found["noise_db"]) < 40.01 and max(found["flicker_hours"]) < 30.1
    assert "Hill Farm" in Path("run/report.html").read_text(encoding="utf-8")


@pytest.mark.slow
def test_at_sea(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    follow("offshore.md", capsys)
    first, assessed, limited = map(summary, ("run", "assessment", "limited"))
    assert first["lcoe_per_mwh"] == pytest.approx(assessed["lcoe_per_mwh"])
    assert (
        assessed["exceedance_gwh"]["1"]["P90"]
        < assessed["exceedance_gwh"]["20"]["P90"]
        < first["aep_delivered_gwh"]
    )
    assert limited["losses_to_meter_gwh"]["export_limit"] > 0 and limited["npv"] < first["npv"]
