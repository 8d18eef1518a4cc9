"""A table's cells, and their values as numbers in SI units."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress
from pathlib import Path
from typing import Self

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.io.tables import numerals
from wfopt_mdao.io.tables.columns import Column, Form
from wfopt_mdao.io.tables.table_file import TableFile
from wfopt_mdao.io.tables.units import plain, plain_unit
from wfopt_mdao.io.text import FileError, located
from wfopt_mdao.plant.validation import number

# With the errors of spreadsheets, in English and German, and the words of weather stations.
_GAPS = "nan na nd null none missing inf div0 value num ref nv wert zahl bezug vrb var variable mm"
_CALMS = ("calm", "calms", "calme", "calma", "stille", "windstill", "windstille")
_HEMISPHERES = {"longitude": "EW", "latitude": "NS"}
_USUAL_MARK = {",": ".", " ": ".", ";": ","}  # tabs and a workbook's text imply none
_DATE = re.compile(
    r"\d{4}-\d\d-\d\d.*|\d\d?[-. ]+[^\W\d]{3,4}\.?|[^\W\d]{3,4}[-. ]+\d\d|\d\d?([./])\d\d?\1\d{4}"
)


@dataclass(frozen=True)
class Table:
    path: Path
    form: Form
    delimiter: str
    lines: list[int]  # of each row in the file
    cells: dict[Column, list[str]]
    factors: dict[Column, float]  # to SI units
    unused: list[str]  # the headers of other columns
    headers: dict[Column, str] = field(default_factory=dict, kw_only=True)
    source: TableFile = field(default=TableFile(Path()), kw_only=True)
    units: dict[Column, str] = field(default_factory=dict, kw_only=True)  # as stated; empty where none is
    remarks: list[str] = field(default_factory=list, kw_only=True)  # titles, comments and footnotes
    is_turned: bool = field(default=False, kw_only=True)  # then `lines` are the file's columns

    def only(self, kept: Sequence[bool] | np.ndarray) -> Self:
        """The table of some of its rows."""
        cells = {column: list(compress(each, kept)) for column, each in self.cells.items()}
        return replace(self, lines=list(compress(self.lines, kept)), cells=cells)

    def calms(self, *columns: Column) -> np.ndarray:
        """Whether each row has a word for calm in one of these columns."""
        found = np.zeros(len(self.lines), dtype=bool)
        for cells in (self.cells[column] for column in columns):
            if words := {cell for cell in set(cells) if cell[:1].isalpha() and plain(cell) in _CALMS}:
                found |= [cell in words for cell in cells]
        return found

    def numbers(self, gaps: bool = False, blank: Form = ()) -> dict[Column, Array]:
        """Each numeric column in SI units. In the columns of `blank`, an empty cell is NaN.

        With `gaps`, so is any mark of a missing value in any column, and limits are not checked.
        """
        values = {column: self._column(column, gaps, column in blank) for column in self.factors}
        for column, parsed in () if gaps else values.items():
            factor = self.factors[column]
            if column in blank and column.least == 0:  # a register's mark for a value that it lacks
                parsed[parsed == -9999 * factor] = np.nan
            for row in np.flatnonzero((parsed < column.least) | (parsed > column.most)):
                with located(self.path, self.place(column, row)):
                    least, most = column.least / factor, column.most / factor
                    number("the value", parsed[row] / factor, least=least, most=most)
        return values

    def place(self, column: Column, row: int | np.integer) -> str:
        if self.is_turned:
            return f"column {self.lines[row]}, row {column.name}"
        return f"line {self.lines[row]}, column {column.name}"

    def _column(self, column: Column, gaps: bool, blank: bool) -> Array:
        cells, factor, mark = self.cells[column], self.factors[column], self._decimal_mark[0]
        with np.errstate(over="ignore"):
            values = np.array([numerals.parse_simple(cell, mark) for cell in cells]) * factor
        rows = np.flatnonzero(~np.isfinite(values)).tolist()
        # The first row with a number other than zero, for each factor that cells give themselves; 0 for none.
        bare = np.isfinite(values) & (values != 0)
        scales = {0.0: int(bare.argmax())} if bare.any() else {}
        known = numerals.compass_points({cells[row] for row in rows}) if column.name == "direction" else {}
        known |= {"": np.nan} if blank else {}
        for row in rows:
            if (cell := cells[row]) not in known:
                value, scale = self._cell(column, row, gaps)
                known[cell] = value * (scale or factor)
                if abs(value) > 0:
                    scales.setdefault(scale, row)
            values[row] = known[cell]
        for row in (row for scale, row in scales.items() if 0 in scales and scale not in (0, factor)):
            cause = f"{cells[scales[0]]!r} has no unit, but {cells[row]!r} has; write the column one way"
            raise FileError(self.path, self.place(column, scales[0]), cause)
        return values

    def _cell(self, column: Column, row: int, gaps: bool) -> tuple[float, float]:
        """The number as written, and the factor of the unit that follows it, or else 0."""
        cell, (mark, proof_place, proof) = self.cells[column][row], self._decimal_mark
        numeral, suffix = numerals.split_unit(cell)
        value = numerals.parse(numeral, "." if isinstance(cell, numerals.Stored) else mark)
        scale = column.units.get(plain_unit(suffix) or suffix, np.nan) if suffix else 0.0
        if np.isfinite(value * (scale or self.factors[column])):
            return value, scale
        if gaps and plain(cell) in ("", *_GAPS.split(), *_CALMS):
            return np.nan, 0.0
        if np.isfinite((other := _spelt_otherwise(column, cell))[0]):
            return other
        place = self.place(column, row)
        if proof and numerals.decimal_mark(numeral) == numerals.OTHER[mark]:
            cause = f"{proof!r} and {cell!r} ({place}) disagree on the decimal mark; use one"
            raise FileError(self.path, proof_place, cause)
        raise FileError(self.path, place, _fault(column, cell))

    @cached_property
    def _decimal_mark(self) -> tuple[str, str, str]:
        """The mark, with the place and the cell that prove it. Only a delimiter may imply one instead."""
        doubts: dict[str, tuple[str, str]] = {}
        for column in self.factors:
            for row, cell in enumerate(self.cells[column]):
                if cell.isdigit() or isinstance(cell, numerals.Stored):
                    continue
                numeral = numerals.split_unit(cell)[0]
                if mark := numerals.decimal_mark(numeral):
                    return mark, self.place(column, row), cell
                if numerals.is_ambiguous(numeral):
                    if column.most < 1000:  # so it cannot be thousands
                        return numeral[-4], self.place(column, row), cell
                    if numeral[-4] not in doubts:
                        doubts[numeral[-4]] = self.place(column, row), cell
        usual = _USUAL_MARK.get(self.delimiter)
        for place, cell in (doubt for mark, doubt in doubts.items() if mark != usual):
            remedy = "save it with commas between columns, a decimal point and no thousands separator"
            remedy = remedy if self.delimiter else "the cell holds text, so make it a number"
            raise FileError(self.path, place, f"{cell!r} may be a decimal or thousands; {remedy}")
        return usual or ".", "", ""


def _spelt_otherwise(column: Column, cell: str) -> tuple[float, float]:
    """As `Table._cell`, for degrees and minutes, or for the middle of a bin. NaN for any other cell."""
    if column.name in _HEMISPHERES:
        return numerals.globe_degrees(cell, _HEMISPHERES[column.name]), 0.0
    if not (column.ranged and (ends := numerals.range_ends(cell))) or plain_unit(ends[2]) not in column.units:
        return np.nan, 0.0
    low, high, unit = ends
    scale = column.units[plain_unit(unit)] if unit else 0.0
    if column.name == "direction":  # clockwise, and perhaps through north
        return (low + (high - low) % 360 / 2) % 360, scale
    return (low + high) / 2 if low < high else np.nan, scale


def _fault(column: Column, cell: str) -> str:
    if not cell:
        return "the cell is empty"
    if cell.startswith("="):
        return "the cell is a formula with no value; open the file in a spreadsheet, and save it again"
    if column.name == "direction" and re.fullmatch("[NSZ]?O|[NSOZ]{2}O|O[NSZ]O", cell.upper()):
        return f"{cell!r} may mean east or west, by language; give degrees"
    hint = "; has a spreadsheet turned it into a date?" if _DATE.fullmatch(cell) else ""
    return f"{cell[:60]!r} is not a number{hint}"
