"""The one reader of tables, in text files and workbooks. It finds the columns, their units and any blocks."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from wfopt_mdao.io import limits
from wfopt_mdao.io.tables import units
from wfopt_mdao.io.tables.blocks import Block, Sorter
from wfopt_mdao.io.tables.columns import Column, Coordinate, Form, X, names_system
from wfopt_mdao.io.tables.filters import listed
from wfopt_mdao.io.tables.header import Header, candidates, find_header
from wfopt_mdao.io.tables.numerals import split_unit
from wfopt_mdao.io.tables.rows import Body, Rows, is_table, open_body
from wfopt_mdao.io.tables.table_file import TABLE_KEYS, TableFile
from wfopt_mdao.io.tables.values import Table
from wfopt_mdao.io.text import FileError, located
from wfopt_mdao.plant.validation import InputError, one_of

__all__ = [
    "TABLE_KEYS",
    "Form",
    "Table",
    "TableFile",
    "is_table",
    "note_unused",
    "read_blocks",
    "read_table",
    "table_from",
]

_ROUNDED = re.compile(r"-?\d[.,]\d{1,5}E\+0[56]")  # how a spreadsheet saves a number in a narrow column
_NAMES_SYSTEM = re.compile(r"(?i)epsg|nad ?\d|state ?plane")  # then its unit is the key crs's to give


def read_table(
    file: Path | TableFile,
    forms: Sequence[Form],
    notes: list[str],
    optional: Form = (),
    most: limits.Limit = limits.TABLE_ROWS,
    matrix: str = "",
) -> Table:
    """The table under the first line that names every column of one of `forms`.

    With `matrix`, a header, the file may also be a matrix of that quantity, by direction and speed.
    """
    blocks = read_blocks(file, forms, notes, optional, most, matrix)
    (title, table), *others = blocks.items()
    if others:
        cause = (
            f"holds {len(blocks)} titled blocks ({', '.join(map(repr, blocks))}), where one table is needed"
        )
        raise FileError(table.path, cause=f"{cause}; pick one, as in {table.path.name}#{title}")
    return table


def read_blocks(
    file: Path | TableFile,
    forms: Sequence[Form],
    notes: list[str],
    optional: Form = (),
    most: limits.Limit = limits.TABLE_ROWS,
    matrix: str = "",
) -> dict[str, Table]:
    """Tables that stand one below another, each under a title and the same header, by title."""
    source = _source(file, forms, optional)
    with open_body(source, forms, notes, matrix) as body:
        return _tables(source, body, notes, optional, most)


def table_from(
    file: TableFile, headers: list[str], rows: Rows, forms: Sequence[Form], notes: list[str], optional: Form
) -> Table:
    """A table whose headers and rows another reader has found."""
    source = _source(file, forms, optional)
    body = Body(source.path, find_header(source.path, [Header(1, ",", headers)], forms, source), rows)
    return next(iter(_tables(source, body, notes, optional, limits.TABLE_ROWS).values()))


def note_unused(path: Path, headers: Sequence[str], notes: list[str]) -> None:
    if headers:
        notes.append(f"{path.name}: columns not used: {listed(headers, 20)}")


def _source(file: Path | TableFile, forms: Sequence[Form], optional: Form) -> TableFile:
    return (file if isinstance(file, TableFile) else TableFile(file)).for_columns(sum(forms, ()) + optional)


def _tables(
    source: TableFile, body: Body, notes: list[str], optional: Form, most: limits.Limit
) -> dict[str, Table]:
    path, header = body.path, body.header
    places = _places(path, header, optional, source)
    headers = {column: header.cells[found[0]] for column, found in places.items()}
    sorter = Sorter(
        body, source, places, {c: c.unit_of(cell) for c, cell in headers.items() if c.units}, most
    )
    blocks = sorter.blocks(notes)
    if body.block:
        with located(path):
            alike = (title for title in blocks if title.lower() == body.block.lower())
            wanted = one_of("block", next(alike, body.block), blocks)
        blocks = {wanted: blocks[wanted]}
    first = next(iter(blocks.values()))
    stated = {column: source.units.get(column.name, unit) for column, unit in sorter.units.items()}
    factors = {}
    for column, unit in stated.items():
        own = units.plain_unit(split_unit(first.cells[column][0])[1])  # as in "350 kW"
        with located(path, f"line {header.line}, column {headers[column] or column.name}"):
            if not unit and own and own in column.units and "" not in column.units:
                stated[column] = unit = own
            factors[column] = _factor(column, unit, () if own else sorter.remarks, source)
    for block in blocks.values():
        _note_cells(path, block, notes)
    if names_system(headers.get(X, "")):
        notes.append(f"{path.name}: the system in {headers[X]!r} is not read; only the key crs names one")
    unused = _unused(path, header, places, sorter.unnamed, source)
    about: dict[str, Any] = {"headers": headers, "units": stated, "remarks": sorter.remarks, "source": source}
    return {
        title: Table(
            path,
            header.form,
            header.delimiter,
            each.lines,
            each.cells,
            factors,
            unused,
            is_turned=header.is_turned,
            **about,
        )
        for title, each in blocks.items()
    }


def _places(path: Path, header: Header, optional: Form, source: TableFile) -> dict[Column, list[int]]:
    """Where each column stands: in one place, or in two if the case names the ends of its bins."""
    places, cells = {}, header.cells
    for column in (*header.form, *optional):
        found, named = candidates(column, cells, source), source.columns.get(column.name)
        place = f"line {header.line}"
        if named and not found:
            cause = (
                f"columns gives {named!r} for {column.name}, "
                f"but the headers are {listed(map(repr, cells), 40)}"
            )
            raise FileError(path, place, cause)
        if isinstance(named, list):
            if not column.ranged:
                raise source.error(f"{column.name} has no bins here, so give it one column", "columns")
            places[column] = found
        elif len(found) > 1 and (
            column.units or units.plain(cells[found[0]]) == units.plain(cells[found[1]]) != ""
        ):
            one, other = cells[found[0]], cells[found[1]]
            remedy = source.advice(columns={column.name: one if one != other else found[0] + 1})
            remedy = f"to pick one, {remedy}" if source.section else "keep one"
            raise FileError(path, place, f"both {one!r} and {other!r} could be {column.name}; {remedy}")
        elif found:
            places[column] = [next((i for i in found if units.plain(cells[i]) == column.name), found[0])]
    return places


def _factor(column: Column, unit: str, remarks: Sequence[str], source: TableFile) -> float:
    """To SI. A column that names no unit takes the default only if no text near the table names another."""
    known = units.choices(column.units)
    if (factor := units.factor_of(unit, column.units)) is None:
        cause = f"unknown unit {unit!r}" if unit else "the header gives no unit"
        remedy = source.advice(units={column.name: (known or ["1"])[0]})
        raise InputError(f"{cause}; use one of {', '.join(known)}: {remedy}")
    for remark in () if unit else remarks:
        named = units.named_in(remark, column.units)
        has_system = getattr(source, "crs", None) or _NAMES_SYSTEM.search(remark)
        if named and not (isinstance(column, Coordinate) and has_system):
            cause = f"the header gives no unit, but the file says {remark.strip()[:80]!r}"
            remedy = source.advice(units={column.name: named})
            raise InputError(f"{cause}; {remedy} (or {known[0]}, if that text is not about this column)")
    return factor


def _unused(
    path: Path, header: Header, places: dict[Column, list[int]], unnamed: set[int], source: TableFile
) -> list[str]:
    """The other headers. Numbers without one may lie under a merged cell, as its second half."""
    for column, (*_, index) in places.items():
        if column.units and index + 1 in unnamed and column.name not in source.columns:
            cause = f"column {index + 2} has numbers but no header, and may belong to {header.cells[index]!r}"
            remedy = f"to pass over it, {source.advice(columns={column.name: index + 1})}"
            if column.ranged:
                ends = source.advice(columns={column.name: [index + 1, index + 2]})
                remedy = f"if the two are the ends of bins, {ends}; to pass over it, give {index + 1} alone"
            raise FileError(path, f"line {header.line}", f"{cause}; {remedy}")
    taken = {index for found in places.values() for index in found}
    others = [(index, cell) for index, cell in enumerate(header.cells) if index not in taken]
    return [cell or f"column {index + 1}" for index, cell in others if cell or (index and index in unnamed)]


def _note_cells(path: Path, block: Block, notes: list[str]) -> None:
    for column, cells in block.cells.items():
        if column.name in ("x", "y") and (cell := next(filter(_ROUNDED.fullmatch, cells), "")):
            notes.append(
                f"{path.name}: {column.name} such as {cell} has lost digits; save it with all of them"
            )
        if column.name == "name" and 0 < len(marked := [c for c in cells if c[:1] == "#"]) < len(cells):
            notes.append(f"{path.name}: {marked[0]!r} is read as a name; a comment has a space after its #")
