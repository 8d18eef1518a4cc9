"""Tables of turbine positions."""

from pathlib import Path

import numpy as np

from wfopt_mdao.io.columns import NAME, X, Y
from wfopt_mdao.io.coordinates import refuse_degrees
from wfopt_mdao.io.tables import note_unused, read_table
from wfopt_mdao.io.text import FileError, located
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.layout import Layout


def read_layout(path: Path | str, case: Case) -> Layout:
    """Another layout for `case`, of any count. It keeps the case's names if it has none and as many rows."""
    names = case.layout.names if case.layout else ()
    return read_layout_table(Path(path), [], names)


def read_layout_table(path: Path, notes: list[str], default_names: tuple[str, ...] = ()) -> Layout:
    table = read_table(path, [(X, Y)], notes, optional=(NAME,))
    results = ("aep", "wake_loss")  # of our own output
    note_unused(path, [header for header in table.unused if not header.startswith(results)], notes)
    values = table.numbers()
    names = default_names if len(default_names) == len(table.lines) else ()
    if any(table.cells.get(NAME, ())):
        names = tuple(table.cells[NAME])
        if "" in names:
            raise FileError(path, f"line {table.lines[names.index('')]}, column name", "the cell is empty")
    with located(path):
        refuse_degrees(np.column_stack([values[X], values[Y]]))
        return Layout(values[X], values[Y], names)
