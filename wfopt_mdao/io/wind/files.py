"""The wind's `file`: which format it has, and whether a table holds sectors, bins or measurements."""

import re
from dataclasses import replace
from typing import Any

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.io.maps.coordinates import GlobePoint
from wfopt_mdao.io.sections import Section
from wfopt_mdao.io.tables import columns, units
from wfopt_mdao.io.tables.columns import Column
from wfopt_mdao.io.tables.reader import Table, TableFile, is_table, note_unused, read_table, table_from
from wfopt_mdao.io.text import FileError, kind_of, suffix_of
from wfopt_mdao.io.wind.atlas import read_atlas
from wfopt_mdao.io.wind.data import WindData
from wfopt_mdao.io.wind.reanalysis import netcdf_columns, srw_columns
from wfopt_mdao.io.wind.sensors import TIME, series_forms
from wfopt_mdao.io.wind.series import SERIES_EXTRAS, has_times, read_series
from wfopt_mdao.io.wind.tab import read_tab

_INTENSITY = "turbulence_intensity"
# Only here may a "sector" be a direction, since only here are the numbers of sectors refused.
_CENTRE = replace(columns.DIRECTION, vague="angle sector")
_SECTORS = (_CENTRE, columns.FREQUENCY, columns.WEIBULL_A, columns.WEIBULL_K)
_BINS = (_CENTRE, columns.SPEED, columns.PROBABILITY)
# Tried before a series, and `_BINS` after it: beside a time, a column P is the air's pressure.
_SURE_BINS = (_CENTRE, columns.SPEED, replace(columns.PROBABILITY, vague=""))
_MOST_SECTORS = 72  # that a table numbers one by one
_WEIBULL = re.compile(r"(?i)weib|^(k|a)\b")


def read_wind_file(section: Section, height: float, place: GlobePoint | None, notes: list[str]) -> WindData:
    """Of a file with several heights or places, what is nearest to these is read."""
    source = TableFile.of(section)
    suffix = suffix_of(source.path)
    if "roughness" in section and suffix != ".lib":
        raise section.error("this key picks among the climates of a .lib file; remove it", "roughness")
    if suffix in (".tab", ".lib"):
        source.refuse_keys(f"a WAsP {suffix} file")
        return (
            read_tab(source.path, notes)
            if suffix == ".tab"
            else read_atlas(source.path, section, height, notes)
        )
    series = series_forms(height)
    optional = (*SERIES_EXTRAS, *(() if _INTENSITY in section else (columns.TURBULENCE,)))
    if suffix == ".srw":
        table = table_from(*srw_columns(source, notes), series, notes, optional)
    elif not is_table(source.path) and source.path.is_file() and kind_of(source.path).startswith("NetCDF"):
        table = table_from(*netcdf_columns(source, place, notes), series, notes, optional)
    else:
        table = read_table(
            source, [_SECTORS, _SURE_BINS, *series, _BINS], notes, optional, matrix="probability"
        )
        if table.form in series and not has_times(table):  # then no header is the time's but a plain one
            timed = (Column(TIME.name, TIME.spellings), *table.form[1:])
            table = read_table(source, [_BINS, timed], [], optional)
    replaced = [header for header in table.unused if columns.TURBULENCE.unit_in(header) is not None]
    if replaced and _INTENSITY in section:
        notes.append(f"wind.turbulence_intensity takes the place of the column in {table.path.name}")
    note_unused(table.path, [header for header in table.unused if header not in replaced], notes)
    data = read_series(table, place, notes) if table.form in series else _read_rose(table, notes)
    _check_directions(table, data.columns[0])
    return data


def _read_rose(table: Table, notes: list[str]) -> WindData:
    """Sectors or bins. A row for calm has only its share."""
    is_sectors = table.form is _SECTORS
    share = table.form[1 if is_sectors else 2]
    calm = table.calms(*table.form[: 1 if is_sectors else 2])
    still = replace(table, factors={share: table.factors[share]}).only(calm).numbers()[share].sum()
    values = table.only(~calm).numbers()
    options: dict[str, Any] = {_INTENSITY: values[columns.TURBULENCE]} if columns.TURBULENCE in values else {}
    total = values[share].sum() + still
    if still or table.units[share] in units.WEIGHTS:
        values[share] = values[share] / (total or 1)
    if is_sectors:
        options["calm"] = still / total if still else _calm_left_out(table, total, notes)
    else:
        _check_bins(table, values[_CENTRE], values[columns.SPEED], values[share], notes)
    return WindData(
        table.path, "sectors" if is_sectors else "bins", tuple(values[c] for c in table.form), options
    )


def _calm_left_out(table: Table, total: float, notes: list[str]) -> float:
    """The share of the year that the frequencies of sectors leave out, if their unit shows it."""
    unit, name = table.units[columns.FREQUENCY], table.path.name
    if unit and unit not in units.WEIGHTS and 0.5 <= total < 0.98:
        notes.append(
            f"{name}: the frequencies sum to {100 * total:.4g} %; the rest of the year is taken as calm"
        )
        return 1 - total
    if not unit and (0.5 <= total < 0.98 or 50 <= total < 98):
        remedy = table.source.advice(units={"frequency": "%" if total > 1 else "fraction"})
        notes.append(
            f"{name}: the frequencies sum to {total:.4g}, and are normalized; if the rest is calm, {remedy}"
        )
    return 0.0


def _check_bins(table: Table, direction: Array, speed: Array, share: Array, notes: list[str]) -> None:
    """Refuse what only looks like bins, and shares whose sum leaves their unit open."""
    column: Column = table.form[2]
    path, source, header, total = table.path, table.source, table.headers[column], share.sum()
    directions, index = np.unique(direction, return_inverse=True)
    is_grid = (
        0.3 * directions.size * np.unique(speed).size
        <= np.unique([direction, speed], axis=1).shape[1]
        == speed.size
    )
    if table.form is _BINS and not (is_grid or 0.9 < total < 1.001 or 90 < total < 100.1):
        cause = (
            f"{header!r} may be a probability, but the rows are no grid of bins, and it sums to {total:.4g}"
        )
        as_series = source.advice(columns={"time": False})
        raise FileError(
            path, cause=f"{cause}; for a series, {as_series}; for bins, columns: {{probability: {header}}}"
        )
    is_weight = units.plain(header).startswith(("weight", "occurrence")) or not (
        np.any(share % 1) or total >= 50
    )
    if not table.units[column] and not is_weight and 5 < total < 90:
        remedy = source.advice(units={"probability": "%"})
        cause = (
            f"it sums to {total:.4g}; if that is percent and the rest is calm, {remedy} (or weight, "
            f"to normalize it)"
        )
        raise FileError(path, f"column {header}", cause)
    sums = np.bincount(index, share)
    if (
        directions.size >= 4
        and any(np.allclose(sums, whole, rtol=0.01) for whole in (1, 100, 1000))
        and speed.size > directions.size
        and table.units[column] not in units.WEIGHTS
    ):
        cause = "each direction's shares sum to a whole, so they do not say how often it blows"
        raise FileError(
            path,
            cause=(
                f"{cause}; give shares of the whole year, or if all blow alike, "
                f"{source.advice(units={'probability': 'weight'})}"
            ),
        )
    if directions.size == direction.size >= 8 and np.ptp(speed):
        if weibull := next(filter(_WEIBULL.search, table.unused), None):
            remedy = source.advice(columns={"weibull_a": "HEADER", "weibull_k": "HEADER"})
            raise FileError(
                path, cause=f"{weibull!r} suggests Weibull sectors, but A or k is not found; {remedy}"
            )
        notes.append(
            f"{path.name}: each direction has one speed, which is taken as steady; "
            "if these are means, the AEP needs their spread: give weibull_a and weibull_k"
        )


def _check_directions(table: Table, direction: Array) -> None:
    """Refuse a whole circle that is not in degrees."""
    given = np.unique(direction[(direction >= -4) & (direction <= 360)])  # without the marks of gaps
    if given.size < 2 or "direction" in table.source.units:
        return
    place, advice = "column direction", table.source.advice
    if given.size >= 8 and given[-1] < 6.3 and np.ptp(given) > 5:
        raise FileError(
            table.path,
            place,
            f"it ends at {given[-1]:g}; give degrees, or {advice(units={'direction': 'rad'})}",
        )
    is_count = given.size in (8, 12, 16, 24, 36) and given[0] in (0, 1) and np.all(np.diff(given) == 1)
    says_sector = units.plain(table.headers.get(_CENTRE, "")) == "sector"
    if is_count or (says_sector and given[-1] <= _MOST_SECTORS):
        cause = f"{given[0]:g} to {given[-1]:g} look like the numbers of sectors"
        remedy = f"; or if 0 is north, {advice(units={'direction': f'{360 / given.size:g} deg'})}" * bool(
            given[0] == 0
        )
        raise FileError(
            table.path, place, f"{cause}; give their centres in degrees, in a column direction{remedy}"
        )
