"""From a text file or a workbook to a table's header and its rows of cells."""

import csv
import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path

from wfopt_mdao.io import limits
from wfopt_mdao.io.tables.columns import Form
from wfopt_mdao.io.tables.header import NUMBER, Header, NoHeaderError, find_header
from wfopt_mdao.io.tables.reshape import Grid, reshaped
from wfopt_mdao.io.tables.table_file import TableFile
from wfopt_mdao.io.text import FileError, located, read_text, split_part
from wfopt_mdao.plant.validation import one_of

Rows = Iterator[tuple[int, list[str]]]  # the line and the trimmed cells of each
_WORKBOOKS = (".xlsx", ".xlsm")
_DELIMITERS = ",;\t| "
_TITLE_LINES = 2_000  # how far down the header may stand; a logger lists each sensor's history above it


@dataclass(frozen=True)
class Body:
    """A header, and what stands below it."""

    path: Path  # for messages
    header: Header
    rows: Rows
    block: str = ""  # the one that the file's name picks
    comments: list[tuple[int, str]] = field(default_factory=list)  # filled as the rows are read


def is_table(path: Path) -> bool:
    """Whether the name alone shows a table: it is a workbook's, or picks a block."""
    file, part = split_part(path)
    return bool(part) or file.suffix.lower() in _WORKBOOKS


@contextmanager
def open_body(source: TableFile, forms: Sequence[Form], notes: list[str], matrix: str) -> Iterator[Body]:
    """`matrix` is the header for the values of a matrix of directions by speeds, if one may be read."""
    file, part = split_part(source.path)
    if file.suffix.lower() not in _WORKBOOKS:
        yield replace(_text_body(file, read_text(file, notes), source, forms, matrix), block=part)
        return
    from wfopt_mdao.io.tables.workbook import open_sheets  # openpyxl is slow to import

    with open_sheets(file) as sheets:
        names = [sheet.name for sheet in sheets]
        name, _, block = (part, "", "") if part in names else part.partition("#")
        with located(file):
            name = name and one_of(
                "sheet", next((n for n in names if n.lower() == name.lower()), name), names
            )
        found, small, faults = [], [], []
        for sheet in (each for each in sheets if (each.name == name if name else each.is_visible)):
            top, named = list(islice(sheet.rows(), _TITLE_LINES)), Path(f"{file}#{sheet.name}")
            try:
                header = find_header(named, (Header(line, "", cells) for line, cells in top), forms, source)
            except NoHeaderError as fault:
                faults.append(fault)
                small += [(sheet, named, top)] * (len(top) < _TITLE_LINES)
                continue
            titles = tuple(" ".join(cells).strip() for line, cells in top if line < header.line)
            found.append(
                (
                    sheet,
                    Body(
                        named,
                        replace(header, titles=titles),
                        islice(sheet.rows(), len(titles) + bool(any(header.cells)), None),
                    ),
                )
            )
        for sheet, named, top in () if found else small:
            found += [
                (sheet, body) for body in islice(_reshaped(named, top, "", source, forms, matrix, faults), 1)
            ]
        if not found:
            raise max(faults, key=lambda f: f.matched, default=FileError(file, cause="shows no sheet"))
        if len(found) > 1:
            listed = ", ".join(repr(sheet.name) for sheet, _ in found)
            cause = f"the sheets {listed} each hold such a table; pick one, as in {found[0][1].path.name}"
            raise FileError(file, cause=cause)
        sheet, body = found[0]
        if sheet.has_hidden_rows:
            notes.append(f"{body.path.name}: hidden and filtered rows are read too")
        yield replace(body, block=block)


def _text_body(path: Path, text: str, source: TableFile, forms: Sequence[Form], matrix: str) -> Body:
    with located(path):
        limits.TABLE_ROWS.check(text.count("\n"))
    top = list(islice(_lines(text), _TITLE_LINES))
    try:
        header = find_header(path, _readings(top), forms, source)
    except NoHeaderError as fault:
        faults = [fault]
        for delimiter in _delimiters(text) if len(top) < _TITLE_LINES else ():
            with suppress(FileError):  # quotes that make no sense with this delimiter
                rows = list(text_rows(path, text, 0, delimiter))
                for body in _reshaped(path, rows, delimiter, source, forms, matrix, faults):
                    return body
        raise max(faults, key=lambda each: each.matched) from None
    above = (" ".join(split_line(line, header.delimiter)).strip() for line in top[: max(header.line - 1, 0)])
    header = replace(header, titles=tuple(filter(None, above)), delimiter=_row_delimiter(header, top))
    comments: list[tuple[int, str]] = []
    return Body(path, header, text_rows(path, text, header.line, header.delimiter, comments), "", comments)


def _reshaped(
    path: Path,
    rows: Grid,
    delimiter: str,
    source: TableFile,
    forms: Sequence[Form],
    matrix: str,
    faults: list[NoHeaderError],
) -> Iterator[Body]:
    """The other readings that have one of the forms. Where the first row holds numbers, faults are kept."""
    for header, body in reshaped(rows, delimiter, matrix):
        try:
            yield Body(path, find_header(path, [header], forms, source), iter(body))
        except NoHeaderError as fault:
            if all(NUMBER.match(cells[0]) for _, cells in body) and not any(map(NUMBER.match, header.cells)):
                faults.insert(0, fault)


def _row_delimiter(header: Header, top: list[str]) -> str:
    """A header in a comment is typed apart from its rows, and may have another delimiter."""
    first = next((line for line in top[header.line :] if line.strip() and not line.startswith("#")), "")
    if header.is_sure or len(split_line(first, header.delimiter)) > 1:
        return header.delimiter
    fitting = (each for each in _DELIMITERS if len(split_line(first, each)) == len(header.cells))
    return next(fitting, header.delimiter)


def _lines(text: str) -> Iterator[str]:
    """A piece at a time, so that a file that is refused early is never split whole."""
    start = 0
    while (end := text.find("\n", start + 2**20)) >= 0:
        yield from text[start:end].split("\n")
        start = end + 1
    yield from text[start:].split("\n")


def text_rows(
    path: Path, text: str, start: int, delimiter: str, comments: list[tuple[int, str]] | None = None
) -> Rows:
    """Each row after line `start` that is neither empty nor one of the `comments`."""
    # "# text" is a comment, but "#7 (new),0,0" is a turbine, and "#N/A" or "####" a spreadsheet's gap.
    comment = re.compile(rf"\s*#(?!(\d[^,;|\t]*|[^\s,;|]+){re.escape(delimiter)})")
    comments = [] if comments is None else comments

    def uncommented() -> Iterator[str]:
        for number, line in enumerate(islice(_lines(text), start, None), start + 1):
            if is_comment := "#" in line and comment.match(line):
                comments.append((number, line))
            yield "" if is_comment else line

    body: Iterable[str] = uncommented() if "#" in text else islice(_lines(text), start, None)
    if delimiter == " ":
        body = (line.replace("\t", " ").strip() for line in body)
    ended = (line.replace("\u200b", "") + "\n" for line in body)
    reader = csv.reader(ended, delimiter=delimiter, skipinitialspace=True)
    previous = 0
    try:
        for row in reader:
            if reader.line_num > previous + 1:
                if row[-1].endswith("\n") and reader.line_num + start > text.count("\n"):
                    raise FileError(path, f"line {start + previous + 1}", "a quote is never closed")
                if any(delimiter in cell.partition("\n")[2] and re.search(r"\n.*\d", cell) for cell in row):
                    cause = "a quote runs on into the next rows, and would hide them; remove it"
                    raise FileError(path, f"line {start + previous + 1}", cause)
            previous = reader.line_num
            if any(cells := list(map(str.strip, row))):
                yield start + previous, cells
    except csv.Error as error:
        raise FileError(path, f"line {start + previous + 1}", str(error)) from None


def _delimiters(text: str) -> Iterator[str]:
    """Those that the text holds. Beside a mark, a space is none."""
    return filter(text.__contains__, _DELIMITERS[: 4 if any(mark in text for mark in ",;|") else 5])


def split_line(line: str, delimiter: str) -> list[str]:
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
    for index, line in enumerate(lines):
        last = index
        while line.count('"') % 2 and last + 1 < min(len(lines), index + 30):  # a line break in a cell
            last += 1
            line += " " + lines[last]
        if line.count('"') % 2 or (last > index and not re.search(r'(^|[,;\t|])"[^"]*$', lines[index])):
            line, last = lines[index], index
        for delimiter in _delimiters(line):
            # NumPy writes its header as a comment.
            is_sure = delimiter != " " and not line.lstrip().startswith("#")
            yield Header(last + 1, delimiter, split_line(line, delimiter), is_sure)
