"""`columns`, `units` and `filter`; and what is refused rather than guessed, with advice that works."""

import re
import tracemalloc

import numpy as np
import openpyxl
import pytest

KNOT = 1852 / 3600
ROWS = "2020-01-01 00:00,260,10\n2020-01-01 01:00,300,20\n"


def pasted(message):
    """The keys that a refusal advises."""
    return re.search(r"write beside [\w.]+: (\w+: \{.*?\})", message)[1]


def test_any_header_and_unit_can_be_named(load):
    text = "when,vane,cup,ok\n" + ROWS.replace("\n", ",0\n") + "2020-01-01 02:00,1,1,7\n"
    keys = (
        "columns: {time: when, direction: 2, speed: cup}, units: {speed: 0.5 knots}, filter: {ok: {not: 7}}"
    )
    wind = load({"wind.csv": text}, wind=f"{{file: wind.csv, {keys}}}").wind
    assert wind.direction.tolist() == [260, 300] and wind.speed == pytest.approx([5 * KNOT, 10 * KNOT])


def test_the_keys_go_beside_every_table(load):
    files = {
        "c.csv": "a,b,c\n3,0,0.8\n10,1.341,0.8\n25,2,0.1\n",
        "l.csv": "0 0\n0.5 0\n",
        "s.csv": "p,q,use\n-9,-9,1\n900,-9,1\n5,5,0\n900,900,1\n",
        "t.csv": "e,f,g\n-99,-99,1\n999,-99,2\n999,999,3\n-99,999,4\n",
        "i.csv": "s,i\n4,20\n20,10\n",
    }
    case = load(
        files,
        turbine=(
            "{diameter: 80, hub_height: 70, table: c.csv, columns: {ws: a, power: b, ct: c}, units: "
            "{power: MW}}"
        ),
        layout="{file: l.csv, columns: {x: 1, y: 2}, units: {x: km}}",
        site="{file: s.csv, columns: {x: p, y: q}, filter: {use: 1}}",
        terrain="{file: t.csv, columns: {x: e, y: f, elevation: g}, units: {elevation: ft}}",
        wind=(
            "{file: wind.csv, turbulence_intensity: {file: i.csv, columns: {speed: s, ti: i}, units: {ti: "
            "'%'}}}"
        ),
    )
    assert (case.turbine.rated_power, case.layout.x.tolist()) == (2e6, [0, 500])
    assert case.site.area.area == 909**2 / 2 and case.terrain.elevation.max() == pytest.approx(4 * 0.3048)
    assert case.wind.turbulence_intensity[0] == pytest.approx(0.175)


def test_a_filter_does_not_hide_the_row_of_units(load):
    text = "time,wd,ws,ok\n,deg,knots,\n" + ROWS.replace("\n", ",0\n")
    assert load({"wind.csv": text}, wind="{file: wind.csv, filter: {ok: 0}}").wind.speed[0] == 10 * KNOT


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("columns: {sped: ws}", "unknown column 'sped'"),
        ("columns: {speed: cup}", "columns gives 'cup' for speed"),
        ("columns: {ti: cup}", "columns gives 'cup' for turbulence_intensity"),
        ("columns: {speed: 0}", "a column's number from 1"),
        ("units: {speed: furlongs}", "unknown unit 'furlongs'; use one of m/s, km/h, knots"),
        ("filter: {wd: 7}", "no row has wd 7; there is 260, 300"),
        ("filter: {flag: 0}", "unknown header 'flag'"),
    ],
)
def test_a_key_that_does_not_fit_is_refused(refusal, keys, message):
    assert message in refusal({"wind.csv": "time,wd,ws\n" + ROWS}, wind=f"{{file: wind.csv, {keys}}}")


@pytest.mark.parametrize(
    ("text", "speed"),
    [
        ("Wind speed in knots\ntime,wd,ws\n" + ROWS, 10 * KNOT),
        ("# FH: speed (in 0.1 m/s)\ntime,wd,ws\n" + ROWS, 1),
        ("time,wd,ws\n" + ROWS + "\nSource: airport (km/h)\n", 10 / 3.6),
        ("time,wd,ws\n" + ROWS + "# all in mph\n", 4.4704),
        ("time,wd,Spd80mN,Spd80mS\n" + ROWS.replace("\n", ",1\n"), 10),
        ("wd,ws,p,t\n260,10,900,1\n300,20,2000,2\n301,21,1,3\n302,22,1,4\n", 10),
        ("wd,speed,,probability\n260,9,11,0.5\n300,19,21,0.5\n", 10),
        ("time,wd,Windsped\n" + ROWS, 10),
    ],
)
def test_the_advice_in_a_refusal_reads_the_file(load, refusal, text, speed):
    keys = pasted(refusal({"wind.csv": text}))
    assert load({"wind.csv": text}, wind=f"{{file: wind.csv, {keys}}}").wind.speed[0] == pytest.approx(speed)


@pytest.mark.parametrize("title", ["Calm below 2 knots", "Converted from knots to m/s", "Knott End, Rad KN"])
def test_a_title_that_declares_no_unit_is_no_hindrance(load, title):
    assert load({"wind.csv": f"{title}\ntime,wd,ws\n{ROWS}"}).wind.speed[0] == 10


def test_a_unit_in_a_comment_row_or_a_number_format_is_read(load, tmp_path):
    assert load({"wind.csv": "time,wd,ws\n# UTC,deg,knots\n" + ROWS}).wind.speed[0] == 10 * KNOT
    for shown, speed in (('0.0" kt"', 10 * KNOT), ("0\\ \\k\\m\\/\\h", 10 / 3.6), ('0" (est.)"', 10)):
        book = openpyxl.Workbook()
        for row in (["time", "wd", "ws"], ["2020-01-01", 260, 10]):
            book.active.append(row)
        book.active["C2"].number_format = shown
        book.save(tmp_path / "w.xlsx")
        assert load(wind="{file: w.xlsx}").wind.speed[0] == pytest.approx(speed)


def test_an_index_is_no_time(load):
    assert load({"wind.csv": ",wd,ws,p\n0,260,10,0.2\n1,270,10,0.8\n"}).wind.probability.tolist() == [
        0.2,
        0.8,
    ]


def test_a_refusal_lists_the_headers_and_the_kinds_of_table(refusal):
    message = refusal({"wind.csv": "Mast 3\nwd,ws,temp\n260,10,4\n"})
    assert "line 2: no column 'probability' or 'time' among the headers 'wd', 'ws', 'temp'" in message
    assert "{time: false}" in refusal({"wind.csv": ",wd,ws,part\n0,260,10,1\n"})


@pytest.mark.parametrize(
    ("text", "xs", "note"),
    [
        ("name,x,y\n#3,0,0\n#4 (new),500,0\n", [0, 500], ""),
        ("name,x,y\nA,0,0\n# B,500,0\n", [0], "are comments: line 3"),
        ("# x, y\n0 0\n500 0\n", [0, 500], ""),
        ("name,x,y\nA,0,0\n* surveyed, in May\n", [0], "the text below the table"),
        ("name,x,y\nA,0,0\nTotal,,\n", [0], "a summary"),
        ("name,x,y,hh\nA,0,0,70\nthe one by the old mill,500,0,\n", [0, 500], ""),
        ("x,y,name,\n0,0,A,7\n", [0], "not used: column 4"),
        ("x,0,500,900\ny,0,0,0\n", [0, 500, 900], ""),
    ],
)
def test_no_row_is_dropped_unsaid(load, text, xs, note):
    case = load({"layout.csv": text})
    assert case.layout.x.tolist() == xs and note in " ".join(case.notes)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("name,x,y\n#1,0,0\n#2,500,0\n# 3,900,0\n", "may be a comment"),
        ("x,y,\n0,0,90\n", "column 3 has numbers but no header"),
        ("name,x,y\nA,0,0\n\nB,TBD,TBD\n", "'TBD' is not a number"),
        ("Coordinates in feet\nx,y\n0,0\n", "units: {x: feet}"),
    ],
)
def test_doubtful_layouts(refusal, text, message):
    assert message in refusal({"layout.csv": text})


def test_a_huge_layout_is_refused_before_it_is_split(refusal):
    text = ("x,y\n" + "1000,2000\n" * 3_000_000).encode()
    tracemalloc.start()
    message = refusal({"layout.csv": text})
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert "10,000 turbines" in message and peak < 5 * len(text)


def test_random_tables_are_read_alike_on_their_side(load):
    rng = np.random.default_rng(0)
    for delimiter in ",;\t ":
        rows = [["x", "y"], *(rng.integers(0, 9, (5, 2)) + 500 * np.arange(5)[:, None]).astype(str)]
        one, other = ("\n".join(map(delimiter.join, each)) for each in (rows, zip(*rows, strict=True)))
        assert np.array_equal(load({"layout.csv": one}).layout.y, load({"layout.csv": other}).layout.y)
