import csv

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from wfopt_mdao.io.cells import csv_text, escape_cell, unescape_cell

TEXT = st.text("=+-@＝'\" ;,\t\na1", max_size=8)


@pytest.mark.parametrize("name", ["A-1", "O'Hara", "'t Veld", "a=b", "7", "x; y", ""])
def test_ordinary_names_are_left_alone(name):
    assert escape_cell(name) == unescape_cell(name) == name


@settings(derandomize=True, database=None, max_examples=300)
@given(TEXT)
def test_any_text_comes_back_and_starts_no_formula_under_any_delimiter(text):
    assert unescape_cell(escape_cell(text)) == text
    lines = csv_text([[1.5, text, 2.5], [text, 2.5]]).splitlines(keepends=True)
    for delimiter in ",;\t":
        cells = [cell for row in csv.reader(lines, delimiter=delimiter) for cell in row]
        assert not any(cell.lstrip().startswith(tuple("=+-@＝")) for cell in cells)


def test_numbers_stay_numbers():
    assert csv_text([[-1 / 3, "-1", "=A1"]]) == "-0.3333333333333333,'-1,'=A1\n"
