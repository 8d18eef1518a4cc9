"""From a file's wind to the case's: its bins, its height, its north and its grid."""

import math
from collections.abc import Collection
from dataclasses import replace
from typing import Any

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.io import limits
from wfopt_mdao.io.sections import Section
from wfopt_mdao.io.wind import doubts
from wfopt_mdao.io.wind.data import WindData
from wfopt_mdao.io.wind.times import in_zone
from wfopt_mdao.plant.climate.rose import compass, speed_edges
from wfopt_mdao.plant.resource_grid import ResourceGrid
from wfopt_mdao.plant.turbine import Turbine
from wfopt_mdao.plant.validation import number, one_of, whole_number
from wfopt_mdao.plant.wind import FINE, SECTORS, WindResource

FIT_KEYS = ("fit", "sectors")
_FASTEST = 40  # m/s; no bin beyond it is added for the sake of a sheltered spot


def make_wind(
    data: WindData, section: Section, own: dict[str, Any], types: Collection[Turbine], notes: list[str]
) -> WindResource:
    """`own` are the section's options for the wind's constructor."""
    options, grid, data = data.options | own, data.grid, replace(data, times=in_zone(data.times, section))
    for key in section.given(*FIT_KEYS) if data.kind != "series" else ():
        raise section.error("only a measured series is fitted; remove this key", key)
    if data.kind == "grid":
        assert grid
        _offer_speeds(data, options, running_speeds(types), notes)
        with section.located() if own or data.source is section else data.located():
            return _from_grid(grid, options, types, notes)
    if data.measured_at:
        options["height"] = data.measured_at
    if options.get("shear") and not options.get("height"):
        raise section.error("a shear needs the height at which the speeds hold", "shear")
    speeds = running_speeds(types, grid.fields["speedup"] if grid else 1.0)
    with data.located():
        if data.kind == "series":
            wind = _from_series(section, data, options, speeds, types, notes)
        elif data.kind == "sectors":
            _offer_speeds(data, options, speeds, notes)
            options.setdefault("speeds", speeds)
            wind = WindResource.from_sectors(*data.columns, **options)
        else:
            _check_size(data.columns[0], data.columns[1], options)
            wind = WindResource.from_bins(*data.columns, **options)
    is_local = grid and (grid.has_profile or not (data.measured_at or "height" in data.options))
    notes += doubts.height_notes(
        data, wind, own.get("height"), () if is_local else [t.hub_height for t in types]
    )
    notes += doubts.mean_speed_notes(data, wind)
    if grid is None:
        return wind
    is_refined = data.kind == "sectors" or "fit" in section or "interpolation" in data.options
    if rule := section.get("interpolation", "smooth" if is_refined else None):
        grid = replace(grid, interpolation=rule)
    return wind.with_grid(grid)


def turned(data: WindData, degrees: float) -> WindData:
    """With all its directions turned clockwise. Those that mark a gap stay."""
    if data.columns:
        given = data.columns[0]
        is_mark = (np.abs(given) > 360) | (np.isin(given, (-99.0, -99.9, -99.99)) & np.any(given > 180))
        closes = (given == 360) & np.any(given == 0)
        kept = ~closes if data.kind == "sectors" else slice(None)  # a row that only closes the circle
        columns = (np.where(is_mark, np.nan, compass(given + degrees)), *data.columns[1:])
        options = {key: v[kept] if np.shape(v) == given.shape else v for key, v in data.options.items()}
        data = replace(data, columns=tuple(column[kept] for column in columns), options=options)
    grid, table = data.grid, data.turbulence
    return replace(
        data,
        grid=grid and replace(grid, direction=grid.direction + degrees),
        turbulence=table and replace(table, direction=table.direction + degrees),
    )


def running_speeds(types: Collection[Turbine], speedups: Array | float = 1.0) -> Array:
    """The whole speeds at which any type runs, on any spot."""
    first = min(each.cut_in for each in types) / max(np.nanmax(speedups), 1)
    last = max(each.cut_out for each in types)
    last = max(last, min(last / np.nanmin(speedups), _FASTEST))
    return np.arange(math.ceil(first), math.floor(last) + 1, dtype=float)


def _from_grid(
    grid: ResourceGrid, options: dict[str, Any], types: Collection[Turbine], notes: list[str]
) -> WindResource:
    hubs = [each.hub_height for each in types]
    if grid.has_profile:
        options.setdefault("height", np.mean(hubs))
    elif grid.heights is not None and not options.get("shear") and np.ptp([*hubs, *grid.heights]) > 1:
        notes.append(f"the wind grid's speeds at {grid.heights[0]:g} m are used at every hub; set wind.shear")
    if grid.is_climate:
        grid = replace(grid, reference_height=options.get("height"))
        options.setdefault("speeds", running_speeds(types, grid.fields["weibull_a"] / grid.mean_climate[1]))
    return WindResource.from_grid(grid, **options)


def _from_series(
    section: Section,
    data: WindData,
    options: dict[str, Any],
    speeds: Array,
    types: Collection[Turbine],
    notes: list[str],
) -> WindResource:
    """Used as it is, binned or fitted, as the section says."""
    direction, speed = data.columns
    if "fit" in section:
        with section.located("fit"):
            one_of("fit", str(section["fit"]).lower(), ["weibull"])
        with section.located("sectors"):
            sectors = whole_number("sectors", section.get("sectors", SECTORS), least=1)
            number("sectors", sectors, most=FINE)
        fit = WindResource.from_weibull_fit(direction, speed, sectors=sectors, **{"speeds": speeds} | options)
        notes += doubts.fit_notes(WindResource.from_series(direction, speed), fit, types)
        return fit
    if "sectors" in section:
        raise section.error("sectors go with fit: weibull; to bin the series, use directions", "sectors")
    if options.pop("interpolation", None) and not data.grid:
        raise section.error("a series is not interpolated; remove this key", "interpolation")
    return WindResource.from_series(direction, speed, **options, times=data.times)


def _check_size(direction: Array, speed: Array, options: dict[str, Any]) -> None:
    """Bins are moved on a grid of all their directions by all their speeds, for the 1° rose if not before."""
    count = np.unique(direction).size
    if count < FINE or options.keys() & {"directions", "speeds"}:
        limits.CONDITIONS.check(max(count, options.get("directions", FINE)) * np.unique(speed).size)


def _offer_speeds(data: WindData, options: dict[str, Any], needed: Array, notes: list[str]) -> None:
    """Speeds listed beside a Weibull distribution are its bins, unless they would leave energy out."""
    if data.listed_speeds is None or "speeds" in options:
        return
    low, high = speed_edges(np.unique(data.listed_speeds))[[0, -1]]
    if low <= needed[0] + 0.5 and needed[-1] <= high and data.listed_speeds.size >= needed.size - 1:
        options["speeds"] = data.listed_speeds
    else:
        notes.append("the wind_speed listed is too short or coarse for the turbine, so whole m/s are used")
