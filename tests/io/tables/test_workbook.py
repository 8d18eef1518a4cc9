import zipfile
from datetime import datetime, time
from io import BytesIO

import pytest

from tests.workbooks import workbook

LAYOUT = [["name", "x", "y"], [1, 0, 1.234], [2, 560.5, 0]]
FILE = "{file: farm.xlsx}"


def edited(data, old, new):
    """The workbook as another program would have written it."""
    with zipfile.ZipFile(BytesIO(data)) as source, zipfile.ZipFile(result := BytesIO(), "w") as target:
        assert any(old in source.read(name) for name in source.namelist())
        for name in source.namelist():
            target.writestr(name, source.read(name).replace(old, new))
    return result.getvalue()


def test_one_workbook_holds_a_whole_case(load):
    def as_percent(book):
        book["Wind"]["C2"].number_format = "0%"
        book["Wind"]["D2"].number_format = '0.0"%"'  # only shown, and so not a hundredth

    sheets = {
        "Curve": [["WS\n[m/s]", "Power\n[kW]", "Ct"], [4, 66.6, 0.8], [12, 2000, 0.7]],
        "Wind": [["Direction", "Speed", "Frequency [%]", "TI [%]"], [270, 8, 0.75, 7]],
        "Layout": [[None, *row] for row in LAYOUT],
    }
    turbine = "{diameter: 80, hub_height: 70, table: farm.xlsx}"
    case = load({"farm.xlsx": workbook(as_percent, **sheets)}, turbine=turbine, wind=FILE, layout=FILE)
    assert case.turbine.power.tolist() == [66600, 2e6]
    assert (case.wind.probability[0], case.wind.turbulence_intensity[0]) == pytest.approx((0.75, 0.07))
    assert (case.layout.names, case.layout.y.tolist()) == (("1", "2"), [1.234, 0])


def test_a_sheet_is_named_where_two_could_serve(load, refusal):
    files = {"farm.xlsx": workbook(Old=LAYOUT, V2=LAYOUT[:2])}
    assert "sheets 'Old', 'V2' each hold such a table; pick one, as in farm.xlsx#Old" in refusal(
        files, layout=FILE
    )
    assert load(files, layout="{file: farm.xlsx#v2}").count == 1
    assert "unknown sheet 'Olde'" in refusal(files, layout="{file: farm.xlsx#Olde}")


def test_hidden_sheets_are_passed_over_and_hidden_rows_noted(load):
    def hide(book):
        book["Old"].sheet_state, book["New"].row_dimensions[3].hidden = "hidden", True

    case = load({"farm.xlsx": workbook(hide, New=LAYOUT, Old=LAYOUT[:2])}, layout=FILE)
    assert case.count == 2
    assert "farm.xlsx#New: hidden and filtered rows are read too" in case.notes


def test_a_formula_gives_its_stored_value(load):
    data = workbook(Layout=[*LAYOUT[:2], [2, "=B2+700", 0]])
    data = edited(data, b"</f><v />", b"</f><v>700</v>")
    assert load({"farm.xlsx": data}, layout=FILE).layout.x.tolist() == [0, 700]


def test_a_stated_range_that_is_too_small_loses_no_row(load):
    data = edited(workbook(Layout=LAYOUT), b'ref="A1:C3"', b'ref="A1:C2"')
    assert load({"farm.xlsx": data}, layout=FILE).count == 2


def test_numbers_prove_nothing_about_text(refusal):
    data = workbook(Layout=[*LAYOUT, [3, "1,200", 0]])
    assert "line 4, column x: '1,200' may be a decimal or thousands" in refusal(
        {"farm.xlsx": data}, layout=FILE
    )


def test_dates_and_times_in_columns_of_their_own(load):
    rows = [[datetime(2020, 1, day), time(12), 270, 8] for day in (1, 3)]
    case = load({"farm.xlsx": workbook(Mast=[["Date", "Time", "WD", "WS"], *rows])}, wind=FILE)
    assert "farm.xlsx#Mast: the series spans 2 days, and stands for a whole year" in case.notes


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda data: data[:-200], "is not a valid workbook"),
        (lambda data: b"x,y\n0,0\n", "is not a valid workbook"),
        (lambda data: b"\xd0\xcf\x11\xe0", "has a password, or is an old .xls file"),
        (lambda data: edited(data, b"</sheetData>", b""), "is not a valid workbook"),
        (
            lambda data: edited(data, b"<worksheet", b'<!DOCTYPE w [<!ENTITY a "b">]><worksheet'),
            "XML entities",
        ),
    ],
)
def test_a_bad_workbook_is_refused(refusal, spoil, message):
    assert message in refusal({"farm.xlsx": spoil(workbook(Layout=LAYOUT))}, layout=FILE)
