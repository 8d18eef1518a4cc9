"""The wind's `file`: a table of sectors, of bins or of measurements, or WAsP's histogram."""

from collections.abc import Collection, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from wfopt_mdao.io import limits
from wfopt_mdao.io.sections import Section
from wfopt_mdao.io.tables import columns
from wfopt_mdao.io.tables.reader import Table, note_unused, read_table
from wfopt_mdao.io.text import FileError, located
from wfopt_mdao.io.wind.tab import read_tab
from wfopt_mdao.io.wind.times import time_notes
from wfopt_mdao.plant.validation import Array, number, one_of, whole_number
from wfopt_mdao.plant.wind import FINE, SECTORS, WindResource

FIT_KEYS = ("fit", "sectors")
_INTENSITY = "turbulence_intensity"
# Only here may a "sector" be a direction, since only here are the numbers of sectors refused.
_CENTRE = replace(columns.DIRECTION, vague="angle sector")
_SECTORS = (_CENTRE, columns.FREQUENCY, columns.WEIBULL_A, columns.WEIBULL_K)
_BINS = (_CENTRE, columns.SPEED, columns.PROBABILITY)
# Tried before a series, and `_BINS` after it: beside a time, a column P is the air's pressure.
_SURE_BINS = (_CENTRE, columns.SPEED, replace(columns.PROBABILITY, vague=""))
_MEASURED = (columns.MEASURED_DIRECTION, columns.MEASURED_SPEED)
_MOST_SECTORS = 72  # that a table numbers one by one
_WINDIEST = 16  # m/s; above the yearly mean of any site, and below most such means in km/h


def read_wind_file(
    section: Section, options: dict[str, Any], speeds: Array, hubs: Collection[float], notes: list[str]
) -> WindResource:
    """`options` go to the wind's constructor. A Weibull distribution gets `speeds` unless they list some."""
    path = section.file("file")
    if path.suffix.lower() == ".tab":
        refuse_fit(section)
        return _from_tab(path, options, hubs, notes)
    series = (columns.TIME, *(replace(column, height=options.get("height")) for column in _MEASURED))
    table = read_table(
        path, [_SECTORS, _SURE_BINS, series, _BINS], notes, optional=(columns.TURBULENCE, columns.DATE)
    )
    note_unused(path, table.unused, notes)
    if columns.TURBULENCE in table.factors and _INTENSITY in section:
        notes.append(f"wind.turbulence_intensity takes the place of the column in {path.name}")
        del table.factors[columns.TURBULENCE]
    values = table.numbers(gaps=table.form is series)
    if columns.TURBULENCE in values:
        options[_INTENSITY] = values[columns.TURBULENCE]
    data = [values[column] for column in table.form if column in values]
    _check_directions(table, data[0])
    if table.form is series:
        wind = _from_series(section, table, data, options, speeds, notes)
        height = columns.height_in(table.headers[series[2]])
    else:
        refuse_fit(section)
        height = None
        with located(path):
            if table.form is _SECTORS:
                options.setdefault("speeds", speeds)
                wind = WindResource.from_sectors(*data, **options)
            else:
                _check_grid(data[0], data[1], options)
                wind = WindResource.from_bins(*data, **options)
                _note_sector_means(path, data[0], data[1], notes)
    note_height(path, height or (None if "grid" in section else wind.height), wind, hubs, notes)
    note_mean_speed(path, wind, data if table.form is _SECTORS else (), notes)
    return wind


def note_mean_speed(path: Path, wind: WindResource, sectors: Sequence[Array], notes: list[str]) -> None:
    """`sectors` are the columns of a Weibull table, if it is one: its conditions end at cut-out."""
    if sectors:
        mean = 0.89 * float(np.average(sectors[2], weights=sectors[1]))  # Γ(1 + 1/k), for any usual k
    else:  # a few conditions are no climate
        mean = float(wind.speed @ wind.probability) if len(wind) > 50 else 0
    if mean > _WINDIEST:
        notes.append(
            f"{path.name}: the mean speed is {mean:.1f} m/s; if in another unit, name it or convert it"
        )


def refuse_fit(section: Section) -> None:
    for key in section.given(*FIT_KEYS):
        raise section.error("only a measured series is fitted; remove this key", key)


def _from_series(
    section: Section,
    table: Table,
    data: list[Array],
    options: dict[str, Any],
    speeds: Array,
    notes: list[str],
) -> WindResource:
    stamps, dates = table.cells[columns.TIME], table.cells.get(columns.DATE)
    if dates and table.headers[columns.DATE] != table.headers[columns.TIME]:
        stamps = [
            f"{date.removesuffix(' 00:00:00')} {clock}" for date, clock in zip(dates, stamps, strict=True)
        ]
    notes += [f"{table.path.name}: {note}" for note in time_notes(stamps)]
    with located(table.path):
        return wind_from_series(section, data, options, speeds, "grid" in section)


def wind_from_series(
    section: Section, data: Sequence[Array], options: dict[str, Any], speeds: Array, has_grid: bool
) -> WindResource:
    """Directions and speeds, used as they are, binned or fitted, as the section says."""
    if "fit" in section:
        with section.located("fit"):
            one_of("fit", str(section["fit"]).lower(), ["weibull"])
        with section.located("sectors"):
            sectors = whole_number("sectors", section.get("sectors", SECTORS), least=1)
            number("sectors", sectors, most=FINE)
        return WindResource.from_weibull_fit(
            data[0], data[1], sectors=sectors, **{"speeds": speeds} | options
        )
    if "sectors" in section:
        raise section.error("sectors go with fit: weibull; to bin the series, use directions", "sectors")
    if options.pop("interpolation", None) and not has_grid:
        raise section.error("a series is not interpolated; remove this key", "interpolation")
    return WindResource.from_series(*data, **options)


def _from_tab(path: Path, options: dict[str, Any], hubs: Collection[float], notes: list[str]) -> WindResource:
    found = read_tab(path, notes)
    direction, probability = found.direction, found.probability
    if direction.size == 1:  # of all directions alike
        direction, probability = np.array([0.0, 180]), probability.repeat(2, axis=0) / 2
    rows = direction.repeat(found.speed.size), np.tile(found.speed, direction.size), probability.ravel()
    with located(path):
        options = {"directions": FINE, "height": found.height} | options
        _check_grid(rows[0], rows[1], options)
        wind = WindResource.from_bins(*rows, **options)
    note_height(path, found.height, wind, hubs, notes)
    return wind


def note_height(
    path: Path, height: float | None, wind: WindResource, hubs: Collection[float], notes: list[str]
) -> None:
    if height and wind.height and abs(height - wind.height) > 1:
        notes.append(f"wind.height takes the place of the {height:g} m in {path.name}")
    elif height and not wind.shear and np.ptp([height, *hubs]) > 1:
        keys = "wind.shear" if wind.height else "wind.height and wind.shear"
        notes.append(f"{path.name}: the speeds at {height:g} m are used at every hub; set {keys}")


def _note_sector_means(path: Path, direction: Array, speed: Array, notes: list[str]) -> None:
    if np.unique(direction).size == direction.size >= 8 and np.ptp(speed):
        notes.append(
            f"{path.name}: each direction has one speed, which is taken as steady; "
            "if these are means, the AEP needs their spread: give weibull_a and weibull_k"
        )


def _check_grid(direction: Array, speed: Array, options: dict[str, Any]) -> None:
    """Bins are moved on a grid of all their directions by all their speeds, for the 1° rose if not before."""
    count = np.unique(direction).size
    if count < FINE or options.keys() & {"directions", "speeds"}:
        limits.CONDITIONS.check(max(count, options.get("directions", FINE)) * np.unique(speed).size)


def _check_directions(table: Table, direction: Array) -> None:
    """Refuse a whole circle that is not in degrees."""
    given = np.unique(direction[(direction >= -4) & (direction <= 360)])  # without the marks of gaps
    place = "column direction"
    if given.size >= 8 and given[-1] < 6.3 and np.ptp(given) > 5:
        raise FileError(table.path, place, f"it ends at {given[-1]:g}; give degrees, or [rad] in its header")
    if given.size < 2:
        return
    is_count = given.size in (8, 12, 16, 24, 36) and given[0] in (0, 1) and np.all(np.diff(given) == 1)
    says_sector = columns.plain(table.headers.get(_CENTRE, "")) == "sector"
    if is_count or (says_sector and given[-1] <= _MOST_SECTORS):
        cause = f"{given[0]:g} to {given[-1]:g} look like the numbers of sectors"
        raise FileError(table.path, place, f"{cause}; give their centres in degrees, in a column direction")
