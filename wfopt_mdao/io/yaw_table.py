"""A yaw schedule as a CSV table."""

import csv
import re
from dataclasses import replace
from io import StringIO
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from wfopt_mdao.io import columns
from wfopt_mdao.io.tables import read_table
from wfopt_mdao.io.text import FileError, read_text
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.validation import Array, InputError
from wfopt_mdao.plant.yaw_lookup import YawLookup

FORMAT_VERSION = 1  # that of a table with no line `# format_version: N`, which keeps ours plain CSV
_SAME = 1e-6  # degrees, m/s or intensity


class _Named(columns.Column):
    """A column known by its exact header, as a turbine may be called `V` or `WS`."""

    def unit_in(self, header: str) -> str | None:
        return "" if header == self.name else None


_DIRECTION, _SPEED, _TURBULENCE = _KEYS = tuple(
    _Named(c.name, "", {"": 1.0}, c.least, c.most)
    for c in (columns.DIRECTION, columns.SPEED, columns.TURBULENCE)
)


class YawTable(YawLookup):
    """The rows of a table. `YawTable.read(path).look_up(direction, speed)` needs no case."""

    @classmethod
    def read(cls, path: str | Path) -> "YawTable":
        path = Path(path)
        stated = re.search(r"(?m)^#\s*format_version:\s*([^\s,;]*)", read_text(path, []))
        if stated and stated[1] != str(FORMAT_VERSION):
            raise FileError(
                path, cause=f"has format_version {stated[1]}; this release reads {FORMAT_VERSION}"
            )
        names = read_table(path, [_KEYS[:2]], [], _KEYS[2:]).unused
        if not names:
            raise FileError(path, cause="has no column for any turbine")
        turbines = tuple(_Named(name, "", {"": 1.0}, -90, 90) for name in names)
        values = read_table(path, [_KEYS[:2]], [], (_TURBULENCE, *turbines)).numbers()
        angles = np.array([values[turbine] for turbine in turbines])
        return cls(tuple(names), values[_DIRECTION] % 360, values[_SPEED], values.get(_TURBULENCE), angles)


def write_yaw_table(path: str | Path, case: Case, angles: ArrayLike) -> None:
    """Write `angles` (turbines, conditions; degrees), a row for each condition: whole or not at all."""
    # Imported here, as `results` needs the optimizers and a controller's look-up does not.
    from wfopt_mdao.io.results import write_files

    write_files({Path(path): format_yaw_table(case, angles).encode()})


def format_yaw_table(case: Case, angles: ArrayLike) -> str:
    wind, schedule = case.wind, np.asarray(angles, dtype=float)
    if schedule.shape != (case.count, len(wind)):
        raise InputError(f"the yaw schedule has shape {schedule.shape}, not ({case.count}, {len(wind)})")
    if not np.all(np.abs(schedule) < 90):
        raise InputError("yaw must lie between -90 and 90 degrees")
    keys = [wind.direction, wind.speed, wind.turbulence_intensity][
        : 3 if np.ptp(wind.turbulence_intensity) else 2
    ]
    text = StringIO()
    writer = csv.writer(text, lineterminator="\n")
    writer.writerow([*(key.name for key in _KEYS[: len(keys)]), *_headers(case)])
    writer.writerows(row.tolist() for row in np.column_stack([*keys, schedule.T]))
    return text.getvalue()


def read_yaw_table(path: str | Path, case: Case) -> Array:
    """The schedule (turbines, conditions) for a case. The table's rows and columns may be in any order."""
    table, wind, headers = YawTable.read(path), case.wind, _headers(case)
    for name in (name for name in headers if name not in table.names):
        raise FileError(path, cause=f"has no column for turbine {name!r}")
    for name in (name for name in table.names if name not in headers):
        raise FileError(path, cause=f"has a column {name!r}, but the case has no such turbine")
    table = replace(table, angles=table.angles[[table.names.index(name) for name in headers]])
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
    for c in unmatched(rows):
        also = f" and turbulence {turbulence[c]:g}" if table.turbulence_intensity is not None else ""
        raise FileError(path, cause=f"has no row for {wind.direction[c]:g}° at {wind.speed[c]:g} m/s{also}")
    return table.angles[:, rows]


def _headers(case: Case) -> list[str]:
    """The turbines' names, kept apart from the headers of the wind's columns."""
    taken = [key.name for key in _KEYS]
    names = [" ".join(name.split()) for name in case.fleet.names[: case.count]]
    return [f"turbine {name}" if name in taken else name for name in names]
