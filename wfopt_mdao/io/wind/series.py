"""A table that is a series of measurements, from a mast, a buoy or a reanalysis."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.io.maps.coordinates import GlobePoint
from wfopt_mdao.io.tables import columns
from wfopt_mdao.io.tables.columns import Column, Form
from wfopt_mdao.io.tables.filters import listed
from wfopt_mdao.io.tables.numerals import parse_simple
from wfopt_mdao.io.tables.reader import Table, TableFile
from wfopt_mdao.io.text import FileError
from wfopt_mdao.io.wind.data import WindData
from wfopt_mdao.io.wind.sensors import DATE, DATE_PARTS, TIME, height_in
from wfopt_mdao.io.wind.times import seconds_of, time_notes, times_of
from wfopt_mdao.plant.climate.times import Times

# As text, since they are read only where the file holds several places.
_NODE = tuple(Column(each.name, each.spellings) for each in (columns.LONGITUDE, columns.LATITUDE))
SERIES_EXTRAS: Form = (DATE, *DATE_PARTS, *_NODE)
_MARKS = (99, 99.9, 99.99, 999, 999.9, 999.99, 9999, 9999.9)  # a logger's, for a gap, in any unit
_STATED_HEIGHT = re.compile(r"(?i)hub-height *= *(\d+\.?\d*)")  # in Vortex's first line
_FLAGS = re.compile(r"(?i)status|flag")
_FARTHEST = 100.0  # km from the site to the nearest node; more than any reanalysis's step
_KM_PER_DEGREE = 111.2


def read_series(table: Table, place: GlobePoint | None, notes: list[str]) -> WindData:
    table = _at_one_node(table, place, notes)
    values, (first, second) = table.numbers(gaps=True), table.form[-2:]
    for column in (first, second):
        if column.name != "direction":
            values[column][np.isin(np.abs(values[column] / table.factors[column]).round(6), _MARKS)] = np.nan
    if first.name == "u":  # where the wind blows to, eastward and northward
        u, v = values[first], values[second]
        direction, speed = np.degrees(np.arctan2(-u, -v)) % 360, np.hypot(u, v)
    else:
        direction, speed = values[first], values[second]
        speed[np.isnan(speed) & table.calms(first, second)] = 0
        _refuse_coded(table, first, direction)
    if times := times_in(table):
        notes += [f"{table.path.name}: {note}" for note in time_notes(times.instants.astype(float))]
    heights = [height_in(table.headers[column]) for column in (first, second)]
    if first.name == "u" and heights[0] != heights[1]:
        raise FileError(
            table.path, cause=f"{table.headers[first]!r} and {table.headers[second]!r} differ in height"
        )
    if any(map(height_in, table.unused)):
        notes.append(
            f"{table.path.name}: the wind is that of {table.headers[first]!r} and {table.headers[second]!r}"
        )
    if flags := [cell for cell in table.unused if _FLAGS.search(cell) and not table.source.filter]:
        notes.append(
            f"{table.path.name}: flagged rows count too; to leave them out, add a filter on {listed(flags)}"
        )
    stated = _STATED_HEIGHT.search("\n".join(table.remarks))
    options = {"turbulence_intensity": values[columns.TURBULENCE]} if columns.TURBULENCE in values else {}
    height = heights[1] or (float(stated[1]) if stated else None)
    return WindData(table.path, "series", (direction, speed), options, measured_at=height, times=times)


def nearest_node(
    nodes: Array, place: GlobePoint | None, source: TableFile, names: Sequence[str], notes: list[str]
) -> int:
    """Of nodes (N, 2) in longitude and latitude, whose headers are `names`."""
    if place is None:
        remedy = source.advice(filter=dict(zip(names, nodes[len(nodes) // 2].round(4).tolist(), strict=True)))
        cause = f"holds {len(nodes)} places, but the case does not say where on the globe it lies"
        raise FileError(source.path, cause=f"{cause}; give the site a crs, or pick one: {remedy}")
    east = ((nodes[:, 0] - place.longitude + 180) % 360 - 180) * np.cos(np.radians(place.latitude))
    km = _KM_PER_DEGREE * np.hypot(east, nodes[:, 1] - place.latitude)
    longitude, latitude = nodes[nearest := int(np.nanargmin(km))]
    found = f"longitude {longitude:g}, latitude {latitude:g}, {km[nearest]:,.1f} km from the site"
    if km[nearest] > _FARTHEST:
        remedy = source.advice(filter=dict(zip(names, nodes[nearest].round(4).tolist(), strict=True)))
        raise FileError(source.path, cause=f"its nearest place is {found}; to use it all the same, {remedy}")
    notes.append(f"{source.path.name}: the wind is that at {found}")
    return nearest


def _at_one_node(table: Table, place: GlobePoint | None, notes: list[str]) -> Table:
    """Times that repeat at several places show a grid. A buoy that drifts is still one series."""
    if not all(column in table.cells for column in (TIME, *_NODE)):
        return table
    rows = list(zip(*(table.cells[column] for column in _NODE), strict=True))
    if len(nodes := list(dict.fromkeys(rows))) == 1 or len(set(stamps_of(table))) > len(rows) / 1.5:
        return table
    degrees = np.array([[parse_simple(cell.replace(",", "."), ".") for cell in node] for node in nodes])
    if np.isnan(degrees).any():
        raise FileError(table.path, cause="holds several places; pick one by the key filter")
    node = nodes[nearest_node(degrees, place, table.source, [table.headers[each] for each in _NODE], notes)]
    return table.only([row == node for row in rows])


def stamps_of(table: Table) -> list[str]:
    """The time of each row, joined from as many columns as hold a part of it."""
    stamps, cells = table.cells[TIME], table.cells
    if all(part in cells for part in DATE_PARTS[:3]) and stamps[0].isdigit():
        parts = (cells.get(part, ["0"] * len(stamps)) for part in DATE_PARTS)
        return [
            f"{y}-{m}-{d} {h:0>2}:{minute:0>2}" for y, m, d, h, minute in zip(stamps, *parts, strict=True)
        ]
    if DATE not in cells or table.headers[DATE] == table.headers[TIME]:
        return stamps
    clocks = (f"{each[:2]}:{each[2:]}" if len(each) == 4 and each.isdigit() else each for each in stamps)
    return [
        f"{date.removesuffix(' 00:00:00')} {clock}" for date, clock in zip(cells[DATE], clocks, strict=True)
    ]


def times_in(table: Table) -> Times | None:
    """A header such as "time (UTC)" gives their zone."""
    times = times_of(stamps_of(table)) if TIME in table.cells else None
    if (
        times
        and times.offsets is None
        and re.search(r"(?i)(?<![a-z])(utc|gmt)(?! ?[-+\d])", table.headers[TIME])
    ):
        return replace(times, offsets=np.zeros(len(times), "timedelta64[s]"))
    return times


def has_times(table: Table) -> bool:
    """Whether a column that is the time only by a loose header, or by none, holds dates."""
    if TIME not in table.cells or "time" in table.source.columns or TIME.is_named_by(table.headers[TIME]):
        return True
    return seconds_of(stamps_of(table)[:100]) is not None


def _refuse_coded(table: Table, column: Column, direction: Array) -> None:
    """Weather stations give tens of degrees, with 99 for a wind that varies."""
    given = np.unique(direction[(direction >= 0) & (direction < 88)])
    whole_circle = np.any((direction > 99) & (direction <= 360))
    if (
        not (whole_circle or table.units[column])
        and given.size >= 8
        and 16 < given[-1] <= 36
        and not np.any(given % 1)
    ):
        remedy = table.source.advice(units={"direction": "10 deg"})
        cause = f"it ends at {given[-1]:g}, as if in tens of degrees; if so, {remedy} (or else deg)"
        raise FileError(table.path, "column direction", cause)
