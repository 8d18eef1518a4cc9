"""Tables of points: those at which to find the wind, and those on which turbines may stand."""

from pathlib import Path
from typing import Any

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.io.maps.coordinates import Frame, refuse_degrees
from wfopt_mdao.io.maps.positions import read_positions
from wfopt_mdao.io.maps.source import Source
from wfopt_mdao.io.sections import Section
from wfopt_mdao.io.tables.columns import X, Y, Z
from wfopt_mdao.io.tables.reader import TableFile, note_unused, read_table
from wfopt_mdao.io.text import FileError, located
from wfopt_mdao.plant.site import Site


def read_points(path: Path, height: float, notes: list[str], site: Site | None = None) -> Array:
    """Rows of x, y and z in m, in the system of `site`. `height` stands in for a `z` that is left out."""
    positions = read_positions(Source(path), (Z,), notes)
    table = positions.table
    note_unused(path, table.unused, notes)
    z = np.nan_to_num(table.numbers(blank=(Z,)).get(Z, np.full(len(table.lines), height)), nan=height)
    for row in np.flatnonzero(z <= 0).tolist():
        raise FileError(path, table.place(Z, row), f"a height above the ground is above 0, not {z[row]:g}")
    return np.column_stack([positions.within(Frame.of(site) if site else Frame(), notes), z])


def read_candidates(topology: Section, notes: list[str]) -> dict[str, Any]:
    """The setting `points`, where the section names a file for it; else nothing."""
    if not isinstance(topology.values.get("points"), str | dict):
        return {}
    table = read_table(TableFile.of(topology, "points"), [(X, Y)], notes)
    note_unused(table.path, table.unused, notes)
    values = table.numbers()
    points = np.column_stack([values[X], values[Y]])
    with located(table.path):
        refuse_degrees(points)
    return {"points": points}
