"""The one reader of tables, in text files and workbooks. It finds the columns, their units and any blocks."""

import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path

from wfopt_mdao.io import limits
from wfopt_mdao.io.tables.columns import Column, Form, X, height_in, names_system, plain, plain_unit
from wfopt_mdao.io.tables.filters import passing
from wfopt_mdao.io.tables.rows import Header, Rows, candidates, find_header, is_table, open_rows, text_rows
from wfopt_mdao.io.tables.table_file import TABLE_KEYS, TableFile
from wfopt_mdao.io.tables.values import Table
from wfopt_mdao.io.text import FileError, located
from wfopt_mdao.plant.validation import one_of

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
    "text_rows",
]

_TOTALS = re.compile(
    "(grand|sub)?totals?|sum|mean|average|avg|all(sectors)?|summe|gesamt(ergebnis)?|mittel(wert)?|ialt|totaal"
    "|somme|moyenne|suma|promedio"
)
_MOST_TITLES = 20  # lines between two blocks
_NUMBER = re.compile(r"[-+−]?[.,]?\d")
_ROUNDED = re.compile(r"-?\d[.,]\d{1,5}E\+0[56]")  # how a spreadsheet saves a number in a narrow column


@dataclass
class _Block:
    titles: Sequence[str]
    cells: dict[Column, list[str]]
    lines: list[int] = field(default_factory=list)
    last: Sequence[str] = ()  # its last row


def read_table(
    file: Path | TableFile,
    forms: Sequence[Form],
    notes: list[str],
    optional: Form = (),
    most: limits.Limit = limits.TABLE_ROWS,
) -> Table:
    """The table under the first line that names every column of one of `forms`."""
    blocks = read_blocks(file, forms, notes, optional, most)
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
) -> dict[str, Table]:
    """Tables that stand one below another, each under a title and the same header, by title."""
    source = _source(file, forms, optional)
    with open_rows(source, forms, notes) as (path, header, rows, wanted):
        return _tables(source, path, header, rows, wanted, notes, optional)


def table_from(
    file: Path | TableFile,
    headers: Sequence[str],
    rows: Rows,
    forms: Sequence[Form],
    notes: list[str],
    optional: Form = (),
) -> Table:
    """A table whose headers and rows another reader has found, such as by `text_rows`."""
    source = _source(file, forms, optional)
    header = find_header(source.path, [Header(1, ",", list(headers))], forms, source)
    return next(iter(_tables(source, source.path, header, rows, "", notes, optional).values()))


def _source(file: Path | TableFile, forms: Sequence[Form], optional: Form) -> TableFile:
    return (file if isinstance(file, TableFile) else TableFile(file)).for_columns(sum(forms, ()) + optional)


def _tables(
    source: TableFile, path: Path, header: Header, rows: Rows, wanted: str, notes: list[str], optional: Form
) -> dict[str, Table]:
    indices, units = _columns(path, header, optional, source)
    for name, value in source.filter.items():
        with located(path):
            lower = [cell.lower() for cell in header.cells]
            index, every = lower.index(one_of("header", name.lower(), lower)), list(rows)
            passes = passing(name, value, ["".join(row[index : index + 1]) or None for _, row in every], str)
            rows = iter([row for row, passed in zip(every, passes, strict=True) if passed])
    blocks = _titled(list(_blocks(path, header, rows, indices, units)))
    units |= {
        column: plain_unit(source.units[column.name]) for column in units if column.name in source.units
    }
    if wanted:
        with located(path):
            alike = (title for title in blocks if title.lower() == wanted.lower())
            wanted = one_of("block", next(alike, wanted), blocks)
        blocks = {wanted: blocks[wanted]}
    for block in blocks.values():
        _check_rows(path, header, block, notes)
    for column, unit in units.items():
        if unit not in column.units:
            cause = f"unknown unit {unit!r}" if unit else "the header gives no unit"
            place = f"line {header.line}, column {header.cells[indices[column]]}"
            raise FileError(path, place, f"{cause}; use one of {', '.join(filter(None, column.units))}")
    factors = {column: column.units[unit] for column, unit in units.items()}
    headers = {column: header.cells[index] for column, index in indices.items()}
    if names_system(headers.get(X, "")):
        notes.append(f"{path.name}: the system in {headers[X]!r} is not read; only the key crs names one")
    taken = set(indices.values())
    unused = [cell for index, cell in enumerate(header.cells) if cell and index not in taken]
    return {
        title: Table(
            path,
            header.form,
            header.delimiter,
            each.lines,
            each.cells,
            factors,
            unused,
            headers=headers,
            source=source,
        )
        for title, each in blocks.items()
    }


def note_unused(path: Path, headers: Sequence[str], notes: list[str]) -> None:
    if headers:
        notes.append(f"{path.name}: columns not used: {', '.join(headers)}")


def _columns(
    path: Path, header: Header, optional: Form, source: TableFile
) -> tuple[dict[Column, int], dict[Column, str]]:
    """Where each column stands, and the unit in the header of each numeric one."""
    indices, units, cells = {}, {}, header.cells
    for column in (*header.form, *optional):
        found = candidates(column, cells, source)
        best = [cells[index] for index in found]
        if len(found) > 1 and (column.units or plain(cells[found[0]]) == plain(cells[found[1]])):
            cause = f"both {cells[found[0]]!r} and {cells[found[1]]!r} could be {column.name}; keep one"
            if column.name in ("speed", "direction") and len(set(map(height_in, best)) - {None}) == len(best):
                cause += ", or set wind.height to the height of one"
            raise FileError(path, f"line {header.line}", cause)
        if found:
            indices[column] = next((i for i in found if plain(cells[i]) == column.name), found[0])
        if found and column.units:
            units[column] = column.unit_in(cells[indices[column]]) or ""
    return indices, units


def _blocks(
    path: Path, header: Header, rows: Rows, indices: dict[Column, int], units: dict[Column, str]
) -> Iterator[_Block]:
    """The rows between one header and its next repeat. A row of units below the header is put in `units`."""
    width, numeric = len(header.cells), [indices[column] for column in units]
    block = _Block(header.titles, {column: [] for column in indices})
    worded: list[tuple[int, list[str]]] = []  # rows with no number: titles, if a header follows them
    unit_row = None

    def keep(line: int, row: list[str]) -> None:
        if len(row) != width and (header.delimiter == " " or any(row[width:])):
            hint = {",": "; is a comma inside a number?", " ": "; is a space inside a cell?"}
            cause = f"{len(row)} cells stand under {width} headers{hint.get(header.delimiter, '')}"
            raise FileError(path, f"line {line}", cause)
        row += [""] * (width - len(row))
        block.lines.append(line)
        block.last = row
        for column, cells in block.cells.items():
            cells.append(row[indices[column]])

    for line, row in rows:
        is_sentence = header.delimiter == " " and len(row) != width
        if row[:width] == header.cells:
            if block.lines:
                yield block
                block = _Block([" ".join(cells).strip() for _, cells in worded], {c: [] for c in indices})
                worded = []
        elif not block.lines and not worded and (below := _units_in(row, indices, units)):
            if unit_row and row != unit_row:
                raise FileError(path, f"line {line}", "these units differ from those above; use one set")
            for column, unit in () if unit_row else below.items():
                units[column] = unit if units[column] in ("", unit) else f"{units[column]} or {unit}"
            unit_row = row
        elif len(worded) < _MOST_TITLES and not _has_number(row, numeric, is_sentence):
            worded.append((line, row))
        else:
            for each in worded:
                keep(*each)
            worded = []
            keep(line, row)
    for each in worded:
        keep(*each)
    yield block


def _has_number(row: list[str], numeric: list[int], is_sentence: bool) -> bool:
    if _NUMBER.match(row[0]):
        return True
    return not is_sentence and any(_NUMBER.match(row[index]) for index in numeric if index < len(row))


def _units_in(row: list[str], indices: dict[Column, int], units: dict[Column, str]) -> dict[Column, str]:
    """The units in a row that holds nothing else; for any other row, none."""
    cells = {column: row[indices[column]] for column in units if indices[column] < len(row)}
    found = {column: plain_unit(cell) for column, cell in cells.items() if cell}
    if _NUMBER.match(row[0]) or any(u not in ("", *c.units) or u in ("1", "n") for c, u in found.items()):
        return {}
    bracketed = any(cell.startswith(("[", "(")) for cell in cells.values())
    if not (any(found.values()) or bracketed) and any(map(plain, row)):
        return {}  # dashes beside a name or a time are gaps
    return {column: unit or units[column] for column, unit in found.items()}


def _titled(blocks: list[_Block]) -> dict[str, _Block]:
    """Each block by the last title that sets it apart. One with none, as in joined files, runs on."""
    words = [{plain(title) for title in block.titles} for block in blocks if block.titles]
    common = set.intersection(*words) if len(words) > 1 or (words and blocks[0].titles) else set()
    found: dict[str, _Block] = {}
    name = next(iter(blocks[0].titles), "untitled")
    for block in blocks:
        name = next((title for title in reversed(block.titles) if plain(title) not in common), name)
        if (first := found.setdefault(name, block)) is not block:
            first.lines += block.lines
            first.last = block.last or first.last
            for column, cells in first.cells.items():
                cells += block.cells[column]
    return found


def _check_rows(path: Path, header: Header, block: _Block, notes: list[str]) -> None:
    if not block.lines:
        raise FileError(path, f"line {header.line}", "no rows follow the header")
    labels = [cell for cell in block.last if _TOTALS.fullmatch(plain(cell))]
    first = next(filter(None, block.last))
    for cell in (cell for cell in labels if cell == first or plain(cell).startswith(("total", "sum"))):
        raise FileError(path, f"line {block.lines[-1]}", f"the last row is a summary ({cell!r}); remove it")
    for column, cells in block.cells.items():
        if column.name in ("x", "y") and (cell := next(filter(_ROUNDED.fullmatch, cells), "")):
            notes.append(
                f"{path.name}: {column.name} such as {cell} has lost digits; save it with all of them"
            )
        if column.name == "name" and 0 < len(marked := [c for c in cells if c[:1] == "#"]) < len(cells):
            notes.append(f"{path.name}: {marked[0]!r} is read as a name; a comment has a space after its #")
