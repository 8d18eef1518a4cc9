"""The reference pages are those of today's code. The exports and entry points list every system."""

import inspect
import re
import tomllib
from importlib import import_module
from pkgutil import walk_packages

import openmdao.api as om
import pytest
from openmdao.core.component import Component
from openmdao.core.driver import Driver

from docs import make_reference
from tests.docs.pages import PAGES, ROOT, rows
from wfopt_mdao.optimization.drivers.base import VectorDriver

KINDS = {
    "component": ("wfopt_mdao.components", Component),
    "group": ("wfopt_mdao.groups", om.Group),
    "driver": ("wfopt_mdao.optimization.drivers", Driver),
}


def classes(package, base):
    path = import_module(package).__path__
    modules = [import_module(each.name) for each in walk_packages(path, f"{package}.")]
    return {
        name: kind
        for module in modules
        for name, kind in inspect.getmembers(module, inspect.isclass)
        if issubclass(kind, base) and kind.__module__ == module.__name__ and kind is not VectorDriver
    }


@pytest.mark.parametrize("kind", KINDS)
def test_all_are_exported_and_are_entry_points(kind):
    found, exported = classes(*KINDS[kind]), make_reference.exported(KINDS[kind][0])
    assert found == {name: each for name, each in exported.items() if inspect.isclass(each)}
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    expected = {name.lower(): f"{each.__module__}:{name}" for name, each in found.items()}
    assert project["entry-points"][f"openmdao_{kind}"] == expected


@pytest.mark.parametrize("page", make_reference.PAGES)
def test_the_reference_is_up_to_date(page):
    assert PAGES[page] == make_reference.PAGES[page](), "run docs/make_reference.py"


def test_every_option_and_variable_is_described():
    assert not [row for row in rows(PAGES["components.md"]) if not row[-1]]


def test_a_variable_has_one_shape_and_unit_everywhere():
    found = {
        (row[0], *row[2:4]) for row in rows(PAGES["components.md"]) if re.fullmatch("(in|out)put", row[1])
    }
    assert ("`x_turbines`", "N", "`m`") in found
    assert len(found) == len({name for name, *_ in found})
