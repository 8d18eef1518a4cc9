"""The table of points on which turbines may stand."""

from typing import Any

import numpy as np

from wfopt_mdao.io.maps.coordinates import refuse_degrees
from wfopt_mdao.io.sections import Section
from wfopt_mdao.io.tables.columns import X, Y
from wfopt_mdao.io.tables.reader import TableFile, note_unused, read_table
from wfopt_mdao.io.text import located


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
