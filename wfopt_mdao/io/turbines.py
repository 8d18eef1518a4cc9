"""Turbines: described in the case file, in a file of their own, or bundled."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

import numpy as np

from wfopt_mdao.io.bundled import turbine_paths
from wfopt_mdao.io.columns import CT, POWER, WIND_SPEED
from wfopt_mdao.io.sections import Section, read_sections
from wfopt_mdao.io.tables import read_table
from wfopt_mdao.io.text import FileError, located
from wfopt_mdao.plant.turbine import Turbine
from wfopt_mdao.plant.validation import one_of

_SETTINGS = ("diameter", "hub_height", "interpolation", "outside_table", "air_density", "yaw_power_exponent")
_KEYS = (*_SETTINGS, "table", "name")
_BETZ = 16 / 27


def read_types(case: Section, notes: list[str]) -> dict[str, Turbine]:
    """The types of a case file's `turbines` section. Each has its key for a name."""
    section = case.section("turbines").with_text_keys()
    return {name: replace(_described(section, name, notes), name=name) for name in section.values}


def read_turbine(owner: Section, types: Mapping[str, Turbine], notes: list[str]) -> Turbine:
    """The turbine that a `turbine` key names among `types`, or describes."""
    name = owner["turbine"]
    if not isinstance(name, dict) and str(name) in types:
        return types[str(name)]
    if types and isinstance(name, str) and not _is_file(name):
        with owner.located("turbine"):
            one_of("turbine", name, [*types, *turbine_paths()])
    turbine = _described(owner, "turbine", notes)
    if turbine.name in types:
        cause = f"a type under `turbines` is named {turbine.name!r} too; refer to it, or give this one a name"
        raise owner.error(cause, "turbine")
    return turbine


def _is_file(name: str) -> bool:
    return name not in turbine_paths() and Path(name).suffix[1:].isalpha()


def _described(owner: Section, key: str, notes: list[str]) -> Turbine:
    if isinstance(owner[key], str):
        return _from_file(owner, key, notes)
    section = owner.section(key, (*_KEYS, "file"))
    if "file" not in section:
        return _from_table(section, notes)
    if "table" in section:
        raise section.error("give a turbine's file or its table, not both", "table")
    turbine = _from_file(section, "file", notes)
    with section.located():
        name = str(section.given("name").get("name", turbine.name))
        return replace(turbine, name=name, **section.given(*_SETTINGS))


def _from_file(section: Section, key: str, notes: list[str]) -> Turbine:
    name, bundled = str(section[key]), turbine_paths()
    if not _is_file(name):
        with section.located(key):
            path = bundled[one_of("bundled turbine", name, bundled)]
    elif (path := section.file(key)).suffix.lower() == ".csv":
        raise section.error(
            f"a table needs its sizes: {{diameter: ..., hub_height: ..., table: {name}}}", key
        )
    return _from_table(read_sections(path, _KEYS, notes), notes)


def _from_table(section: Section, notes: list[str]) -> Turbine:
    path = section.file("table")
    values = read_table(path, [(WIND_SPEED, POWER, CT)], notes).numbers()
    speed, power, ct = (values[column] for column in (WIND_SPEED, POWER, CT))
    order = np.argsort(speed)
    with located(path):  # with stand-in sizes, so that a fault of the table is placed in the table
        curves = Turbine(1, 1, speed[order], power[order], ct[order])
    with section.located():
        settings = {"diameter": section["diameter"], "hub_height": section["hub_height"]}
        name = str(section.given("name").get("name", path.stem))
        turbine = replace(curves, name=name, **settings | section.given(*_SETTINGS))
    in_wind = turbine.air_density * np.pi / 8 * turbine.diameter**2 * speed**3
    cp = np.max(power[speed > 0] / in_wind[speed > 0])
    finding = f"the power coefficient peaks at {cp:.3g} for a rotor of {turbine.diameter:g} m"
    if not 0.01 < cp < 10:  # a wrong prefix errs by 1,000
        raise FileError(path, "column power_kw", f"{finding}; check the power's unit and the diameter")
    if cp > _BETZ:
        notes.append(f"{path.name}: {finding}, above the Betz limit")
    return turbine
