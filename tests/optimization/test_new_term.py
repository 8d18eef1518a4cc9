"""A constraint or an objective is one file, and every method then keeps it."""

import json
import sys
from dataclasses import replace

import numpy as np
import pytest
import shapely

from wfopt_mdao import Layout, Site, load_case, optimize
from wfopt_mdao.cli.main import main
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.optimization import terms
from wfopt_mdao.optimization.study import Objective
from wfopt_mdao.plant.evolution import EvolutionSettings
from wfopt_mdao.plant.regular import RegularSettings
from wfopt_mdao.plant.settings import OptimizeSettings, SearchBudget
from wfopt_mdao.plant.topology import TopologySettings

FILE = """
import numpy as np

from wfopt_mdao.optimization.study import Constraint


class Glare(Constraint):
    name, rule, unit = "Glare", "At most 4 lux at the observatory", "lux"

    @classmethod
    def of(cls, case):
        return cls()

    def excess(self, study, design):
        return np.array([(1e6 / ((design.points - [1700, 1700]) ** 2).sum(axis=1)).sum() - 4])

    def labels(self, study, design, names):
        return ["the observatory"]
"""
METHODS = {
    "stages": {"search": False},
    "search": {"search": SearchBudget(starts=8, moves=60)},
    "regular": {"regular": RegularSettings(grids=400, polished=2, compare=False)},
    "topology": {"topology": TopologySettings(step=150, improve=3000)},
    "evolution": {"evolution": EvolutionSettings(population=20, generations=60)},
}


def glare(result):
    return (1e6 / ((result.x - 1700) ** 2 + (result.y - 1700) ** 2)).sum()


def case_of(method):
    if method == "evolution":
        pytest.importorskip("pymoo")
    x, y = np.mgrid[300:1501:600, 600:1501:900].reshape(2, -1)
    site, settings = Site([shapely.box(0, 0, 1500, 1500)]), OptimizeSettings(**METHODS[method])
    return replace(load_case("iea37-16"), site=site, layout=Layout(x, y), optimize=settings)


@pytest.fixture
def added_file(tmp_path, monkeypatch):
    (tmp_path / "terms").mkdir()
    (tmp_path / "terms" / "glare.py").write_text(FILE)
    monkeypatch.setattr(terms, "__path__", [*terms.__path__, str(tmp_path / "terms")])
    yield
    sys.modules.pop(f"{terms.__name__}.glare", None)


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.usefixtures("added_file")
def test_every_method_keeps_it(method):
    case = case_of(method)
    kept = optimize(case)
    assert glare(case.layout) > 10
    assert kept.feasible
    assert glare(kept) <= 4.001
    assert (
        kept.aep_gwh > FarmFlow(case).energy(*np.mgrid[0:601:300, 0:601:600].reshape(2, -1)).aep / 1e9
    )  # legal
    (margin,) = kept.margins
    assert margin.values == pytest.approx([4 - glare(kept)])


@pytest.mark.usefixtures("added_file")
def test_it_reaches_the_summary_the_violations_and_the_report(tmp_path):
    pytest.importorskip("matplotlib")
    (tmp_path / "wind.csv").write_text("direction,speed,probability\n270,9,1\n")
    (tmp_path / "case.yaml").write_text(
        "turbine: iea-3.35mw\nwind: {file: wind.csv}\n"
        "site: {circle: {center: [1500, 1500], radius: 200}}\nlayout: {count: 2}\noptimize: "
        "{search: false}\n"
    )
    assert main(["optimize", str(tmp_path / "case.yaml"), "--out", str(tmp_path / "run")]) != 0
    summary = json.loads((tmp_path / "run" / "summary.json").read_text())
    assert not summary["feasible"]
    assert any(line.startswith("Glare: the observatory is") for line in summary["violations"])
    assert summary["least_margins"]["Glare"] < -1
    assert "At most 4 lux at the observatory" in (tmp_path / "run" / "report.html").read_text()


@pytest.mark.parametrize("method", METHODS)
@pytest.mark.slow
def test_every_method_follows_a_new_objective(method):
    class Southward(Objective):
        name = "southward"

        def value(self, study, design):
            return study.aep(design) - 2e7 * design.points[:, 1].sum()

    case = case_of(method)
    assert optimize(case, objective=Southward()).y.mean() < 450 < optimize(case).y.mean()
