"""The `wind` section of a case file, and its tables."""

import math
from collections.abc import Collection
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from wfopt_mdao.io.sections import Section, fraction
from wfopt_mdao.io.tables import columns
from wfopt_mdao.io.tables.reader import is_table, note_unused, read_table
from wfopt_mdao.io.text import located
from wfopt_mdao.io.wind import wrg
from wfopt_mdao.io.wind.files import FIT_KEYS, read_wind_file, refuse_fit
from wfopt_mdao.io.wind.resource_grids import read_grid
from wfopt_mdao.plant.resource_grid import ResourceGrid
from wfopt_mdao.plant.rose import speed_edges
from wfopt_mdao.plant.turbine import Turbine
from wfopt_mdao.plant.turbulence import TurbulenceTable
from wfopt_mdao.plant.validation import Array, finite_vector, number
from wfopt_mdao.plant.wind import WindResource

_INTENSITY = "turbulence_intensity"
_OPTIONS = (_INTENSITY, "directions", "speeds", "interpolation", "height", "shear", "air_density")
WIND_KEYS = ("file", "grid", "mast", *FIT_KEYS, *_OPTIONS)
_FASTEST = 40  # m/s; no bin beyond it is added for the sake of a sheltered spot


def read_wind(case: Section, types: Collection[Turbine], notes: list[str]) -> WindResource:
    """The wind. By default, a rose of sectors gets the speeds at which any of `types` runs."""
    section = case.child("wind", case["wind"], WIND_KEYS)
    key = _grid_key(section)
    has_table = key is None or (key == "grid" and "file" in section)
    names_height = not has_table or str(section.values.get("file")).lower().endswith(".tab")
    options, turbulence = read_options(section, names_height, notes)
    grid = read_grid(case, section, key, notes) if key else None
    if "mast" in section and not (grid and has_table):
        raise section.error("a mast needs both the file of its wind and a grid", "mast")
    hubs = [each.hub_height for each in types]
    if grid is None:
        wind = read_wind_file(section, options, running_speeds(types), hubs, notes)
    elif has_table:
        grid = as_speedups(section, grid, notes)
        speeds = running_speeds(types, grid.fields["speedup"])
        wind = read_wind_file(section, options, speeds, () if grid.has_profile else hubs, notes)
        wind = wind.with_grid(grid)
    else:
        refuse_fit(section)
        wind = wind_from_grid(section, grid, options, types, notes)
    note_missing_speeds(section, types, notes)
    return wind.with_turbulence(turbulence) if turbulence else wind


def read_options(
    section: Section, names_height: bool, notes: list[str]
) -> tuple[dict[str, Any], TurbulenceTable | None]:
    """The options for the wind's constructor, and any table of turbulence.

    `names_height` says that the data bring a height, so that a shear needs none beside it.
    """
    options = section.given(*_OPTIONS)
    if tabulated := _is_table(options.get(_INTENSITY, 0)):
        del options[_INTENSITY]
    with section.located():  # on a stand-in table, so that a bad option is placed in the case file
        if _INTENSITY in options:
            options[_INTENSITY] = number(_INTENSITY, fraction(options[_INTENSITY]))
        WindResource.from_sectors([0], 1, 10, 2, **({"height": 1} | options if names_height else options))
    return options, _turbulence(section, notes) if tabulated else None


def note_missing_speeds(section: Section, types: Collection[Turbine], notes: list[str]) -> None:
    if "speeds" not in section:
        return
    low, high = speed_edges(np.unique(section["speeds"]).astype(float))[[0, -1]]
    first, last = min(each.cut_in for each in types), max(each.cut_out for each in types)
    if low > first + 1.5 or high < last - 1.5:
        notes.append(
            f"wind.speeds leaves out all wind below {low:g} and above {high:g} m/s, "
            f"though the turbines run from {first:g} to {last:g}"
        )


def _grid_key(section: Section) -> str | None:
    """The key that names a resource grid. A WAsP file may stand as the wind's `file`."""
    file = section.values.get("file")
    if not str(file[0] if isinstance(file, list) and file else file).lower().endswith(wrg.SUFFIXES):
        return "grid" if "grid" in section else None
    if "grid" in section:
        raise section.error("the file is a resource grid already; remove one of the two", "grid")
    return "file"


def running_speeds(types: Collection[Turbine], speedups: Array | float = 1.0) -> Array:
    """The whole speeds at which any type runs, on any spot."""
    first = min(each.cut_in for each in types) / max(np.nanmax(speedups), 1)
    last = max(each.cut_out for each in types)
    last = max(last, min(last / np.nanmin(speedups), _FASTEST))
    return np.arange(math.ceil(first), math.floor(last) + 1, dtype=float)


def wind_from_grid(
    section: Section,
    grid: ResourceGrid,
    options: dict[str, Any],
    types: Collection[Turbine],
    notes: list[str],
) -> WindResource:
    hubs = [each.hub_height for each in types]
    if grid.has_profile:
        options.setdefault("height", np.mean(hubs))
    elif grid.heights is not None and not options.get("shear") and np.ptp([*hubs, *grid.heights]) > 1:
        notes.append(f"the wind grid's speeds at {grid.heights[0]:g} m are used at every hub; set wind.shear")
    with section.located():
        if grid.is_climate:
            grid = replace(grid, reference_height=options.get("height"))
            options.setdefault(
                "speeds", running_speeds(types, grid.fields["weibull_a"] / grid.mean_climate[1])
            )
        return WindResource.from_grid(grid, **options)


def as_speedups(section: Section, grid: ResourceGrid, notes: list[str]) -> ResourceGrid:
    """The grid as speed-ups of the wind in the section's file."""
    if "interpolation" in section:
        grid = replace(grid, interpolation=section["interpolation"])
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
        return speedups_from_mast(grid, x, y, section.values.get("height"))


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
        if isinstance(given, dict):
            speeds = [number("a speed", speed, least=0) for speed in given]
            return TurbulenceTable(
                np.array([number(_INTENSITY, fraction(v)) for v in given.values()]), np.array(speeds)
            )
    path, axes = wind.file(_INTENSITY), (columns.SPEED, columns.DIRECTION)
    table = read_table(path, [(axis, columns.TURBULENCE) for axis in axes], notes, optional=axes)
    note_unused(path, table.unused, notes)
    values = table.numbers()
    with located(path):
        by: dict[str, Any] = {axis.name: values[axis] for axis in axes if axis in values}
        return TurbulenceTable(values[columns.TURBULENCE], **by, **wind.given("interpolation"))
