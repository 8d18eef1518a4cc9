"""The sheets of an Excel workbook, as rows of text. Formulas give their stored values; macros never run."""

import re
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cache
from io import BytesIO
from itertools import repeat
from pathlib import Path
from typing import Any

import openpyxl

from wfopt_mdao.io import limits
from wfopt_mdao.io.containers import open_archive, refuse_entities
from wfopt_mdao.io.tables.numerals import Stored
from wfopt_mdao.io.tables.units import is_unit
from wfopt_mdao.io.text import FileError, located, read_bytes
from wfopt_mdao.plant.validation import InputError

_FORMULA = re.compile(rb"<(\w+:)?f[ >]")
_HIDDEN_ROW = re.compile(rb'<(\w+:)?row [^<>]*hidden="(1|true)"')
_LITERAL = re.compile(r'"[^"]*"|\\.')  # in a number format: shown, but with no effect on the value


@dataclass(frozen=True)
class Sheet:
    name: str
    is_visible: bool
    has_hidden_rows: bool
    _path: Path
    _values: Any
    _formulas: Any  # the same sheet with formulas in place of values, if it has any

    def rows(self) -> Iterator[tuple[int, list[str]]]:
        """The number and trimmed cells of each row that is not empty."""
        count = 0
        with _reading(self._path):
            sources = _all_rows(self._formulas) if self._formulas else repeat(())
            for line, (row, formulas) in enumerate(zip(_all_rows(self._values), sources, strict=False), 1):
                limits.TABLE_ROWS.check(line)
                limits.SHEET_CELLS.check(count := count + len(row))
                cells = ["" if cell.value is None else _text(cell) for cell in row]
                for index, source in enumerate(formulas):
                    if source.data_type == "f" and not cells[index] and row[index].data_type == "n":
                        cells[index] = "=formula"  # never computed, which must not pass for an empty cell
                if any(cells):
                    yield line, cells


@contextmanager
def open_sheets(path: Path) -> Iterator[list[Sheet]]:
    if (data := read_bytes(path)).startswith(b"\xd0\xcf\x11\xe0"):
        raise FileError(path, cause="has a password, or is an old .xls file; save it as a plain .xlsx")
    computed, hidden = set(), set()
    with open_archive(path, "workbook") as archive, located(path):
        for member in archive.infolist():
            limits.XML_BYTES.check(member.file_size)
            refuse_entities(path, xml := archive.read(member))
            computed |= {member.filename} if _FORMULA.search(xml) else set()
            hidden |= {member.filename} if _HIDDEN_ROW.search(xml) else set()
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", module="openpyxl")  # of styles and extensions, which hold no data
        with _reading(path):
            values = openpyxl.load_workbook(BytesIO(data), read_only=True, data_only=True, keep_links=False)
            formulas = computed and openpyxl.load_workbook(BytesIO(data), read_only=True, keep_links=False)
        yield [
            Sheet(
                sheet.title,
                sheet.sheet_state == "visible",
                sheet._worksheet_path in hidden,
                path,
                sheet,
                formulas[sheet.title] if formulas and sheet._worksheet_path in computed else None,
            )
            for sheet in values.worksheets
        ]


@contextmanager
def _reading(path: Path) -> Iterator[None]:
    try:
        with located(path):
            yield
    except InputError:
        raise
    except Exception as error:  # openpyxl has no error of its own for a damaged file
        raise FileError(path, cause=f"is not a valid workbook: {error}") from None


def _all_rows(sheet: Any) -> Iterator[Any]:
    sheet.reset_dimensions()  # some programs state too small a range, which would cut the table short
    return sheet.iter_rows()


def _text(cell: Any) -> str:
    value = cell.value
    if isinstance(value, bool) or not isinstance(value, int | float):
        return " ".join(str(value).replace("\u200b", "").split())
    if "%" in cell.number_format and "%" in _LITERAL.sub("", cell.number_format):
        return Stored(f"{100 * value:.15g}%")  # as it is shown, so that a header's % is not applied again
    return Stored(repr(value).removesuffix(".0") + _unit_shown(cell.number_format))


@cache
def _unit_shown(number_format: str) -> str:
    """The unit in a format such as `0.0" kt"`. A comma after the digits shows thousands, not the value."""
    digits, shown = re.match(r"([#0?.,]*)([^;]*)", number_format).groups()  # type: ignore[union-attr]
    unit = re.sub(r'["\\]|^General', "", shown).strip()
    return f" {unit}" if is_unit(unit) and not digits.endswith(",") else ""
