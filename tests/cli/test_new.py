import json
from pathlib import Path

import pytest

from wfopt_mdao import load_case


@pytest.mark.parametrize(("flag", "is_offshore"), [("", False), ("--onshore", False), ("--offshore", True)])
def test_a_new_case_loads_with_nothing_to_remark(wfopt, flag, is_offshore):
    done = wfopt(f"new farm {flag}")
    case = load_case(done.out.strip())
    assert (case.economics is not None, case.noise is None) == (is_offshore, is_offshore)
    assert case.wake.name == "niayifar2016" and case.min_spacing >= 3 and case.suitability
    assert case.notes == ("boundary.csv: its 5 rows are read as the corners of one polygon",)
    assert json.loads(Path("farm/case.schema.json").read_text()) == json.loads(wfopt("schema").out)


def test_it_overwrites_nothing(wfopt, refused):
    Path("farm").mkdir()
    Path("farm/wind.csv").write_text("mine")
    assert "wind.csv: exists already" in refused("new farm")
    assert {path.name: path.read_text() for path in Path("farm").iterdir()} == {"wind.csv": "mine"}


def test_a_farm_is_on_land_or_at_sea(refused):
    assert "not allowed with" in refused("new farm --onshore --offshore")


@pytest.mark.slow
def test_the_case_on_land_has_a_layout_within_its_limits(wfopt, undrawn):
    with Path(wfopt("new farm").out.strip()).open("a") as case:
        case.write("optimize: {search: {starts: 8, moves: 20}}\n")
    assert wfopt("optimize farm --out run").status == 0
