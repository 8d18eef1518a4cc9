"""A yaw schedule as a table."""

import re
import unicodedata
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from wfopt_mdao.arrays import Array
from wfopt_mdao.io.cells import csv_text, unescape_cell
from wfopt_mdao.io.format_version import check_format_version
from wfopt_mdao.io.output import write_files
from wfopt_mdao.io.tables import columns
from wfopt_mdao.io.tables.reader import is_table, read_table
from wfopt_mdao.io.tables.units import plain_unit
from wfopt_mdao.io.text import FileError, located, read_text
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.validation import InputError
from wfopt_mdao.plant.wind import WindResource
from wfopt_mdao.plant.yaw_lookup import YawLookup

FORMAT_VERSION = 1  # that of a table with no line `# format_version: N`, which keeps ours plain CSV
_SAME = 1e-6  # degrees, m/s or intensity


class _Turbine(columns.Column):
    """The column of the turbine whose header is `spellings`, which is its `name` and maybe a unit."""

    def unit_in(self, header: str) -> str | None:
        return plain_unit(header.removeprefix(self.name)) if header == self.spellings else None

    @classmethod
    def of(cls, header: str) -> "_Turbine":
        name = re.sub(r"(?i)(?<=\S) ?[(\[](°|deg|degrees|rad)[)\]]$", "", header)
        return cls(name, header, columns.YAW.units, -90, 90)


_USUAL = (columns.DIRECTION, columns.SPEED, columns.TURBULENCE)
# Known by their exact headers, as a turbine may be called `V` or `WS`.
_KEYS = tuple(columns.Named(c.name, c.name, c.units, c.least, c.most) for c in _USUAL)


class YawTable(YawLookup):
    """The rows of a table. `YawTable.read(path).look_up(direction, speed)` needs no case."""

    @classmethod
    def read(cls, path: str | Path) -> "YawTable":
        path = Path(path)
        text = "" if is_table(path) else read_text(path, [])
        if stated := re.search(r"(?m)^#\s*format_version:\s*([^\s,;]*)", text):
            with located(path):
                check_format_version(int(stated[1]) if stated[1].isdecimal() else stated[1], FORMAT_VERSION)
        # Under our own headers, any other is a turbine's. Under a person's, synonyms count.
        keys = _KEYS if read_table(path, [_KEYS[:2], _USUAL[:2]], []).form == _KEYS[:2] else _USUAL
        turbines = tuple(map(_Turbine.of, read_table(path, [keys[:2]], [], keys[2:]).unused))
        if not turbines:
            raise FileError(path, cause="has no column for any turbine")
        values = read_table(path, [keys[:2]], [], (keys[2], *turbines)).numbers()
        names = tuple(unescape_cell(each.name) for each in turbines)
        angles = np.array([values[each] for each in turbines])
        return cls(names, values[keys[0]] % 360, values[keys[1]], values.get(keys[2]), angles)


def write_yaw_table(path: str | Path, case: Case, angles: ArrayLike) -> None:
    """Write `angles` (turbines, conditions; degrees), a row for each condition: whole or not at all."""
    write_files({Path(path): format_yaw_table(case, angles).encode()})


def format_yaw_table(case: Case, angles: ArrayLike) -> str:
    wind, schedule = case.wind, np.asarray(angles, dtype=float)
    if schedule.shape != (case.count, len(wind)):
        raise InputError(f"the yaw schedule has shape {schedule.shape}, not ({case.count}, {len(wind)})")
    if not np.all(np.abs(schedule) < 90):
        raise InputError("yaw must lie between -90 and 90 degrees")
    keys = [wind.direction, wind.speed]
    if np.ptp(wind.turbulence_intensity):
        keys.append(wind.turbulence_intensity)
    header = [*(key.name for key in _KEYS[: len(keys)]), *_headers(case)]
    return csv_text([header]) + csv_text(row.tolist() for row in np.column_stack([*keys, schedule.T]))


def read_yaw_table(path: str | Path, case: Case) -> Array:
    """The schedule (turbines, conditions) for a case. The table's rows and columns may be in any order."""
    table = YawTable.read(path)
    with located(Path(path)):
        return table.angles[_turbine_indices(table, case)][:, _condition_indices(table, case.wind)]


def _turbine_indices(table: YawTable, case: Case) -> list[int]:
    """For each of the case's turbines, its place among the table's."""
    headers, names = _headers(case), list(table.names)
    if len(spelt := {_folded(name): name for name in headers}) == len(headers):  # else letter case matters
        names = [spelt.get(_folded(name), name) for name in names]
    if len(set(names)) < len(names):
        raise InputError(f"has two columns for turbine {max(names, key=names.count)!r}")
    if missing := [name for name in headers if name not in names]:
        raise InputError(f"has no column for turbine {missing[0]!r}")
    if unknown := [name for name in names if name not in headers]:
        raise InputError(f"has a column {unknown[0]!r}, but the case has no such turbine")
    return [names.index(name) for name in headers]


def _condition_indices(table: YawTable, wind: WindResource) -> np.ndarray:
    """For each of the wind's conditions, its row in the table."""
    if table.turbulence_intensity is None:
        listed, turbulence = np.zeros(table.speed.size), np.zeros(len(wind))
    else:
        listed, turbulence = table.turbulence_intensity, wind.turbulence_intensity

    def unmatched(rows: np.ndarray) -> np.ndarray:
        turn = (table.direction[rows] - wind.direction + 180) % 360 - 180
        apart = np.abs([turn, table.speed[rows] - wind.speed, listed[rows] - turbulence])
        return np.flatnonzero(apart.max(axis=0) > _SAME)

    rows = np.arange(len(wind))  # as written, where even repeated conditions keep their own angles
    if table.speed.size != len(wind) or unmatched(rows).size:
        rows = table._nearest(wind.direction, wind.speed, turbulence)
    if (lacking := unmatched(rows)).size:
        c = lacking[0]
        also = f" and turbulence {turbulence[c]:g}" if table.turbulence_intensity is not None else ""
        raise InputError(f"has no row for {wind.direction[c]:g}° at {wind.speed[c]:g} m/s{also}")
    return rows


def _folded(name: str) -> str:
    return unicodedata.normalize("NFKC", _Turbine.of(name).name).casefold()


def _headers(case: Case) -> list[str]:
    """The turbines' names, kept apart from the headers of the wind's columns."""
    taken = [key.name for key in _KEYS]
    names = [" ".join(name.split()) for name in case.fleet.names[: case.count]]
    return [f"turbine {name}" if name in taken else name for name in names]
