"""The `wind` section of a case file."""

from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from wfopt_mdao.io.maps.coordinates import GlobePoint
from wfopt_mdao.io.sections import Section, fraction
from wfopt_mdao.io.tables import columns
from wfopt_mdao.io.tables.reader import TABLE_KEYS, TableFile, is_table, note_unused, read_table
from wfopt_mdao.io.text import located
from wfopt_mdao.io.wind import wrg
from wfopt_mdao.io.wind.data import WindData
from wfopt_mdao.io.wind.doubts import speeds_notes
from wfopt_mdao.io.wind.files import read_wind_file
from wfopt_mdao.io.wind.making import FIT_KEYS, make_wind, turned
from wfopt_mdao.io.wind.resource_grids import read_grid
from wfopt_mdao.plant.climate.turbulence import TurbulenceTable
from wfopt_mdao.plant.resource_grid import ResourceGrid
from wfopt_mdao.plant.turbine import Turbine
from wfopt_mdao.plant.validation import finite_vector, number, one_of
from wfopt_mdao.plant.wind import TURBULENCE, WindResource

_INTENSITY = "turbulence_intensity"
_OPTIONS = (_INTENSITY, "directions", "speeds", "interpolation", "height", "shear", "air_density")
WIND_KEYS = (
    "file",
    "grid",
    "mast",
    *FIT_KEYS,
    *_OPTIONS,
    *TABLE_KEYS,
    "north",
    "time_zone",
    "roughness",
    "direction_uncertainty",
)
_SAME_NORTH = 1.0  # degrees


def read_wind(
    case: Section,
    types: Collection[Turbine],
    notes: list[str],
    place: GlobePoint | None = None,
    imported: WindData | None = None,
) -> WindResource:
    """The wind at `place`, from the section's files, or else from another tool's `imported` data.

    By default, a rose of sectors gets the speeds at which any of `types` runs.
    """
    section = case.section("wind", WIND_KEYS) if imported else case.child("wind", case["wind"], WIND_KEYS)
    own, turbulence = _options(section, notes)
    for key in section.given(*TABLE_KEYS, "roughness") if "file" not in section else ():
        raise section.error(
            "this key goes beside the wind's file; for a grid, write grid: {file: ..., ...}", key
        )
    height = own.get("height") or float(np.mean([each.hub_height for each in types]))
    data = _with_grid(imported or _from_files(case, section, height, place, notes), case, section, notes)
    if _INTENSITY in section:
        data.turbulence = turbulence
    elif imported and not data.turbulence and _INTENSITY not in data.options:
        notes.append(f"the wind gives no turbulence intensity, so {TURBULENCE} is assumed")
    if degrees := _turn_to_grid(section, place, notes):
        data = turned(data, degrees)
    wind = make_wind(data, section, own, types, notes)
    notes += speeds_notes(section, types)
    if data.turbulence is None:
        return wind
    return wind.with_turbulence(replace(data.turbulence, **section.given("interpolation")))


def _options(section: Section, notes: list[str]) -> tuple[dict[str, Any], TurbulenceTable | None]:
    """The options for the wind's constructor, and any table of turbulence."""
    options = section.given(*_OPTIONS)
    if tabulated := _is_table(options.get(_INTENSITY, 0)):
        del options[_INTENSITY]
    with section.located():  # on a stand-in table, so that a bad option is placed in the case file
        if _INTENSITY in options:
            options[_INTENSITY] = number(_INTENSITY, fraction(options[_INTENSITY]))
        trial: dict[str, Any] = {"height": 1, **options}
        WindResource.from_sectors([0], 1, 10, 2, **trial)
    return options, _turbulence(section, notes) if tabulated else None


def _from_files(
    case: Section, section: Section, height: float, place: GlobePoint | None, notes: list[str]
) -> WindData:
    """A resource grid may stand alone, and a WAsP file of one may stand as the wind's `file`."""
    file = section.values.get("file")
    if str(file[0] if isinstance(file, list) and file else file).lower().endswith(wrg.SUFFIXES):
        if "grid" in section:
            raise section.error("the file is a resource grid already; remove one of the two", "grid")
        return WindData(section, "grid", grid=read_grid(case, section, "file", notes))
    if "grid" in section and "file" not in section:
        return WindData(section, "grid", grid=read_grid(case, section, "grid", notes))
    return read_wind_file(section, height, place, notes)


def _with_grid(data: WindData, case: Section, section: Section, notes: list[str]) -> WindData:
    """With the section's grid as speed-ups of the data."""
    if data.kind == "grid" and data.source is not section:
        for key in section.given("grid", "mast"):
            raise section.error("the wind is a resource grid already; remove this key", key)
    if data.kind != "grid" and "grid" in section:
        height = data.measured_at or section.get("height")
        return replace(
            data, grid=_as_speedups(section, read_grid(case, section, "grid", notes), height, notes)
        )
    if "mast" in section:
        raise section.error("a mast needs both the file of its wind and a grid", "mast")
    return data


def _as_speedups(
    section: Section, grid: ResourceGrid, height: float | None, notes: list[str]
) -> ResourceGrid:
    if "mast" not in section:
        if grid.is_climate:
            cause = (
                "the grid is a climate by itself: remove file, or say where its wind holds by mast: [x, y]"
            )
            raise section.error(cause, "grid")
        return grid
    from wfopt_mdao.geometry.terrain.resource import speedups_from_mast  # only a mast needs it

    if grid.is_climate and grid.has_profile and section.values.get("shear"):
        raise section.error("a grid of several heights holds the shear already; remove this key", "shear")
    notes.append(
        "the wind grid gives speed-ups from the mast; frequencies and spread are the mast's everywhere"
    )
    with section.located("mast"):
        x, y = finite_vector("mast", section.items("mast"), 2)
        return speedups_from_mast(replace(grid, interpolation="linear"), x, y, height)


def _turn_to_grid(section: Section, place: GlobePoint | None, notes: list[str]) -> float:
    """The degrees to add to the data's directions, since the flow takes the map's y for north."""
    with section.located("north"):
        north = one_of("north", section.get("north", "grid"), ("geographic", "grid"))
    if north == "geographic":
        if place is None:
            cause = (
                "true north is not known here; give the site a crs, and for one other than UTM, "
                "the extra 'gis'"
            )
            raise section.error(cause, "north")
        notes.append(
            f"the wind is turned by {-place.convergence:+.2f}° to grid north, to which all results refer"
        )
        return -place.convergence
    if place and "north" not in section and abs(place.convergence) > _SAME_NORTH:
        notes.append(
            f"grid north lies {abs(place.convergence):.1f}° "
            f"{'east' if place.convergence > 0 else 'west'} of true "
            "north here, and the wind is taken to refer to it; for a mast or a reanalysis, write wind.north: "
            "geographic, and else grid"
        )
    return 0.0


def _is_table(value: object) -> bool:
    """Text that ends in no letter, such as `6%`, is a number, not the name of a file."""
    if isinstance(value, str):
        return value[-1:].isalpha() or is_table(Path(value))
    return isinstance(value, list | dict)


def _turbulence(wind: Section, notes: list[str]) -> TurbulenceTable:
    """From a list with a value for each of `speeds`, from {speed: value}, or from a file."""
    given = wind[_INTENSITY]
    with wind.located(_INTENSITY):
        if isinstance(given, list):
            if len(given) != len(wind.values.get("speeds") or ()):
                cause = "a list needs one value for each of wind.speeds; or give {speed: intensity, ...}"
                raise wind.error(cause, _INTENSITY)
            given = dict(zip(wind["speeds"], given, strict=True))
        if isinstance(given, dict) and "file" not in given:
            speeds = [number("a speed", speed, least=0) for speed in given]
            return TurbulenceTable(
                np.array([number(_INTENSITY, fraction(v)) for v in given.values()]), np.array(speeds)
            )
    source, axes = TableFile.of(wind, _INTENSITY), (columns.SPEED, columns.DIRECTION)
    table = read_table(source, [(axis, columns.TURBULENCE) for axis in axes], notes, axes, matrix=_INTENSITY)
    note_unused(table.path, table.unused, notes)
    values = table.numbers()
    with located(table.path):
        by: dict[str, Any] = {axis.name: values[axis] for axis in axes if axis in values}
        return TurbulenceTable(values[columns.TURBULENCE], **by)
