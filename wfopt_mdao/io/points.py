"""Tables of points at which to find the wind."""

from pathlib import Path

import numpy as np

from wfopt_mdao.io.columns import X, Y, Z
from wfopt_mdao.io.coordinates import refuse_degrees
from wfopt_mdao.io.tables import note_unused, read_table
from wfopt_mdao.io.text import FileError, located
from wfopt_mdao.plant.validation import Array


def read_points(path: Path, height: float, notes: list[str]) -> Array:
    """Rows of x, y and z in m. `height` stands in for a `z` that is left out."""
    table = read_table(path, [(X, Y)], notes, optional=(Z,))
    note_unused(path, table.unused, notes)
    values = table.numbers(blank=(Z,))
    z = np.nan_to_num(values.get(Z, np.full(len(table.lines), height)), nan=height)
    for row in np.flatnonzero(z <= 0).tolist():
        raise FileError(path, table.place(Z, row), f"a height above the ground is above 0, not {z[row]:g}")
    points = np.column_stack([values[X], values[Y], z])
    with located(path):
        refuse_degrees(points[:, :2])
    return points
