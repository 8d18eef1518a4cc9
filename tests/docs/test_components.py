"""docs/components.md and the entry points list every component, group and driver, as the code has them."""

import inspect
import re
import tomllib
from dataclasses import replace
from importlib import import_module
from pkgutil import walk_packages

import numpy as np
import openmdao.api as om
import pytest
from openmdao.core.component import Component
from openmdao.core.driver import Driver

from tests.docs.pages import ROOT, quoted, rows, section
from tests.farms import random_case
from wfopt_mdao import Layout, ResourceGrid, Terrain, WakeSettings, build_problem, load_case
from wfopt_mdao.economics.cables import route
from wfopt_mdao.flow.candidates.model import CandidateFlow
from wfopt_mdao.geometry.regions.svdd import Svdd
from wfopt_mdao.geometry.splines.fit import FitWeights
from wfopt_mdao.geometry.splines.grid import SplineGrid
from wfopt_mdao.optimization.drivers.base import VectorDriver
from wfopt_mdao.plant.cables import Collection
from wfopt_mdao.plant.economics import Economics

SIZES = {"1": 1, "N": 5, "M": 8, "C": 6, "S": 2, "S × N": 10, "K": 7, "P": 3, "Q": 9, "D": 2}
WORDS = {"position": "`x_turbines` `y_turbines`"}
WORDS["design"] = f"{WORDS['position']} `hub_heights` `yaw_turbines` `wec_factor`"


def classes(package, base):
    path = import_module(package).__path__
    modules = [import_module(each.name) for each in walk_packages(path, f"{package}.")]
    return {
        name: kind
        for module in modules
        for name, kind in inspect.getmembers(module, inspect.isclass)
        if issubclass(kind, base) and kind.__module__ == module.__name__ and kind is not VectorDriver
    }


def listed(heading):
    """The other cells of each class's row."""
    table = rows(section("components.md", heading))
    return {found[1]: rest for first, *rest in table if (found := re.match(r"\[?`([A-Z]\w+)`", first))}


def names(cell):
    return set(quoted(re.sub(r"(?i)position|design", lambda word: WORDS[word[0].lower()], cell)))


KINDS = {
    "component": classes("wfopt_mdao.components", Component),
    "group": classes("wfopt_mdao.groups", om.Group),
    "driver": classes("wfopt_mdao.optimization.drivers", Driver),
}
VARIABLES = {
    name: (shape, unit.strip("`") or None)
    for first, shape, unit, _ in rows(section("components.md", "Variables"))
    for name in quoted(first)
}


def own_options(kind):
    base = next(
        each for each in (om.Group, om.ImplicitComponent, om.ExplicitComponent) if issubclass(kind, each)
    )
    return set(kind().options) - set(base().options)


@pytest.fixture(scope="module")
def options():
    """A value for each option that a component needs, such that it has all the variables that it can."""
    case = random_case(WakeSettings("bastankhah2016"))
    points = np.column_stack([case.layout.x, case.layout.y])
    x, y = (points[0, :, None] + np.linspace(-3000, 3000, 4)).tolist()
    hills = ResourceGrid(x, y, direction=[0], speedup=np.linspace(1, 1.1, 16).reshape(4, 4, 1))
    fixed = {"Old": Layout(*(points[:3] + 400).T)}
    return {
        "case": replace(case, wind=case.wind.with_grid(hills), fixed=fixed),
        "economics": Economics(depth=30),
        "terrain": Terrain(x, y, np.full((4, 4), -30.0)),
        "network": route(points, None, 3e6, Collection(points[:2] - 600), "quick"),
        "flow": CandidateFlow(load_case("iea37-16"), np.outer(np.arange(7), [300.0, 0])),
        "svdd": Svdd.fit(points, width=1000),
        "cells": np.arange(10).reshape(5, 2),
        "pairs": [[0, 1], [1, 2], [2, 3]],
        "weights": FitWeights(),
        **dict.fromkeys(("grid", "boundary", "shape"), SplineGrid.around([0, 0], [100, 200], cell=50)),
        **{"n_turbines": 5, "n_substations": 2, "n_candidates": 7, "n_points": 9},
        **{"min_spacing": 200, "keep": "inside", "power_turbines": True},
    }


def variables(kind, options):
    component = kind(**{name: options[name] for name in own_options(kind) & options.keys()})
    problem = om.Problem(reports=False)
    problem.model.add_subsystem("part", component)
    problem.setup()
    return [component.get_io_metadata(side, ["units", "desc", "shape"]) for side in ("input", "output")]


@pytest.mark.parametrize("kind", KINDS)
def test_all_are_listed_and_are_entry_points(kind):
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    assert listed(f"{kind.title()}s").keys() == KINDS[kind].keys()
    expected = {name.lower(): f"{each.__module__}:{name}" for name, each in KINDS[kind].items()}
    assert project["entry-points"][f"openmdao_{kind}"] == expected


@pytest.mark.parametrize("name", KINDS["component"])
def test_a_component_has_the_listed_options_and_variables(name, options):
    kind, (given, *sides, _) = KINDS["component"][name], listed("Components")[name]
    assert kind.__module__.endswith(re.sub("(?<=.)(?=[A-Z])", "_", name).lower())
    assert set(quoted(given)) == own_options(kind)
    inputs, outputs = variables(kind, options)
    assert [set(inputs), set(outputs)] == [names(side) for side in sides]
    if "yaw_turbines" in inputs:
        inputs |= variables(kind, options | {"yaw_schedule": True})[0]
    for variable, found in (inputs | outputs).items():
        shape, unit = VARIABLES[variable]
        shape = options["grid"].shape if shape == "G" else tuple(SIZES[size] for size in shape.split(", "))
        assert (found["shape"], found["units"]) == (shape, unit) and found["desc"], variable


def test_every_listed_variable_is_some_components():
    used = {name for row in listed("Components").values() for cell in row[1:3] for name in names(cell)}
    assert VARIABLES.keys() == used | {"yaw_schedule"}


def test_the_modules_and_options_of_groups_and_drivers():
    for name, (module, *_) in (listed("Groups") | listed("Drivers")).items():
        assert (KINDS["group"] | KINDS["driver"])[name].__module__.endswith(f".{module.strip('`')}")
    for name, (_, given, _) in listed("Groups").items():
        assert set(quoted(given)) == own_options(KINDS["group"][name])


def test_the_keywords_of_build_problem():
    head = (ROOT / "docs/components.md").read_text(encoding="utf-8").partition("\n## ")[0]
    keywords = {name for first, *_ in rows(head) for name in quoted(first)}
    assert keywords | {"case", "flow"} == set(inspect.signature(build_problem).parameters)
