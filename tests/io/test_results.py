import csv
import errno
import json
import os
from dataclasses import replace

import pytest

from tests.results import made_up_result
from wfopt_mdao import Layout, load_case
from wfopt_mdao.io.layouts import read_layout
from wfopt_mdao.io.results import output_folder, write_result
from wfopt_mdao.plant.validation import InputError


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def test_numbers_and_names_come_back_exactly(tmp_path):
    result = made_up_result()
    write_result(result, tmp_path)
    with (tmp_path / "layout.csv").open(encoding="utf-8", newline="") as file:
        header, *rows = csv.reader(file)

    assert header == ["x", "y", "name", "aep_gwh"]
    assert [(float(x), float(y), name, float(aep)) for x, y, name, aep in rows] == [
        (423974 + 1 / 3, 6151447 + 1 / 7, 'A "1", west', 11 / 3),
        (424500.1, 6150000.0, "Ø2", 3.0),
    ]
    assert json.loads((tmp_path / "summary.json").read_text())["aep_gwh"] == 20 / 3
    assert set(contents(tmp_path)) == {"layout.csv", "summary.json"}


def test_a_disk_that_fills_leaves_the_earlier_result_whole(tmp_path, monkeypatch):
    write_result(made_up_result(), tmp_path)
    before, synced = contents(tmp_path), []

    def full_at_second_file(descriptor):
        if synced:
            raise OSError(errno.ENOSPC, "No space left on device")
        synced.append(descriptor)

    monkeypatch.setattr(os, "fsync", full_at_second_file)
    with pytest.raises(InputError, match=r"summary\.json: cannot write there: No space left"):
        write_result(made_up_result(turbine_aep_gwh=made_up_result().turbine_aep_gwh + 1, seed=5), tmp_path)
    assert contents(tmp_path) == before


def test_a_new_folder_stays_only_if_used(tmp_path):
    with pytest.raises(KeyboardInterrupt), output_folder(tmp_path / "a" / "b"):
        raise KeyboardInterrupt
    assert contents(tmp_path) == {}

    for seed in (1, 2):  # the second run replaces the first
        with output_folder(tmp_path / "a" / "b", force=seed == 2) as folder:
            write_result(made_up_result(seed=seed), folder)
    assert json.loads((folder / "summary.json").read_text())["seed"] == 2


@pytest.mark.parametrize(
    ("out", "cause"),
    [
        ("mine/layout.csv", "is a file"),
        ("mine/layout.csv/run", "cannot write there"),
        ("mine", "would be overwritten"),
        ("odd", r"layout\.png: is a folder"),
        ("n" * 300, "cannot write there"),
    ],
)
def test_a_folder_that_will_not_do_is_refused_at_once(tmp_path, out, cause):
    (tmp_path / "odd" / "layout.png").mkdir(parents=True)
    (tmp_path / "mine").mkdir()
    (tmp_path / "mine" / "layout.csv").write_text("x,y\n0,0\n")
    with pytest.raises(InputError, match=cause), output_folder(tmp_path / out):
        pytest.fail("the run began")
    assert contents(tmp_path / "mine") == {"layout.csv": b"x,y\n0,0\n"}


def test_heights_types_yaw_and_switches_read_back(tmp_path):
    case = load_case("iea37-16")
    small = replace(case.turbine, diameter=100, name="small")
    extras = {"hub_heights": [100 / 3 + 60, 70], "yaw": [-1 / 3, 0], "running": [False, True]}
    layout = replace(made_up_result().layout, turbines=(case.turbine, small), **extras)
    write_result(made_up_result(layout=layout), tmp_path)
    notes = []
    back = read_layout(tmp_path / "layout.csv", replace(case, turbines={"small": small}, site=None), notes)
    assert (
        (tmp_path / "layout.csv").read_bytes().startswith(b"x,y,name,hub_height,type,yaw,running,aep_gwh\n")
    )
    assert {name: getattr(back, name).tolist() for name in extras} == extras
    assert (back.turbines, back.names, notes) == (layout.turbines, layout.names, [])


def test_a_yaw_table_of_the_users_own_is_kept(tmp_path):
    (tmp_path / "yaw.csv").write_text("mine")
    with (
        pytest.raises(InputError, match=r"yaw\.csv: is not the result"),
        output_folder(tmp_path, ["yaw.csv"]),
    ):
        pytest.fail("the run began")
    for _ in range(2):
        with output_folder(tmp_path, force=True):
            write_result(made_up_result(), tmp_path)
    assert (tmp_path / "yaw.csv").read_text() == "mine"


def test_a_new_layout_takes_away_the_picture_of_the_old_and_a_kills_drafts(tmp_path):
    write_result(made_up_result(), tmp_path)
    for name in ("layout.png", ".summary.json.123.tmp", "notes.txt"):
        (tmp_path / name).write_text("old")
    with output_folder(tmp_path, force=True):
        write_result(made_up_result(seed=1), tmp_path)
    assert set(contents(tmp_path)) == {"layout.csv", "summary.json", "notes.txt"}


def test_geojson_comes_and_goes_with_the_sites_coordinate_system(tmp_path):
    pytest.importorskip("pyproj")
    case, result = load_case("iea37-16"), made_up_result()
    write_result(result, tmp_path, replace(case, site=replace(case.site, crs="EPSG:32632")))
    features = json.loads((tmp_path / "layout.geojson").read_bytes())["features"]
    assert [each["geometry"]["coordinates"][0] for each in features] == result.x.tolist()
    write_result(result, tmp_path, case)
    assert not (tmp_path / "layout.geojson").exists()


def test_a_name_is_never_written_as_a_formula(tmp_path):
    write_result(made_up_result(layout=Layout([-1, 500], [0, 0], ["=1+1", "@B"])), tmp_path)
    assert (tmp_path / "layout.csv").read_text().splitlines()[1:] == [
        "-1.0,0.0,'=1+1,3.6666666666666665",
        "500.0,0.0,'@B,3.0",
    ]
