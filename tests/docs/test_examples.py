"""The manual's code runs as it stands, and prints what its comments say. Its cases load."""

import ast
import json
import re
import shlex
import shutil
from unittest.mock import patch

import numpy as np
import pytest
import shapely
import yaml

from tests.docs.pages import PAGES, ROOT, blocks
from wfopt_mdao import load_case
from wfopt_mdao.cli.main import main
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.flow.wake_model import WakeModel

LONGEST_RUN = 5  # s, of an example's time limit


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with patch.dict(WakeModel.known):  # forgets a model that an example defines
        yield tmp_path


@pytest.mark.parametrize("page", [name for name, text in PAGES.items() if blocks(text, "python")])
def test_python(page, capsys):
    """A page's blocks share their names. A comment after a `print` is its output."""
    code, names = "".join(blocks(PAGES[page], "python")), {"__name__": "__main__"}
    limits = map(float, re.findall(r"time_limit=([\d.]+)", code))
    assert max(limits, default=0) <= LONGEST_RUN, "an example should run in seconds"
    lines = code.splitlines()
    for statement in ast.parse(code).body:
        exec(compile(ast.Module([statement], []), page, "exec"), names)
        printed, said = capsys.readouterr().out, lines[statement.end_lineno - 1].partition("  # ")[2]
        if lines[statement.lineno - 1].startswith("print("):
            assert printed.strip() and not re.search(r"\b(nan|inf)\b", printed)
            assert not said or printed.strip() == said


def cases():
    """The YAML blocks, but for parts of a case that name files of the reader's own."""
    for page, text in PAGES.items():
        for number, block in enumerate(blocks(text, "yaml"), 1):
            files = set(re.findall(r"[\w-]+\.[a-z]{2,7}\b", re.sub("#.*", "", block)))
            whole = {"turbine", "wind", "layout"} <= yaml.safe_load(block).keys()
            if page != "first-case.md" and (whole or not files):
                yield pytest.param(block, id=f"{page}-{number}")


@pytest.mark.parametrize("block", list(cases()))
def test_yaml(block, folder):
    """A block takes the place of its sections in Horns Rev 1, or with economics in Borssele."""
    given = yaml.safe_load(block)
    shutil.copytree(ROOT / "cases/horns-rev-1", folder, dirs_exist_ok=True)
    (outline,) = yaml.safe_load((folder / "case.yaml").read_text())["site"]["include"]
    (folder / "site.geojson").write_text(shapely.to_geojson(shapely.Polygon(outline)))
    if "economics" in given or "lcoe" in block:
        shutil.copytree(ROOT / "cases/borssele-lcoe", folder, dirs_exist_ok=True)
    base = yaml.safe_load((folder / "case.yaml").read_text())
    if "site" in given:
        base["layout"] = {"count": 4}
    if "depth" in given.get("economics", ()):
        del base["terrain"]
    (folder / "case.yaml").write_text(yaml.safe_dump(base | given))
    case, layout = load_case("case.yaml"), (base | given)["layout"]
    assert case.count == layout.get("count", len((folder / "layout.csv").read_text().splitlines()) - 1)


def test_the_first_case_from_its_files_to_its_report(folder, capsys):
    page = PAGES["first-case.md"]
    for name, text in re.findall(r"(?s)`([\w.]+)`:\n\n```\w+\n(.*?)```", page):
        (folder / name).write_text(text, encoding="utf-8")
    with (folder / "case.yaml").open("a") as file:
        file.write("optimize: {search: {starts: 2, moves: 5}}\n")  # ends long before the time limit
    printed = ""
    for command in "".join(blocks(page, "sh")).splitlines():
        program, *arguments = shlex.split(command)
        assert program == "wfopt" and main(arguments) == 0
        printed += "".join(capsys.readouterr())
    (shown,) = blocks(page, "text")
    assert shown in printed

    summary = json.loads((folder / "run/summary.json").read_text())
    x, y = np.loadtxt("run/layout.csv", delimiter=",", skiprows=1, usecols=(0, 1)).T
    area = shapely.Polygon(np.loadtxt("boundary.csv", delimiter=",", skiprows=1))
    assert summary["feasible"] and shapely.distance(area, shapely.points(x, y)).max() < 1e-3
    assert FarmFlow(load_case("case.yaml")).energy(x, y).aep / 1e9 == pytest.approx(summary["aep_gwh"])
    assert summary["aep_gwh"] > summary["initial_aep_gwh"]
    assert "Hill Farm" in (folder / "run/report.html").read_text(encoding="utf-8")
