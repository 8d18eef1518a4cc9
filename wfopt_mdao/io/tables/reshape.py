"""Small tables that are not laid out in columns: on their side, or as a matrix of directions by speeds."""

from collections.abc import Iterator
from statistics import mode

import numpy as np

from wfopt_mdao.io.tables import numerals
from wfopt_mdao.io.tables.header import NUMBER, Header
from wfopt_mdao.io.tables.units import plain

Grid = list[tuple[int, list[str]]]  # the line and the cells of each row
_SUMS = ("total", "totals", "sum", "all", "allsectors")
_LEAST_CIRCLE = 180  # degrees; the greatest of a rose's directions is past this, and no speed is


def reshaped(rows: Grid, delimiter: str, matrix: str) -> Iterator[tuple[Header, Grid]]:
    """Each other way to read the rows. `matrix` is the header for a matrix's values, if one may be read."""
    if delimiter == " ":  # the corner of a matrix may be empty, or several words
        width = mode(len(cells) for _, cells in rows) if rows else 0
        rows = [(line, _fitted(cells, width)) for line, cells in rows]
    reach = [max(k for k, cell in enumerate(cells) if cell) for _, cells in rows]
    inside = [k for k, (_, cells) in enumerate(rows) if reach[k] or NUMBER.match(cells[0])]
    if max(reach, default=0) < 2 or len(body := rows[reach.index(max(reach)) : inside[-1] + 1]) < 2:
        return
    titles = tuple(" ".join(cells).strip() for line, cells in rows if not body[0][0] <= line <= body[-1][0])
    width = max(len(cells) for _, cells in body)
    columns = list(zip(*(cells + [""] * (width - len(cells)) for _, cells in body), strict=True))
    first, *others = [(k, list(cells)) for k, cells in enumerate(columns, 1) if any(cells)]
    yield Header(body[0][0], delimiter, first[1], titles=titles, is_turned=True), others
    if matrix and (melted := _melted([line for line, _ in body], first[1], [cells for _, cells in others])):
        cells = ["direction", "speed", matrix]
        yield Header(body[0][0], delimiter, cells, titles=(*titles, first[1][0])), melted


def _fitted(cells: list[str], width: int) -> list[str]:
    if len(cells) < width - 1 or width < 3:
        return [" ".join(cells)]
    start = len(cells) - width + 1
    return [" ".join(cells[:start]), *cells[start:]]


def _melted(lines: list[int], first: list[str], columns: list[list[str]]) -> Grid:
    """A row for each cell of a matrix. The labels that go round the circle are its directions."""
    down = [k for k, label in enumerate(first) if k and plain(label) not in _SUMS]
    columns = [cells for cells in columns if plain(cells[0]) not in _SUMS]
    is_down, is_across = _is_circle([first[k] for k in down]), _is_circle([cells[0] for cells in columns])
    speeds = [cells[0] for cells in columns] if is_down else [first[k] for k in down]
    if is_down == is_across or not any(NUMBER.match(label.lstrip("([")) for label in speeds):
        return []
    order = 1 if is_down else -1
    return [(lines[k], [*(first[k], cells[0])[::order], cells[k] or "0"]) for k in down for cells in columns]


def _is_circle(labels: list[str]) -> bool:
    if len(numerals.compass_points(labels)) >= 4:
        return True
    ends = (
        numerals.range_ends(label) or [numerals.parse(numerals.split_unit(label)[0], ".")] for label in labels
    )
    return any(np.greater(end[0], _LEAST_CIRCLE) for end in ends)
