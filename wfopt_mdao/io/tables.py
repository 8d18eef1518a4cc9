"""The one reader of CSV tables. It finds the header, the delimiter, the decimal mark and the units."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from difflib import get_close_matches
from pathlib import Path

import numpy as np

from wfopt_mdao.io import numerals
from wfopt_mdao.io.columns import DIRECTION, Column, plain
from wfopt_mdao.io.text import FileError, located, read_text
from wfopt_mdao.plant.validation import Array, number

Form = tuple[Column, ...]  # the columns that one kind of table must have
_DELIMITERS = ",;\t| "
_TITLE_LINES = 200  # how far down the header may stand
_GAPS = {"", "nan", "na", "null", "none", "missing", "inf", "div0", "value", "num", "ref"}
_TOTALS = {"total", "totals", "sum", "mean", "average"}


@dataclass(frozen=True)
class Table:
    path: Path
    form: Form
    delimiter: str
    lines: list[int]  # of each row in the file
    cells: dict[Column, list[str]]
    factors: dict[Column, float]  # to SI units
    unused: list[str]  # the headers of other columns

    def numbers(self, gaps: bool = False, blank: Form = ()) -> dict[Column, Array]:
        """Each numeric column in SI units. In the columns of `blank`, an empty cell is NaN.

        With `gaps`, so is any mark of a missing value in any column, and limits are not checked.
        """
        values, mark = {}, None
        for column, factor in self.factors.items():
            try:
                if self.delimiter != ",":
                    mark = mark or self._decimal_mark()
                parsed = np.array(self.cells[column], dtype=float) if mark != "," else None
            except FileError:
                raise
            except ValueError:
                parsed = None
            if parsed is None or not np.isfinite(parsed).all():
                mark = mark or self._decimal_mark()
                parsed = np.array(
                    [
                        self._cell(column, row, mark, gaps) if cell or column not in blank else np.nan
                        for row, cell in enumerate(self.cells[column])
                    ]
                )
            values[column] = parsed = parsed * factor
            for row in () if gaps else np.flatnonzero((parsed < column.least) | (parsed > column.most)):
                with located(self.path, self.place(column, row)):
                    number("the value", parsed[row] / factor, least=column.least, most=column.most / factor)
        return values

    def place(self, column: Column, row: int | np.integer) -> str:
        return f"line {self.lines[row]}, column {column.name}"

    def _cell(self, column: Column, row: int, mark: str, gaps: bool) -> float:
        cell, factor = self.cells[column][row], self.factors[column]
        if column is DIRECTION and cell.upper() in numerals.COMPASS:
            return numerals.COMPASS[cell.upper()] / factor
        value = numerals.parse(numerals.bare(cell), mark)
        if cell.endswith("%"):
            value *= column.units.get("%", np.nan) / factor
        if not np.isfinite(value) and not (gaps and plain(cell) in _GAPS):
            cause = f"{cell!r} is not a number" if cell else "the cell is empty"
            raise FileError(self.path, self.place(column, row), cause)
        return value

    def _decimal_mark(self) -> str:
        """The mark that the numbers prove. It is guessed only where the delimiter implies one."""
        proofs: dict[str, tuple[str, str]] = {}
        doubts: dict[str, tuple[str, str]] = {}
        for column in self.factors:
            cells = self.cells[column]
            for cell in dict.fromkeys(cells):
                numeral = numerals.bare(cell)
                doubtful = numerals.is_ambiguous(numeral)
                mark, found = (numeral[-4], doubts) if doubtful else (numerals.decimal_mark(numeral), proofs)
                if mark and mark not in found:
                    found[mark] = self.place(column, cells.index(cell)), cell
        if len(proofs) == 2:
            place, cell = proofs["."]
            cause = f"{proofs[','][1]!r} and {cell!r} ({place}) disagree on the decimal mark; use one"
            raise FileError(self.path, proofs[","][0], cause)
        if proofs:
            return next(iter(proofs))
        usual = "," if self.delimiter == ";" else "."
        if doubt := doubts.get(numerals.OTHER[usual]):
            cause = f"{doubt[1]!r} may be a decimal or thousands; save it with commas between columns, "
            raise FileError(self.path, doubt[0], cause + "a decimal point and no thousands separator")
        return usual


def read_table(path: Path, forms: Sequence[Form], notes: list[str], optional: Form = ()) -> Table:
    """The table under the first line that names every column of one of `forms`."""
    lines = read_text(path, notes).split("\n")
    start, delimiter, headers, form = _find_header(path, lines, forms)
    indices, units = {}, {}
    for column in (*form, *optional):
        found = [index for index, header in enumerate(headers) if column.unit_in(header) is not None]
        if len(found) > 1 and column.units:
            cause = f"both {headers[found[0]]!r} and {headers[found[1]]!r} could be {column.name}; keep one"
            raise FileError(path, f"line {start + 1}", cause)
        if found:
            indices[column] = next((i for i in found if plain(headers[i]) == column.name), found[0])
            units[column] = column.unit_in(headers[indices[column]]) or ""
    numeric = [column for column in indices if column.units]
    numbers: list[int] = []
    cells: dict[Column, list[str]] = {column: [] for column in indices}
    for line, row in _rows(path, lines, start + 1, delimiter):
        if any(row[len(headers) :]) or (delimiter == " " and len(row) != len(headers)):
            hint = "; is a comma inside a number?" if delimiter == "," else ""
            raise FileError(
                path, f"line {line}", f"{len(row)} cells stand under {len(headers)} headers{hint}"
            )
        row += [""] * (len(headers) - len(row))
        if not numbers:
            below = {column: plain(row[indices[column]]) for column in numeric}
            if all(unit in {"", *column.units} - {"1", "n"} for column, unit in below.items()) and any(
                row[indices[column]] for column in numeric
            ):  # a row of units
                units |= {
                    c: u if units[c] in ("", u) else f"{units[c]} or {u}" for c, u in below.items() if u
                }
                continue
        if row != headers:  # files that were joined repeat their header
            numbers.append(line)
            for column, index in indices.items():
                cells[column].append(row[index])
    if not numbers:
        raise FileError(path, f"line {start + 1}", "no rows follow the header")
    for cell in filter(lambda cell: plain(cell) in _TOTALS, row):
        raise FileError(path, f"line {line}", f"the last row is a summary ({cell!r}); remove it")
    for column in numeric:
        if units[column] not in column.units:
            cause = f"unknown unit {units[column]!r}" if units[column] else "the header gives no unit"
            place = f"line {start + 1}, column {headers[indices[column]]}"
            raise FileError(path, place, f"{cause}; use one of {', '.join(filter(None, column.units))}")
    factors = {column: column.units[units[column]] for column in numeric}
    unused = [header for index, header in enumerate(headers) if header and index not in indices.values()]
    return Table(path, form, delimiter, numbers, cells, factors, unused)


def note_unused(path: Path, headers: Sequence[str], notes: list[str]) -> None:
    if headers:
        notes.append(f"{path.name}: columns not used: {', '.join(headers)}")


def _rows(path: Path, lines: list[str], start: int, delimiter: str) -> Iterator[tuple[int, list[str]]]:
    """The line number and trimmed cells of each row that is neither empty nor a comment."""
    # "# text" is a comment, but "#7,0,0" is a turbine's name and "#N/A" a spreadsheet's gap.
    comment = re.compile(rf"\s*#(?![\w/!?]+{re.escape(delimiter)})")
    body = ("" if comment.match(line) else line for line in lines[start:])
    if delimiter == " ":
        body = (line.replace("\t", " ").strip() for line in body)
    reader = csv.reader((line + "\n" for line in body), delimiter=delimiter, skipinitialspace=True)
    previous = 0
    try:
        for row in reader:
            if (
                reader.line_num > previous + 1
                and row[-1].endswith("\n")
                and reader.line_num + start == len(lines)
            ):
                raise FileError(path, f"line {start + previous + 1}", "a quote is never closed")
            previous = reader.line_num
            if any(cells := [cell.replace("\u200b", "").strip() for cell in row]):
                yield start + previous, cells
    except csv.Error as error:
        raise FileError(path, f"line {start + previous + 1}", str(error)) from None


def _headers(line: str, delimiter: str) -> list[str]:
    line = line.lstrip("# ")[:10_000]  # NumPy writes its header as a comment
    if delimiter == " ":
        return re.findall(r"[^\s(\[]+(?:\s*[(\[][^)\]]*[)\]])?", line)
    row = next(csv.reader(io.StringIO(line), delimiter=delimiter, skipinitialspace=True), [])
    return [cell.strip() for cell in row]


def _find_header(path: Path, lines: list[str], forms: Sequence[Form]) -> tuple[int, str, list[str], Form]:
    """The header's index, its delimiter, its cells and the form that it has."""
    best: tuple[int, int, list[str], list[Column]] = (0, 0, _headers(lines[0], ","), list(forms[0]))
    match = None
    for index, line in enumerate(lines[:_TITLE_LINES]):
        if match and re.match(r"\s*[-+.\d]", line):
            break
        for delimiter in filter(line.__contains__, _DELIMITERS) if re.search("[a-zA-Z]", line) else ():
            headers = _headers(line, delimiter)
            for form in forms:
                missing = [c for c in form if all(c.unit_in(header) is None for header in headers)]
                if not missing and (delimiter != " " or not any(other in line for other in ",;|")):
                    if delimiter != " " and not line.lstrip().startswith("#"):
                        return index, delimiter, headers, form
                    # A title may name the columns too, so look on for a plainer header.
                    match = index, delimiter, headers, form
                    break
                if missing and len(form) - len(missing) > best[0]:
                    best = len(form) - len(missing), index, headers, missing
            if match and match[0] == index:
                break
    if match:
        return match
    count, index, headers, missing = best
    if (
        re.search(r"\blat(itude)?\b", "\n".join(lines[: index + 5]), re.IGNORECASE)
        and forms[0][0].name == "x"
    ):
        raise FileError(
            path, f"line {index + 1}", "longitude and latitude are not metres; project them, as to UTM"
        )
    needed = " or ".join(f"({', '.join(column.name for column in form)})" for form in forms)
    cause = f"no column {missing[0].name!r}" if count else "no header found"
    unknown = [header for header in headers if all(c.unit_in(header) is None for f in forms for c in f)]
    if near := get_close_matches(missing[0].name, unknown, n=1):
        cause += f" (is it {near[0]!r}?)"
    raise FileError(path, f"line {index + 1}", f"{cause}; the table needs the columns {needed}")
