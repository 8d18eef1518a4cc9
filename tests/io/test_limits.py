import zipfile
from dataclasses import replace
from io import BytesIO

import pytest

from tests.docs.pages import PAGES
from tests.workbooks import workbook
from wfopt_mdao import InputError, load_case
from wfopt_mdao.io import limits

SQUARE = "{include: [[0, 0], [900, 0], [900, 900], [0, 900]]}"


def test_a_huge_file_is_refused_unread(tmp_path):
    with (path := tmp_path / "case.yaml").open("wb") as file:
        file.truncate(limits.YAML_BYTES.most + 1)
    with pytest.raises(InputError, match=r"case\.yaml: exceeds the limit of 50,000,000 bytes of YAML"):
        load_case(path)


def doubling(levels):
    rows = (f"&a{k + 1} [*a{k}, *a{k}]" for k in range(levels))
    return f"[&a0 {{x: 1}}, {', '.join(rows)}]"


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("[" * 5000 + "]" * 5000, "exceeds the limit of 50 levels of nesting"),
        (f"[&a {'[' * 30}{']' * 30}, {'[' * 30}*a{']' * 30}]", "exceeds the limit of 50 levels of nesting"),
        (doubling(40), "exceeds the limit of 1,000,000 values repeated by aliases"),
        ("&a [*a]", "the alias *a is not defined, or stands inside what it repeats"),
        ("!include case.yaml", "the tag !include is not read"),
    ],
    ids=["nesting", "nesting by aliases", "aliases", "cycle", "include"],
)
def test_yaml_that_runs_away_is_refused(refusal, name, message):
    assert message in refusal(name=name)


def test_ordinary_aliases_work(load):
    turbines = "{a: &a {file: nrel-5mw, hub_height: 99}, b: {<<: *a, diameter: 130}}"
    assert load(turbines=turbines).turbines["b"].hub_height == 99


@pytest.mark.parametrize("file", ["case.yaml", "turbine.yaml"])
def test_loading_runs_no_code(refusal, tmp_path, file):
    text = f"name: !!python/object/apply:os.mkdir ['{tmp_path / 'made'}']\n"
    assert "is not read; name a file" in refusal({file: text}, turbine="turbine.yaml")
    assert not (tmp_path / "made").exists()


def test_a_turbine_file_cannot_name_itself(refusal):
    assert "unknown key 'file'" in refusal({"t.yaml": "file: t.yaml\n"}, turbine="t.yaml")


@pytest.mark.parametrize(
    ("sections", "message"),
    [
        ({"wake": "{k: 0,04}"}, "a comma splits the number before '04'"),
        ({"constraints": f"{{min_spacing: {'9' * 400}}}"}, "min_spacing must be a number"),
        ({"wind": "{file: wind.csv, directions: 1000000}"}, "directions must be at most 3600"),
        (
            {"wind": f"{{file: wind.csv, speeds: {[k / 50 for k in range(1001)]}}}"},
            "speeds must be at most 1000",
        ),
    ],
)
def test_numbers_out_of_hand(refusal, sections, message):
    assert message in refusal(**sections)


@pytest.mark.parametrize(
    ("name", "section"), [("t.wtg", {"turbine": "t.wtg"}), ("s.kml", {"site": "{file: s.kml}"})]
)
def test_xml_entities_are_refused(refusal, name, section):
    xml = f'<!--{" " * 20_000}--><!DOCTYPE a [<!ENTITY b "c">]><a>&b;</a>'
    assert f"{name}: declares XML entities" in refusal({name: xml}, **section)


@pytest.mark.parametrize(("name", "key"), [("a.xlsx", "layout"), ("a.kmz", "site"), ("a.zip", "site")])
def test_an_archive_that_would_swell_is_not_unpacked(refusal, name, key):
    with zipfile.ZipFile(data := BytesIO(), "w") as archive:
        archive.writestr("a.kml", "")
        archive.infolist()[0].file_size = 2 * 10**9
    assert "1,000,000,000 bytes unpacked" in refusal({name: data.getvalue()}, **{key: f"{{file: {name}}}"})


@pytest.mark.parametrize(
    ("limit", "sections"),
    [
        ("TURBINES", {}),
        ("TABLE_ROWS", {}),
        ("TABLE_COLUMNS", {}),
        ("CONDITIONS", {}),
        ("VERTICES", {"site": SQUARE}),
        ("SHEET_CELLS", {"layout": "{file: a.xlsx}"}),
        ("XML_BYTES", {"layout": "{file: a.xlsx}"}),
    ],
)
def test_each_count_has_its_limit(refusal, monkeypatch, limit, sections):
    monkeypatch.setattr(limits, limit, small := replace(getattr(limits, limit), most=1))
    files = {"a.xlsx": workbook(Layout=[["x", "y"], [0, 0]])}
    assert f"exceeds the limit of 1 {small.what}" in refusal(files, **sections)


def test_the_manual_states_every_limit():
    manual = PAGES["files.md"]
    for limit in (each for each in vars(limits).values() if isinstance(each, limits.Limit)):
        assert f"| {limit.most:,} | {limit.what}".lower() in manual.lower()


def test_a_count_of_turbines_past_the_limit(refusal):
    assert "layout.count: exceeds the limit of 10,000 turbines" in refusal(layout="{count: 1e9}")
