"""The wind of another tool's file, under the options of a case's `wind` section."""

from collections.abc import Collection
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from wfopt_mdao.io.sections import Section
from wfopt_mdao.io.wind.files import note_height, note_mean_speed, refuse_fit, wind_from_series
from wfopt_mdao.io.wind.resource_grids import read_grid
from wfopt_mdao.io.wind.section import (
    WIND_KEYS,
    as_speedups,
    note_missing_speeds,
    read_options,
    running_speeds,
    wind_from_grid,
)
from wfopt_mdao.plant.resource_grid import ResourceGrid
from wfopt_mdao.plant.rose import speed_edges
from wfopt_mdao.plant.turbine import Turbine
from wfopt_mdao.plant.turbulence import TurbulenceTable
from wfopt_mdao.plant.validation import Array
from wfopt_mdao.plant.wind import TURBULENCE, WindResource

_INTENSITY = "turbulence_intensity"


@dataclass
class WindData:
    source: Section  # where its faults are placed
    kind: str  # sectors, bins, series, or a grid of climates
    columns: tuple[Array, ...] = ()  # for that kind's constructor of `WindResource`
    options: dict[str, Any] = field(default_factory=dict)  # for the same
    turbulence: TurbulenceTable | None = None
    grid: ResourceGrid | None = None
    listed_speeds: Array | None = None  # beside a Weibull distribution


def imported_wind(data: WindData, top: Section, types: Collection[Turbine], notes: list[str]) -> WindResource:
    section = top.section("wind", WIND_KEYS)
    own, turbulence = read_options(section, True, notes)
    turbulence = turbulence if _INTENSITY in section else data.turbulence
    options = data.options | own
    turbulence = turbulence and replace(turbulence, **section.given("interpolation"))
    if not turbulence and _INTENSITY not in options:
        notes.append(f"the wind gives no turbulence intensity, so {TURBULENCE} is assumed")
    if data.kind != "series":
        refuse_fit(section)
    if data.kind == "grid":
        assert data.grid
        for key in section.given("grid", "mast"):
            raise section.error("the wind is a resource grid already; remove this key", key)
        _offer_speeds(data, options, running_speeds(types), notes)
        wind = wind_from_grid(section if own else data.source, data.grid, options, types, notes)
    else:
        wind = _uniform(data, section, options, types, _local_speedups(data, top, section, notes), notes)
    note_missing_speeds(section, types, notes)
    return wind.with_turbulence(turbulence) if turbulence else wind


def _local_speedups(data: WindData, top: Section, section: Section, notes: list[str]) -> ResourceGrid | None:
    if "grid" in section:
        return as_speedups(section, read_grid(top, section, "grid", notes), notes)
    if "mast" in section:
        raise section.error("a mast needs a grid", "mast")
    return data.grid and replace(data.grid, **section.given("interpolation"))


def _uniform(
    data: WindData,
    section: Section,
    options: dict[str, Any],
    types: Collection[Turbine],
    grid: ResourceGrid | None,
    notes: list[str],
) -> WindResource:
    speeds = running_speeds(types, grid.fields["speedup"] if grid else 1.0)
    with data.source.located():
        if data.kind == "series":
            wind = wind_from_series(section, data.columns, options, speeds, grid is not None)
        elif data.kind == "sectors":
            _offer_speeds(data, options, speeds, notes)
            options.setdefault("speeds", speeds)
            wind = WindResource.from_sectors(*data.columns, **options)
        else:
            wind = WindResource.from_bins(*data.columns, **options)
    path = data.source.path
    note_height(path, None if grid else wind.height, wind, [each.hub_height for each in types], notes)
    note_mean_speed(path, wind, data.columns if data.kind == "sectors" else (), notes)
    return wind.with_grid(grid) if grid else wind


def _offer_speeds(data: WindData, options: dict[str, Any], needed: Array, notes: list[str]) -> None:
    """Speeds listed beside a Weibull distribution are its bins, unless they would leave energy out."""
    if data.listed_speeds is None or "speeds" in options:
        return
    low, high = speed_edges(np.unique(data.listed_speeds))[[0, -1]]
    if low <= needed[0] + 0.5 and needed[-1] <= high and data.listed_speeds.size >= needed.size - 1:
        options["speeds"] = data.listed_speeds
    else:
        notes.append("the wind_speed listed is too short or coarse for the turbine, so whole m/s are used")
