"""Finding a table's header among its first lines, and saying why there is none."""

import math
import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from difflib import get_close_matches
from pathlib import Path

from wfopt_mdao.io import limits
from wfopt_mdao.io.tables.columns import Column, Form
from wfopt_mdao.io.tables.filters import listed
from wfopt_mdao.io.tables.numerals import parse_simple
from wfopt_mdao.io.tables.table_file import TableFile
from wfopt_mdao.io.text import FileError, located

NUMBER = re.compile(r"[-+−]?[.,]?\d")  # how a cell with a number starts
_LONGEST = 1_000  # characters in one cell
_MOST_LISTED = 40


@dataclass(frozen=True)
class Header:
    line: int  # its last, as a cell may hold a line break
    delimiter: str  # empty in a workbook
    cells: list[str]
    is_sure: bool = True  # not a comment or a sentence, which may name the columns too
    form: Form = ()
    titles: tuple[str, ...] = ()  # the lines above it
    is_turned: bool = False  # whether it is the file's first column


class NoHeaderError(FileError):
    matched = 0  # columns of the likeliest form


def candidates(column: Column, cells: list[str], source: TableFile) -> list[int]:
    """The places of the headers that could be `column`, or of those that the case names for it."""
    if (named := source.columns.get(column.name)) is None:
        taken = [str(each).casefold() for each in source.columns.values()]
        words = [cell for cell in cells if len(cell) < _LONGEST and cell.casefold() not in taken]
        best = column.best_of([cell for cell in words if column.unit_in(cell) is not None])
        return [index for index, cell in enumerate(cells) if cell in best]
    picks = [_picked(each, cells) for each in (named if isinstance(named, list) else [named])]
    return [index for pick in picks for index in pick] if all(picks) else []


def _picked(named: str | int, cells: list[str]) -> list[int]:
    if not isinstance(named, str):
        return [named - 1] if 0 < named <= len(cells) else []
    for spelt in (str, str.casefold):
        if found := [index for index, cell in enumerate(cells) if spelt(cell) == spelt(named.strip())]:
            return found
    return []


def find_header(path: Path, readings: Iterable[Header], forms: Sequence[Form], source: TableFile) -> Header:
    """The first reading that is sure and names each column of a form, or else the last above the numbers."""
    # A column of text that the case waives, such as the time, is not needed. One of numbers rules its form
    # out.
    needs = {form: [c for c in form if c.units or source.columns.get(c.name) is not False] for form in forms}
    match = None
    seen: list[Header] = []
    for reading in readings:
        with located(path, f"line {reading.line}"):
            limits.TABLE_COLUMNS.check(len(reading.cells))
        if match and re.match(r"[-+.\d]", "".join(reading.cells[:1])):
            break
        if match and match.line == reading.line:
            continue
        if counted := _above_numbers(reading, seen, needs, source):
            return counted
        seen.append(reading)
        if not _is_worded(reading):
            continue
        for form, needed in needs.items():
            if not _all_counted(needed, source) and all(candidates(c, reading.cells, source) for c in needed):
                match = replace(reading, form=form)
                break
        if match and match.is_sure:
            break
    if match is None:
        raise _refusal(path, seen, needs, source)
    return match


def _is_worded(reading: Header) -> bool:
    """Whether it could be a header. Rows of data are many, and are passed over quickly."""
    return any(cell and not NUMBER.match(cell) for cell in reading.cells)


def _all_counted(needed: list[Column], source: TableFile) -> bool:
    return all(type(source.columns.get(column.name)) is int for column in needed)


def _above_numbers(
    row: Header, seen: list[Header], needs: dict[Form, list[Column]], source: TableFile
) -> Header | None:
    """Where the case gives each column by number and `row` has numbers there: the header, or an empty one."""
    for form, needed in needs.items() if source.columns else ():
        if not _all_counted(needed, source) or not all(candidates(c, row.cells, source) for c in needed):
            continue
        cells = [row.cells[source.columns[column.name] - 1] for column in needed if column.units]
        if any(math.isfinite(parse_simple(cell.replace(",", "."), ".")) for cell in cells):
            alike = (
                each for each in seen if (each.delimiter, len(each.cells)) == (row.delimiter, len(row.cells))
            )
            empty = Header(row.line - 1, row.delimiter, [""] * len(row.cells))
            return replace(next(alike, empty), form=form)
    return None


def _refusal(
    path: Path, seen: list[Header], needs: dict[Form, list[Column]], source: TableFile
) -> NoHeaderError:
    """For the line that comes nearest to a form: what it lacks, what it has, and the key that would do."""

    def lacking(reading: Header, needed: list[Column]) -> list[Column]:
        return [column for column in needed if not candidates(column, reading.cells, source)]

    def nearness(reading: Header, needed: list[Column]) -> tuple[int, int]:
        missing = len(lacking(reading, needed))
        return len(needed) - missing, -missing

    worded = [
        each for each in seen if sum(not NUMBER.match(c) for c in each.cells if c) * 2 > len(each.cells)
    ]
    worded = worded[:200] or list(filter(_is_worded, seen))[:1]
    header = max(
        worded,
        key=lambda each: (max(nearness(each, n) for n in needs.values())[0], each.is_sure, len(each.cells)),
        default=Header(1, ",", []),
    )
    nearest = max(nearness(header, needed) for needed in needs.values())
    options = [lacking(header, needed) for needed in needs.values() if nearness(header, needed) == nearest]
    missing = options[0]
    names = dict.fromkeys(repr(each[0].name) for each in options if each and len(missing) == 1)
    found = [cell[:60] for cell in header.cells if cell]
    if not found:
        cause, picks = "no header found", {column.name: k for k, column in enumerate(missing, 1)}
    else:
        known = [column for needed in needs.values() for column in needed]
        free = [cell for cell in found if all(column.unit_in(cell) is None for column in known)]
        near = {column.name: get_close_matches(column.name, free, n=1) for column in missing}
        picks = {name: (alike or ["HEADER"])[0] for name, alike in near.items()}  # type: ignore[misc]
        names = names if not any(near.values()) else {}
        cause = f"no column {' or '.join(names) or ', '.join(map(repr, near))}"
        cause += "".join(f" (is it {alike[0]!r}?)" for alike in list(near.values())[:1] if alike)
        cause += f" among the headers {listed(map(repr, found), _MOST_LISTED)}"
    for column in (column for column in missing if source.columns.get(column.name)):
        cause = f"columns gives {source.columns[column.name]!r} for {column.name}, but there is {cause}"
    forms = " or ".join(dict.fromkeys(f"({', '.join(column.name for column in form)})" for form in needs))
    remedy = f"the table needs the columns {forms}; {source.advice(columns=picks)}"
    remedy += "; for a series with no times, columns: {time: false}" * (
        "'time'" in cause.partition(" among")[0]
    )
    error = NoHeaderError(path, f"line {header.line}", f"{cause}; {remedy}")
    error.matched = nearest[0]
    return error
