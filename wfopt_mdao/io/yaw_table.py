"""A yaw schedule as a CSV table, and the look-up that a controller makes in it."""

import csv
import re
from dataclasses import dataclass, replace
from functools import cached_property
from io import StringIO
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from wfopt_mdao.io import columns
from wfopt_mdao.io.tables import read_table
from wfopt_mdao.io.text import FileError, read_text
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.validation import Array, InputError, one_of

FORMAT_VERSION = 1  # that of a table with no line `# format_version: N`, which keeps ours plain CSV
_WIDEST_GAP = 90.0  # degrees; directions further apart have nothing in common
_TIE_BREAK = 1e-3  # turbulence only chooses among rows of one direction and speed
_SAME = 1e-6  # degrees, m/s or intensity


class _Named(columns.Column):
    """A column known by its exact header, as a turbine may be called `V` or `WS`."""

    def unit_in(self, header: str) -> str | None:
        return "" if header == self.name else None


_DIRECTION, _SPEED, _TURBULENCE = _KEYS = tuple(
    _Named(c.name, "", {"": 1.0}, c.least, c.most)
    for c in (columns.DIRECTION, columns.SPEED, columns.TURBULENCE)
)


@dataclass(frozen=True, eq=False)
class YawTable:
    """The rows of a table. `YawTable.read(path).look_up(direction, speed)` needs no case."""

    names: tuple[str, ...]
    direction: Array  # degrees, one for each row
    speed: Array  # m/s
    turbulence_intensity: Array | None
    angles: Array  # degrees, (turbines, rows)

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

    def look_up(
        self,
        direction: ArrayLike,
        speed: ArrayLike,
        turbulence_intensity: ArrayLike | None = None,
        interpolation: str = "linear",
    ) -> Array:
        """Each turbine's angle in the free wind given: shape (turbines,), or (turbines, ...) for arrays.

        `linear` interpolates in speed and around the compass; rows that form no grid give the `nearest`.
        Angles fade to zero over 1 m/s beyond the speeds listed, and over 1° into a gap of more than 90°.
        Among rows that differ only in turbulence, the nearest is taken.
        """
        one_of("interpolation", interpolation, ("linear", "nearest"))
        directions, speeds, pairs, several = self._axes
        if turbulence_intensity is None and several:
            raise InputError("the yaw table depends on turbulence, so a look-up needs turbulence_intensity")
        try:
            given = direction, speed, 0.0 if turbulence_intensity is None else turbulence_intensity
            wind = np.array(np.broadcast_arrays(*given), dtype=float)
        except (TypeError, ValueError):
            raise InputError(
                "direction, speed and turbulence must be numbers, or arrays of one shape"
            ) from None
        if not np.isfinite(wind).all():
            raise InputError("direction, speed and turbulence must be finite")
        angle, value, turbulence = wind[0] % 360, wind[1], wind[2]

        left, right, turned = _between(np.r_[directions[-1] - 360, directions, directions[0] + 360], angle)
        slow, fast, risen = _between(speeds, value)
        astray = np.where(right - left > _WIDEST_GAP, np.minimum(angle - left, right - angle), 0.0)
        beyond = np.abs(value - np.clip(value, speeds[0], speeds[-1]))
        cover = np.maximum(1 - astray, 0) * np.maximum(1 - beyond, 0)
        if interpolation == "nearest" or pairs < directions.size * speeds.size:
            return cover * self.angles[:, self._nearest(angle, value, turbulence)] + 0.0
        corners = [
            share * part * self.angles[:, self._nearest(side, level, turbulence)]
            for side, share in ((left, 1 - turned), (right, turned))
            for level, part in ((slow, 1 - risen), (fast, risen))
        ]
        return cover * np.sum(corners, axis=0) + 0.0

    @cached_property
    def _axes(self) -> tuple[Array, Array, int, bool]:
        """The directions, the speeds, how many pairs of them occur, and whether any has two turbulences."""
        pairs = len(np.unique(np.column_stack([self.direction, self.speed]), axis=0))
        several = len(np.unique(self._tree.data, axis=0)) > pairs
        return np.unique(self.direction), np.unique(self.speed), pairs, several

    @cached_property
    def _tree(self) -> KDTree:
        turbulence = 0.0 if self.turbulence_intensity is None else self.turbulence_intensity
        return KDTree(_points(self.direction, self.speed, turbulence))

    def _nearest(self, direction: Array, speed: Array, turbulence: Array) -> np.ndarray:
        return self._tree.query(_points(direction, speed, turbulence))[1]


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


def _points(direction: Array, speed: Array, turbulence: Array | float) -> Array:
    """Coordinates in which 1° is as far as 1 m/s, and north is no edge."""
    angle, radius = np.radians(direction), 180 / np.pi
    axes = radius * np.sin(angle), radius * np.cos(angle), speed, _TIE_BREAK * turbulence
    return np.stack(np.broadcast_arrays(*axes), axis=-1)


def _between(nodes: Array, value: Array) -> tuple[Array, Array, Array]:
    """The nodes to either side of each value, and how far it is from the first to the second."""
    place = np.interp(value, nodes, np.arange(nodes.size))
    below = place.astype(int)
    return nodes[below], nodes[np.minimum(below + 1, nodes.size - 1)], place - below
