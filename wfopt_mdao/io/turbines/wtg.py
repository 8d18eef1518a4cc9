"""WAsP's turbine files (`.wtg`): XML with a performance table for each air density and mode."""

from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.io.containers import parse_xml
from wfopt_mdao.io.sections import Section
from wfopt_mdao.io.tables.numerals import parse_simple
from wfopt_mdao.io.text import FileError, located, read_text
from wfopt_mdao.plant.turbine import STANDARD_DENSITY, Turbine
from wfopt_mdao.plant.validation import InputError, number, whole_number


def read_wtg(path: Path, choices: Section, site: float | None, notes: list[str]) -> Turbine:
    """The turbine. Where the file offers several, `choices` gives `air_density`, `mode` and `hub_height`.

    The default table is the nearest to the density of the `site`.
    """
    root = parse_xml(path, read_text(path, notes), "XML")
    tables = root.findall("{*}PerformanceTable")
    if root.tag.rpartition("}")[2] != "WindTurbineGenerator" or not tables:
        raise FileError(path, cause="is no WindTurbineGenerator with a PerformanceTable, as WAsP writes")
    with located(path):
        diameter = _number(root, "RotorDiameter")
        densities = [_number(table, "AirDensity") for table in tables]
        suggested = root.iterfind("{*}SuggestedHeights/{*}Height")
        heights = sorted({_parsed("Height", height.text or "") for height in suggested} - {0})
    if "hub_height" not in choices and len(heights) != 1:
        found = f"the hub heights {_listed(heights)} m" if heights else "no hub height"
        raise choices.error(f"{path.name} suggests {found}; write {{file: {path.name}, hub_height: ...}}")
    with choices.located("hub_height" if "hub_height" in choices else None):
        height = number(
            "hub_height", choices["hub_height"] if "hub_height" in choices else heights[0], above=0
        )
    index = _chosen(path, tables, densities, choices, site, notes)
    with located(path, f"PerformanceTable {index + 1}"):
        speed, power, ct = _curves(path, tables[index], notes)
        name = root.get("Description", "").strip() or path.stem
        return Turbine(diameter, height, speed, power, ct, name, air_density=densities[index])


def _chosen(
    path: Path,
    tables: list[Element],
    densities: list[float],
    choices: Section,
    site: float | None,
    notes: list[str],
) -> int:
    offered = sorted(set(densities))
    with choices.located("air_density"):
        wanted = number("air_density", choices.get("air_density", site or STANDARD_DENSITY))
        density = min(offered, key=lambda each: abs(each - wanted))
        if "air_density" in choices and abs(density - wanted) > 1e-6:
            raise InputError(
                f"{path.name} has tables for {_listed(offered)} kg/m³; pick the nearest, "
                "and give the site's own as wind.air_density"
            )
    if "air_density" not in choices and len(offered) > 1:
        notes.append(
            f"{path.name}: of its tables for {offered[0]:g} to {offered[-1]:g} kg/m³, that for {density:g} "
            "is used; the turbine's air_density picks another"
        )
    modes = [index for index, each in enumerate(densities) if each == density]
    with choices.located("mode" if "mode" in choices else None):
        mode = whole_number("mode", choices["mode"], least=1) if "mode" in choices else None
        if (mode is None and len(modes) > 1) or (mode or 1) > len(modes):
            comments = (tables[index].findtext("{*}Comments", "").strip()[:40] for index in modes)
            listed = ", ".join(f"{k} ({comment or 'unnamed'})" for k, comment in enumerate(comments, 1))
            raise InputError(f"at {density:g} kg/m³, {path.name} has the modes {listed}; pick one by `mode`")
    return modes[(mode or 1) - 1]


def _curves(path: Path, table: Element, notes: list[str]) -> tuple[Array, Array, Array]:
    """Speed, power in W and CT, from cut-in to cut-out."""
    keys = ("WindSpeed", "PowerOutput", "ThrustCoEfficient")
    points = sorted([_number(point, key) for key in keys] for point in table.iterfind(".//{*}DataPoint"))
    if len(points) < 2:
        raise InputError("it needs two or more DataPoint elements")
    speed, power, ct = np.array(points).T
    for repeated in speed[1:][np.diff(speed) == 0]:
        raise InputError(f"WindSpeed {repeated:g} is given twice")
    ignored = []
    if _number(table, "StationaryThrustCoEfficient", 0):
        ignored.append("the thrust of a stopped rotor")
    if (strategy := table.find("{*}StartStopStrategy")) is not None:
        start = _number(strategy, "LowSpeedCutIn", speed[0])
        stop = _number(strategy, "HighSpeedCutOut", 0) or speed[-1]
        other_way = _number(strategy, "LowSpeedCutOut", start), _number(strategy, "HighSpeedCutIn", stop)
        if other_way != (start, stop):
            ignored.append("hysteresis at cut-in and cut-out")
        if start >= stop:
            raise InputError(f"LowSpeedCutIn, {start:g}, is not below HighSpeedCutOut, {stop:g}")
        if stop > speed[-1]:
            notes.append(f"{path.name}: the table ends at {speed[-1]:g} m/s, before the cut-out of {stop:g}")
        kept = np.unique(speed.clip(start, stop))
        speed, power, ct = kept, np.interp(kept, speed, power), np.interp(kept, speed, ct)
    if ignored:
        notes.append(f"{path.name}: not modelled: {'; '.join(ignored)}")
    return speed, power, ct


def _number(element: Element, key: str, default: float | None = None) -> float:
    """An attribute, in any letter case: programs differ on `ThrustCoEfficient`."""
    for name, text in element.attrib.items():
        if name.lower() == key.lower():
            return _parsed(key, text)
    if default is None:
        raise InputError(f"a {element.tag.rpartition('}')[2]} has no {key}")
    return default


def _parsed(name: str, text: str) -> float:
    if not np.isfinite(value := parse_simple(text, ".")):
        raise InputError(f"{name} must be a number with a decimal point, not {text[:40]!r}")
    return value


def _listed(values: list[float]) -> str:
    return ", ".join(f"{value:g}" for value in values)
