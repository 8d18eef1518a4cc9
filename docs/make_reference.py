"""Write the reference pages of the API and of the components, from the code."""

import ast
import inspect
import re
import textwrap
from dataclasses import replace
from functools import cache
from importlib import import_module
from pathlib import Path
from typing import Any

import numpy as np
import openmdao.api as om
from openmdao.core.driver import Driver

from wfopt_mdao import Case, Layout, ResourceGrid, Terrain, Turbine, WakeSettings, WindResource
from wfopt_mdao.economics import route
from wfopt_mdao.flow import CandidateFlow
from wfopt_mdao.geometry import FitWeights, SplineGrid, Svdd
from wfopt_mdao.plant import Collection, Economics
from wfopt_mdao.plant.market import Market
from wfopt_mdao.plant.siting import FlickerRules, NoiseRules, Receptors, Suitability, WindClass
from wfopt_mdao.plant.sound import SoundPower

FOLDER = Path(__file__).parent / "reference"
PLAIN = [
    "wfopt_mdao",
    *(
        f"wfopt_mdao.{name}"
        for name in ["plant", "flow", "geometry", "economics", "optimization", "io", "report"]
    ),
]
SYSTEMS = [f"wfopt_mdao.{name}" for name in ("groups", "components", "optimization.drivers")]
PACKAGES = PLAIN + SYSTEMS
MADE = "<!-- Made from the code by docs/make_reference.py. -->"
# Each size of the sample differs from the others, so a shape's numbers tell what they count.
SIZES = {
    1: "1",
    2: "D",
    3: "P",
    4: "S",
    5: "N",
    6: "C",
    7: "K",
    8: "M",
    9: "Q",
    10: "T",
    11: "R",
    20: "S × N",
}
API = """# Functions and classes

Import each name from the package that it is listed under. `Array` is a NumPy array of floats.
Lengths are in m, power in W, energy in Wh and angles in degrees, unless a name says otherwise.
The OpenMDAO systems and drivers are in [Components](components.md)."""
COMPONENTS = """# Components

This page lists every OpenMDAO group, component and driver, and
[Compose a larger model](../how-to/compose.md) shows them at work. All partials are analytic. The variables
are those of a case that has every feature, so yours may have fewer, and `free` adds more.

In a shape, N counts the case's own turbines, and M those with the fixed turbines after them. C counts the
wind's conditions, T the speeds of the turbine's table, R receptors, S substations, K candidates, P pairs,
and Q points in D dimensions. G is the shape of a spline's grid."""


def exported(package: str) -> dict[str, Any]:
    module = import_module(package)
    return {name: getattr(module, name) for name in module.__all__}


@cache
def shown_methods() -> set[str]:
    """Those that the rest of the manual or a run script calls. Any other is internal."""
    pages = [path for path in FOLDER.parent.rglob("*.md") if path.name not in (*PAGES, "architecture.md")]
    text = "".join(
        path.read_text(encoding="utf-8") for path in (*pages, *FOLDER.parents[1].glob("run_scripts/*.py"))
    )
    return {"__init__", *re.findall(r"(?<=[.`])[a-z]\w+(?=\()", text), "contains"}


def signature(function: ast.FunctionDef) -> str:
    """As the source has it, without `self`."""
    arguments = re.sub(r"^(self|cls)(, |$)", "", ast.unparse(function.args))
    returned = f" -> {ast.unparse(function.returns)}" if function.returns else ""
    if any("property" in ast.unparse(each) for each in function.decorator_list):
        return function.name + returned.replace(" ->", ":")
    return f"{function.name}({arguments}){returned}"


def described(name: str, thing: Any) -> list[str]:
    source = inspect.getsource(thing)
    (node,) = ast.parse(source).body
    assert isinstance(node, ast.ClassDef | ast.FunctionDef)
    parts = [f"### `{name}`"]
    if isinstance(node, ast.FunctionDef):
        line = textwrap.fill(signature(node), 100, subsequent_indent="    ")
        return [*parts, f"```py\n{line}\n```", ast.get_docstring(node) or ""]
    given = [each for each in node.body if isinstance(each, ast.AnnAssign) and ast.unparse(each)[0] != "_"]
    lines = [line for each in given for line in source.splitlines()[each.lineno - 1 : each.end_lineno]]
    lines = [
        re.sub(
            r"field\(default(_factory)?=([^,)]*).*?\)(?=$|  #)",
            lambda found: found[2] + "()" * bool(found[1]),
            line,
        )
        for line in lines
    ]
    parts += [
        ast.get_docstring(node) or "",
        "```py\n" + textwrap.dedent("\n".join(lines)) + "\n```" if lines else "",
    ]
    methods = [
        each for each in node.body if isinstance(each, ast.FunctionDef) and each.name in shown_methods()
    ]
    items = (
        (
            f"- `{signature(each).replace('__init__', name).removesuffix(' -> None')}` "
            f"{' '.join((ast.get_docstring(each) or '').split())}"
        ).strip()
        for each in methods
    )
    return [*parts, "\n".join(items)]


def api_page() -> str:
    parts = [API, MADE]
    for package in PLAIN:
        parts += [
            f"## `{package}`",
            (import_module(package).__doc__ or "").partition("\n")[0].partition(" Begin")[0],
        ]
        for name, thing in exported(package).items():
            parts += [] if name.endswith("Driver") else described(name, thing)
    return "\n\n".join(filter(None, parts)) + "\n"


def sample_options() -> dict[str, Any]:
    """A value for each option that a component needs, such that it has all the variables that it can."""
    speeds, axis, points = (
        np.linspace(3, 25, 10),
        np.linspace(-3000, 6000, 4),
        np.outer(np.arange(11), [600.0, 50]),
    )
    sound = SoundPower(np.array([10.0]), np.array([105.0]))
    turbine = Turbine(100, 90, speeds, np.minimum(2000 * speeds**3, 3e6), np.full(10, 0.7), sound_power=sound)
    hills = ResourceGrid(axis, axis, direction=[0], speedup=np.linspace(1, 1.1, 16).reshape(4, 4, 1))
    plain = Case(
        turbine=turbine, wind=WindResource(60 * np.arange(6), 9, 1 / 6), layout=Layout(*points[:5].T)
    )
    case = replace(
        plain,
        wind=plain.wind.with_grid(hills),
        wake=WakeSettings("bastankhah2016"),
        fixed={"Old": Layout(*points[5:8].T)},
        receptors=Receptors(*(points + 900).T),
        noise=NoiseRules(),
        flicker=FlickerRules(latitude=50),
        suitability=Suitability(wind_class=WindClass("IIA")),
        market=Market(80),
    )
    return {
        "case": case,
        "economics": Economics(depth=30),
        "terrain": Terrain(axis, axis, np.full((4, 4), -30.0)),
        "network": route(points[:5], None, 3e6, Collection(points[:4] - 700), "quick"),
        "flow": CandidateFlow(plain, points[:7]),
        "svdd": Svdd.fit([[0, 0], [900, 0], [0, 900]], width=1000),
        "cells": np.arange(10).reshape(5, 2),
        "pairs": [[0, 1], [1, 2], [2, 3]],
        "weights": FitWeights(),
        **dict.fromkeys(("grid", "boundary", "shape"), SplineGrid.around([0, 0], [600, 600], cell=50)),
        **{"n_turbines": 5, "n_substations": 4, "n_candidates": 7, "n_points": 9},
        **{"min_spacing": 200, "keep": "inside", "power_turbines": True},
    }


def own_options(kind: Any) -> dict[str, dict[str, Any]]:
    bases = (om.Group, om.ImplicitComponent, om.ExplicitComponent, om.pyOptSparseDriver, Driver)
    base = next(each for each in bases if issubclass(kind, each))
    if base is om.pyOptSparseDriver:  # which cannot be made without pyOptSparse
        return own_options(exported(SYSTEMS[-1])["SlsqpDriver"])
    return {name: about for name, about in kind().options._dict.items() if name not in base().options}


def variables(kind: Any, options: dict[str, Any]) -> list[list[str]]:
    if kind.__name__ == "WeightedMean":
        options = {"weights": (0.5, 0.5), "shape": (6,), "units": "W"}
    component = kind(**{name: options[name] for name in own_options(kind).keys() & options.keys()})
    problem = om.Problem(reports=False)
    problem.model.add_subsystem("part", component)
    problem.setup()
    return [
        [
            f"`{name}`",
            side,
            shape_text(about["shape"]),
            f"`{about['units']}`" if about["units"] else "",
            about["desc"],
        ]
        for side in ("input", "output")
        for name, about in component.get_io_metadata(side, ["units", "desc", "shape"]).items()
    ]


def shape_text(shape: tuple[int, ...]) -> str:
    return ", ".join(SIZES[size] for size in shape) if SIZES.keys() >= {*shape} else "G"


def table(header: list[str], rows: list[list[str]]) -> str:
    return (
        "\n".join(f"| {' | '.join(row)} |" for row in (header, ["---"] * len(header), *rows)) if rows else ""
    )


def components_page() -> str:
    parts, options = [COMPONENTS, MADE], sample_options()
    for package in SYSTEMS:
        parts.append(f"## `{package}`")
        for name, kind in exported(package).items():
            if not inspect.isclass(kind):
                parts += described(name, kind)
                continue
            rows = [
                [
                    f"`{option}`",
                    f"`{about['val']!r}`" if isinstance(about["val"], int | float | str) else "",
                    about["desc"],
                ]
                for option, about in own_options(kind).items()
            ]
            parts += [
                f"### `{name}`",
                inspect.cleandoc(kind.__doc__ or ""),
                table(["Option", "Default", "Meaning"], rows),
            ]
            if package.endswith("components"):
                parts.append(
                    table(["Variable", "Side", "Shape", "Unit", "Meaning"], variables(kind, options))
                )
    return "\n\n".join(filter(None, parts)) + "\n"


PAGES = {"api.md": api_page, "components.md": components_page}

if __name__ == "__main__":
    for file, page in PAGES.items():
        (FOLDER / file).write_text(page(), encoding="utf-8")
