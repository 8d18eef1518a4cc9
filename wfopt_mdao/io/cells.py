"""Text in CSV cells that a spreadsheet shows as text, and never runs as a formula."""

import csv
import re
from collections.abc import Iterable
from io import StringIO

# A spreadsheet that splits at semicolons or tabs starts a cell after each, whatever the quotes say.
_START = r"(?:^|(?<=[;\t\r\n]))"
# Apostrophes that the text already has are looked past, so that escaping can always be undone.
_FORMULA = r"""(?=[ '"]*[-=+@－＝＋＠])"""
_UNSAFE, _ESCAPED = re.compile(_START + _FORMULA), re.compile(_START + "'" + _FORMULA)


def escape_cell(text: str) -> str:
    """Put an apostrophe before anything that a spreadsheet would take for a formula."""
    return _UNSAFE.sub("'", text)


def unescape_cell(cell: str) -> str:
    """The text that `escape_cell` was given."""
    return _ESCAPED.sub("", cell) if "'" in cell else cell


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """A table with its text escaped, and its numbers at full precision."""
    text = StringIO()
    csv.writer(text, lineterminator="\n").writerows(
        [escape_cell(cell) if isinstance(cell, str) else cell for cell in row] for row in rows
    )
    return text.getvalue()
