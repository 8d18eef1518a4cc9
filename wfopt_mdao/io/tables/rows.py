"""From a text file or a workbook to a table's header and its rows of cells."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from difflib import get_close_matches
from itertools import islice
from pathlib import Path

from wfopt_mdao.io import limits
from wfopt_mdao.io.tables.columns import Column, Form
from wfopt_mdao.io.tables.table_file import TableFile
from wfopt_mdao.io.text import FileError, located, read_text, split_part
from wfopt_mdao.plant.validation import one_of

Rows = Iterator[tuple[int, list[str]]]  # the line and the trimmed cells of each
_WORKBOOKS = (".xlsx", ".xlsm")
_DELIMITERS = ",;\t| "
_TITLE_LINES = 200  # how far down the header may stand
_LONGEST_HEADER = 1_000  # characters in one cell


@dataclass(frozen=True)
class Header:
    line: int  # its last, as a cell may hold a line break
    delimiter: str  # empty in a workbook
    cells: list[str]
    is_sure: bool = True  # not a comment or a sentence, which may name the columns too
    form: Form = ()
    titles: tuple[str, ...] = ()  # the lines above it


class NoHeaderError(FileError):
    matched = 0  # columns of the likeliest form


def is_table(path: Path) -> bool:
    """Whether the name alone shows a table: it is a workbook's, or picks a block."""
    file, part = split_part(path)
    return bool(part) or file.suffix.lower() in _WORKBOOKS


@contextmanager
def open_rows(
    source: TableFile, forms: Sequence[Form], notes: list[str]
) -> Iterator[tuple[Path, Header, Rows, str]]:
    """The name for messages, the header, the rows below it, and the block that `path` picks, if any."""
    file, part = split_part(source.path)
    if file.suffix.lower() not in _WORKBOOKS:
        text = read_text(file, notes)
        with located(file):
            limits.TABLE_ROWS.check(text.count("\n"))
        lines = text.split("\n")
        del text
        header = find_header(file, _readings(lines), forms, source)
        above = (" ".join(_cells(line, header.delimiter)).strip() for line in lines[: header.line - 1])
        header = replace(header, titles=tuple(filter(None, above)))
        yield file, header, text_rows(file, lines, header.line, header.delimiter), part
        return
    from wfopt_mdao.io.tables.workbook import open_sheets  # openpyxl is slow to import

    with open_sheets(file) as sheets:
        names = [sheet.name for sheet in sheets]
        name, _, block = (part, "", "") if part in names else part.partition("#")
        with located(file):
            name = name and one_of(
                "sheet", next((n for n in names if n.lower() == name.lower()), name), names
            )
        found, faults = [], []
        for sheet in (each for each in sheets if (each.name == name if name else each.is_visible)):
            top, named = list(islice(sheet.rows(), _TITLE_LINES)), Path(f"{file}#{sheet.name}")
            try:
                header = find_header(named, (Header(line, "", cells) for line, cells in top), forms, source)
            except NoHeaderError as fault:
                faults.append(fault)
                continue
            titles = tuple(" ".join(cells).strip() for line, cells in top if line < header.line)
            found.append((sheet, named, replace(header, titles=titles)))
        if not found:
            raise max(faults, key=lambda f: f.matched, default=FileError(file, cause="shows no sheet"))
        if len(found) > 1:
            listed = ", ".join(repr(sheet.name) for sheet, _, _ in found)
            cause = f"the sheets {listed} each hold such a table; pick one, as in {found[0][1].name}"
            raise FileError(file, cause=cause)
        sheet, named, header = found[0]
        if sheet.has_hidden_rows:
            notes.append(f"{named.name}: hidden and filtered rows are read too")
        yield named, header, (row for row in sheet.rows() if row[0] > header.line), block


def text_rows(path: Path, lines: list[str], start: int, delimiter: str) -> Rows:
    """Each row that is neither empty nor a comment."""
    # "# text" is a comment, but "#7,0,0" is a turbine's name, and "#N/A" or "####" a spreadsheet's gap.
    comment = re.compile(rf"\s*#(?![^\s,;|]+{re.escape(delimiter)})")
    body = ("" if "#" in line and comment.match(line) else line for line in islice(lines, start, None))
    if delimiter == " ":
        body = (line.replace("\t", " ").strip() for line in body)
    ended = (line.replace("\u200b", "") + "\n" for line in body)
    reader = csv.reader(ended, delimiter=delimiter, skipinitialspace=True)
    previous = 0
    try:
        for row in reader:
            if reader.line_num > previous + 1:
                if row[-1].endswith("\n") and reader.line_num + start == len(lines):
                    raise FileError(path, f"line {start + previous + 1}", "a quote is never closed")
                if any(delimiter in cell.partition("\n")[2] and re.search(r"\n.*\d", cell) for cell in row):
                    cause = "a quote runs on into the next rows, and would hide them; remove it"
                    raise FileError(path, f"line {start + previous + 1}", cause)
            previous = reader.line_num
            if any(cells := list(map(str.strip, row))):
                yield start + previous, cells
    except csv.Error as error:
        raise FileError(path, f"line {start + previous + 1}", str(error)) from None


def candidates(column: Column, cells: list[str], source: TableFile) -> list[int]:
    """The places of the headers that could be `column`."""
    if isinstance(named := source.columns.get(column.name), int):
        return [named - 1] if named <= len(cells) else []
    if named is not None:
        return [index for index, cell in enumerate(cells) if cell.casefold() == named.casefold()]
    words = [cell for cell in cells if len(cell) < _LONGEST_HEADER]
    best = column.best_of([cell for cell in words if column.unit_in(cell) is not None])
    return [index for index, cell in enumerate(cells) if cell in best]


def _cells(line: str, delimiter: str) -> list[str]:
    line = line.lstrip("# ") if not line.startswith(f"#{delimiter}") or delimiter == " " else line
    if delimiter == " ":
        return re.findall(r"[^\s(\[]+(?:\s?[(\[][^()\[\]]*[)\]])?", re.sub(r"\s+", " ", line))
    try:
        row = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True), [])
    except csv.Error:
        return []
    return [cell.replace("\u200b", "").strip() for cell in row]


def _readings(lines: list[str]) -> Iterator[Header]:
    """Each way to take a line near the top for a header."""
    for index, line in enumerate(lines[:_TITLE_LINES]):
        last = index
        while line.count('"') % 2 and last + 1 < min(len(lines), index + 30):  # a line break in a cell
            last += 1
            line += " " + lines[last]
        if line.count('"') % 2 or (last > index and not re.search(r'(^|[,;\t|])"[^"]*$', lines[index])):
            line, last = lines[index], index
        marked = any(mark in line for mark in ",;|")
        for delimiter in filter(line.__contains__, _DELIMITERS[: 4 if marked else 5]):
            # NumPy writes its header as a comment.
            is_sure = delimiter != " " and not line.lstrip().startswith("#")
            yield Header(last + 1, delimiter, _cells(line, delimiter), is_sure)


def find_header(path: Path, readings: Iterable[Header], forms: Sequence[Form], source: TableFile) -> Header:
    """The first reading that is sure and names each column of a form, or else the last above the numbers."""
    match, count, nearest, lacking = None, 0, Header(1, ",", []), forms[0][0]
    for reading in readings:
        with located(path, f"line {reading.line}"):
            limits.TABLE_COLUMNS.check(len(reading.cells))
        if match and re.match(r"[-+.\d]", "".join(reading.cells[:1])):
            break
        if match and match.line == reading.line:
            continue
        words = [
            cell for cell in reading.cells if len(cell) < _LONGEST_HEADER and re.search(r"[^\W\d]", cell)
        ]
        for form in forms:
            missing = [column for column in form if not candidates(column, reading.cells, source)]
            if not missing:
                match = replace(reading, form=form)
                break
            if len(form) - len(missing) > count:
                count, nearest, lacking = len(form) - len(missing), replace(reading, cells=words), missing[0]
        if match and match.is_sure:
            break
    if match:
        return match
    known = [column for form in forms for column in form]
    unknown = [cell for cell in nearest.cells if all(column.unit_in(cell) is None for column in known)]
    cause = f"no column {lacking.name!r}" if count else "no header found"
    if near := get_close_matches(lacking.name, unknown, n=1):
        cause += f" (is it {near[0]!r}?)"
    needed = " or ".join(dict.fromkeys(f"({', '.join(column.name for column in form)})" for form in forms))
    error = NoHeaderError(path, f"line {nearest.line}", f"{cause}; the table needs the columns {needed}")
    error.matched = count
    raise error
