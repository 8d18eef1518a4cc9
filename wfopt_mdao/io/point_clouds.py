"""Tables of points on a curve or a surface, with or without a header and normals."""

import re
from pathlib import Path

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.io.tables.columns import Column, X, Y
from wfopt_mdao.io.tables.reader import is_table, note_unused, read_table
from wfopt_mdao.io.text import FileError, read_text

METRES = {"m": 1.0, "cm": 0.01, "mm": 0.001, "km": 1000.0, "in": 0.0254, "ft": 0.3048}
_NORMALS = tuple(Column(f"n{axis}", f"n{axis} normal{axis} {axis}normal", {"": 1.0}) for axis in "xyz")
_COMMENT = re.compile(r"//|#(?![A-Z/0!?]+[,;\t])")  # but "#N/A," starts a row with a gap
_ROUNDING = 0.02  # of a unit normal's length, as written to two decimals


def read_point_table(path: Path, scale: float, notes: list[str]) -> tuple[Array, Array | None]:
    """Points in m, and their normals if the table has any. `scale` is the unit, in m, where none is named."""
    if is_table(path):
        return _with_header(path, scale, notes)
    found: list[str] = []  # `read_table` makes the same notes again
    lines = enumerate(map(str.strip, read_text(path, found).split("\n")), start=1)
    rows = [(number, line) for number, line in lines if line.strip(",;")]
    first = next((index for index, (_, line) in enumerate(rows) if re.match(r'"?[-+.\d]', line)), len(rows))
    named = (re.search(r"(?i)(?<![a-z])(x|east)", line) for _, line in rows[: first + 20])
    if any(named) or first == len(rows) or not all(_COMMENT.match(line) for _, line in rows[:first]):
        return _with_header(path, scale, notes)
    notes += found
    values = _bare_numbers(path, [row for row in rows if not _COMMENT.match(row[1])])
    width = values.shape[1]
    # Columns after the coordinates may as well be colours or intensities. Normals have a length of 1.
    dimensions = 2 if width == 2 or (width == 4 and _are_normals(values[:, 2:])) else 3
    starts = [start for start in range(dimensions, width) if width - start >= dimensions]
    start = next((start for start in starts if _are_normals(values[:, start : start + dimensions])), None)
    used = [*range(dimensions), *(() if start is None else range(start, start + dimensions))]
    note_unused(path, [str(column + 1) for column in range(width) if column not in used], notes)
    return scale * values[:, :dimensions], None if start is None else values[:, used[dimensions:]]


def _with_header(path: Path, scale: float, notes: list[str]) -> tuple[Array, Array | None]:
    units = {"": scale, **METRES, "metres": 1.0, "meters": 1.0}
    x, y = Column("x", X.spellings, units), Column("y", Y.spellings, units)
    z = Column("z", "z zcoord zcoordinate height elevation", units)
    table = read_table(path, [(x, y)], notes, optional=(z, *_NORMALS))
    note_unused(path, table.unused, notes)
    values = table.numbers()
    points = np.column_stack([values[axis] for axis in (x, y, z) if axis in values])
    given = tuple(column for column in _NORMALS if column in values)
    if given and given != _NORMALS[: points.shape[1]]:
        cause = "the normals do not match the coordinates: give nx, ny for x, y, or nx, ny, nz for x, y, z"
        raise FileError(path, cause=cause)
    return points, np.column_stack([values[column] for column in given]) if given else None


def _bare_numbers(path: Path, rows: list[tuple[int, str]]) -> Array:
    """Rows of numbers. A first line that counts the rest, as in PTS files, is dropped."""
    if rows[0][1].isdigit():
        (number, count), *rows = rows
        if int(count) != len(rows) or not rows:
            raise FileError(path, f"line {number}", f"{count} points are announced, but {len(rows)} follow")
    delimiter = next((mark for mark in ";," if mark in rows[0][1]), None)
    values: list[list[float]] = []
    for number, line in rows:
        try:
            values.append([float(cell) for cell in line.rstrip(",;").split(delimiter)])
        except ValueError:
            cause = f"{line[:60]!r} is not a row of plain numbers; other spellings need a header of x, y, z"
            raise FileError(path, f"line {number}", cause) from None
        if len(values[-1]) != max(len(values[0]), 2):
            cause = f"{len(values[-1])} numbers stand where {max(len(values[0]), 2)} are needed"
            raise FileError(path, f"line {number}", cause)
    return np.array(values)


def _are_normals(columns: Array) -> bool:
    return bool(np.abs(np.linalg.norm(columns, axis=1) - 1).max() < _ROUNDING)
