from pathlib import Path
from types import SimpleNamespace

import pytest

from wfopt_mdao.cli.main import main
from wfopt_mdao.io.case.wake import NO_WAKE


@pytest.fixture
def wfopt(capsys, tmp_path, monkeypatch):
    """Run a command line in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(line):
        status = main(line.split())
        return SimpleNamespace(status=status, **capsys.readouterr()._asdict())

    return run


@pytest.fixture
def refused(wfopt):
    """Run a command line that must end as bad input, and return its one line."""

    def run(line):
        answer = wfopt(line)
        (error,) = [each for each in answer.err.splitlines() if NO_WAKE not in each]
        assert (answer.status, answer.out) == (2, "")
        assert error.startswith("wfopt: error: ")
        return error

    return run


@pytest.fixture
def undrawn(monkeypatch):
    """For tests that look at no report or picture, since drawing is what takes the time."""
    monkeypatch.setattr("wfopt_mdao.report.page.report_html", lambda *_, **__: b"page")
    monkeypatch.setattr("wfopt_mdao.report.canvas.picture_bytes", lambda figure: b"picture")


@pytest.fixture
def write_case(wfopt):
    """Write case.yaml: a small farm in a disc, with any sections replaced."""

    def write(**changes):
        Path("wind.csv").write_text("direction,speed,probability\n270,9,0.6\n200,8,0.3\n45,0,0.1\n")
        Path("start.csv").write_text("name,x,y\nWest,-400,0\nMiddle,0,10\nEast,400,0\n")
        sections = {
            "name": "Small",
            "turbine": "iea-3.35mw",
            "wind": "{file: wind.csv}",
            "site": "{circle: {center: [0, 0], radius: 500}}",
            "layout": "{file: start.csv}",
            "optimize": "{stages: [{wec: 2, relax: 0}]}",
        }
        lines = [f"{key}: {value}\n" for key, value in (sections | changes).items() if value]
        Path("case.yaml").write_text("".join(lines))

    return write
