"""Turbines: described in the case file, in a file of ours, of FLORIS, windIO or WAsP, or bundled."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from wfopt_mdao.io.bundled import turbine_paths
from wfopt_mdao.io.sections import Section, as_sections
from wfopt_mdao.io.tables.reader import is_table
from wfopt_mdao.io.text import FileError, suffix_of
from wfopt_mdao.io.turbines.design import CLASS_KEYS, read_class, read_sound_power
from wfopt_mdao.io.turbines.floris import is_floris, read_floris
from wfopt_mdao.io.turbines.table import CURVE_KEYS, check_power, read_turbine_table
from wfopt_mdao.io.yaml_file import read_yaml, top_keys
from wfopt_mdao.plant.operation import STOP
from wfopt_mdao.plant.turbine import Turbine
from wfopt_mdao.plant.validation import one_of

_SETTINGS = ("diameter", "hub_height", "interpolation", "outside_table", "air_density", "yaw_power_exponent")
_KEYS = (*_SETTINGS, *CURVE_KEYS, "name", "sound_power", *CLASS_KEYS, "modes", "hub_heights")
MODE_KEYS = (*CURVE_KEYS, "sound_power")
_EARLY = 17  # m/s; below any usual cut-out, and above most rated speeds
_CHOICES = {"mode": "a WAsP .wtg file", "conditions": "a FLORIS file"}  # among the curves in a file
TURBINE_KEYS = (*_KEYS, "file", *_CHOICES)


def read_types(case: Section, notes: list[str], density: float | None = None) -> dict[str, Turbine]:
    """The types of a case file's `turbines` section. Each has its key for a name."""
    section = case.section("turbines").with_text_keys()
    return {name: replace(_described(section, name, density, notes), name=name) for name in section.values}


def read_turbine(
    owner: Section, types: Mapping[str, Turbine], notes: list[str], density: float | None = None
) -> Turbine:
    """The turbine that a `turbine` key names among `types`, or describes. `density` is the site's."""
    name = owner["turbine"]
    if not isinstance(name, dict) and str(name) in types:
        return types[str(name)]
    if types and isinstance(name, str) and not _is_file(name):
        with owner.located("turbine"):
            one_of("turbine", name, [*types, *turbine_paths()])
    turbine = _described(owner, "turbine", density, notes)
    if turbine.name in types:
        cause = f"a type under `turbines` is named {turbine.name!r} too; refer to it, or give this one a name"
        raise owner.error(cause, "turbine")
    return turbine


def _is_file(name: str) -> bool:
    return name not in turbine_paths() and (Path(name).suffix[1:].isalpha() or is_table(Path(name)))


def _described(owner: Section, key: str, density: float | None, notes: list[str]) -> Turbine:
    if isinstance(owner[key], str):
        return _from_file(_path(owner, key), owner.child(key, {}), density, notes)
    section = owner.section(key, TURBINE_KEYS)
    if "file" not in section:
        _allow_choice(section, None)
        if "table" not in section and (name := str(section.get("name"))) in turbine_paths():
            raise section.error(f"name is only a label; for the bundled turbine, write file: {name}", "name")
        return _from_table(section, notes)
    if "table" in section:
        raise section.error("give a turbine's file or its table, not both", "table")
    for name in section.given(*CURVE_KEYS):
        raise section.error("this key goes with a table, not with a turbine's file", name)
    return _from_file(_path(section, "file"), section, density, notes)


def _path(section: Section, key: str) -> Path:
    name, bundled = str(section[key]), turbine_paths()
    if not _is_file(name):
        with section.located(key):
            return bundled[one_of("bundled turbine", name, bundled)]
    if is_table(path := section.file(key)) or path.suffix.lower() in (".csv", ".tsv"):
        raise section.error(
            f"a table needs its sizes, and the key table: {{diameter: ..., hub_height: ..., table: {name}}}",
            key,
        )
    return path


def _from_file(path: Path, section: Section, density: float | None, notes: list[str]) -> Turbine:
    """The file's turbine, with what `section` picks and overrides."""
    if suffix_of(path) == ".wtg":
        from wfopt_mdao.io.turbines.wtg import read_wtg  # brings the XML parser

        _allow_choice(section, "mode")
        check_power(turbine := read_wtg(path, section, density, notes), path, "PowerOutput (W)", notes)
    elif "performance" in (keys := top_keys(path)) or keys >= {"components", "assembly"}:
        from wfopt_mdao.io.windio.nodes import load  # few cases need them
        from wfopt_mdao.io.windio.turbines import read_plant_turbine

        _allow_choice(section, None)
        turbine = read_plant_turbine(load(path, notes), notes)
    elif is_floris(values := read_yaml(path, notes)):
        _allow_choice(section, "conditions")
        check_power(turbine := read_floris(Section(path, values), section, notes), path, "power", notes)
    elif isinstance(values, dict) and {"farm", "flow_field"} <= values.keys():
        raise FileError(
            path,
            cause=(
                "is a whole FLORIS farm; name the file of its turbine_type instead, "
                "or the farm by the key floris"
            ),
        )
    else:
        _allow_choice(section, None)
        turbine = _from_table(as_sections(path, values, _KEYS), notes)
    changed = _overridden(turbine, section, notes)
    if changed.diameter != turbine.diameter:
        check_power(changed, section.path, f"{section.name}.diameter", notes)
    return changed


def _from_table(section: Section, notes: list[str]) -> Turbine:
    turbine = _overridden(read_turbine_table(section, notes), section, notes)
    check_power(turbine, section.file("table"), "column power_kw", notes)
    if turbine.outside_table == "zero" and turbine.wind_speed[-1] < _EARLY and turbine.power[-1] > 0:
        notes.append(
            f"{section.file('table').name} ends at {turbine.wind_speed[-1]:g} m/s, "
            "so stronger wind yields nothing; list the speeds up to cut-out"
        )
    return turbine


def _overridden(turbine: Turbine, section: Section, notes: list[str]) -> Turbine:
    given: dict[str, Any] = section.given(*_SETTINGS, "hub_heights") | {
        "wind_class": read_class(section) or turbine.wind_class
    }
    if "sound_power" in section:
        given["sound_power"] = read_sound_power(section, notes)
    with section.located():
        turbine = replace(turbine, name=str(section.get("name", turbine.name)), **given)
    modes = section.section("modes").with_text_keys()
    if STOP in modes:
        raise modes.error(f"every turbine has the mode {STOP} already; give this one another name", STOP)
    found = {name: _mode(turbine, modes.section(name, MODE_KEYS), name, notes) for name in modes.values}
    return replace(turbine, modes=found) if found else turbine


def _mode(turbine: Turbine, section: Section, name: str, notes: list[str]) -> Turbine:
    """The same machine on another table. Without a sound power of its own, it is as loud as ever."""
    sizes = {key: getattr(turbine, key) for key in _SETTINGS}
    mode = _from_table(replace(section, values={**section.values, **sizes}), notes)
    return replace(mode, name=f"{turbine.name} {name}", sound_power=mode.sound_power or turbine.sound_power)


def _allow_choice(section: Section, allowed: str | None) -> None:
    for key in section.given(*_CHOICES).keys() - {allowed}:
        raise section.error(f"this key picks among the curves of {_CHOICES[key]}; remove it", key)
