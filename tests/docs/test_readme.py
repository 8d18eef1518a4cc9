"""The README's code runs and says what is true."""

import re
import shlex
import tomllib

import numpy as np
import pytest
import yaml
from jsonschema import Draft7Validator

from tests.docs.pages import ROOT, blocks
from wfopt_mdao.cli.main import main
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.io.case.schema import case_schema

README = (ROOT / "README.md").read_text(encoding="utf-8")


def test_the_example_finds_the_best_spread(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (code,) = blocks(README, "python")
    names = {}
    exec(code, names)
    assert capsys.readouterr().out == code.rpartition("# ")[2]
    assert not list(tmp_path.iterdir())

    # The same question by brute force, without OpenMDAO or any derivative.
    layout, flow = names["case"].layout, FarmFlow(names["case"])
    scales = np.linspace(0.5, 3, 501)
    profits = [0.06e-9 * flow.energy(each * layout.x, each * layout.y).aep - 0.6 * each**2 for each in scales]
    assert names["problem"]["scale"].item() == pytest.approx(scales[np.argmax(profits)], abs=0.005)
    assert names["problem"]["profit"].item() == pytest.approx(max(profits), abs=1e-4)


def test_the_commands_name_real_extras_and_options(monkeypatch):
    optimize, test = blocks(README, "sh")
    extras = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["optional-dependencies"]
    assert re.search(r"\[(.*)\]", test)[1] in extras
    assert {name for name in extras if f"`{name}`" not in README} == {"test", "lint", "docs"}

    asked = []
    monkeypatch.setattr("wfopt_mdao.cli.optimize.run", asked.append)
    main(shlex.split(optimize.partition("/wfopt ")[2]))
    assert [options.case for options in asked] == ["iea37-cs4"]


def test_the_projects_keys_are_known():
    (case,) = blocks(README, "yaml")
    Draft7Validator(case_schema()).validate(yaml.safe_load(case))
