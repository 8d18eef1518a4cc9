"""Tables of points at which to find the wind."""

from pathlib import Path

import numpy as np

from wfopt_mdao.io.maps.coordinates import Frame
from wfopt_mdao.io.maps.positions import read_positions
from wfopt_mdao.io.maps.source import Source
from wfopt_mdao.io.tables.columns import Z
from wfopt_mdao.io.tables.reader import note_unused
from wfopt_mdao.io.text import FileError
from wfopt_mdao.plant.site import Site
from wfopt_mdao.plant.validation import Array


def read_points(path: Path, height: float, notes: list[str], site: Site | None = None) -> Array:
    """Rows of x, y and z in m, in the system of `site`. `height` stands in for a `z` that is left out."""
    positions = read_positions(Source(path), (Z,), notes)
    table = positions.table
    note_unused(path, table.unused, notes)
    z = np.nan_to_num(table.numbers(blank=(Z,)).get(Z, np.full(len(table.lines), height)), nan=height)
    for row in np.flatnonzero(z <= 0).tolist():
        raise FileError(path, table.place(Z, row), f"a height above the ground is above 0, not {z[row]:g}")
    return np.column_stack([positions.within(Frame.of(site) if site else Frame(), notes), z])
