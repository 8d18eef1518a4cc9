from dataclasses import replace

import numpy as np
import pytest

from tests.farms import farm_case
from wfopt_mdao import Layout
from wfopt_mdao.io.yaw_table import YawTable, read_yaw_table, write_yaw_table
from wfopt_mdao.plant.validation import InputError

GRID = "direction,speed,A,B\n350,6,10,0\n350,10,20,0\n10,6,-10,4\n10,10,0,8\n"


def pair(names=("A", "B"), direction=((350.0,), (10.0,)), speed=(6.0, 10.0), **wind):
    case = farm_case([0, 500], [0, 0], direction, speed, **wind)
    return replace(case, layout=Layout([0, 500], [0, 0], names))


@pytest.fixture
def saved(tmp_path):
    def save(text):
        (tmp_path / "yaw.csv").write_text(text)
        return tmp_path / "yaw.csv"

    return save


def test_the_table_is_plain_csv(tmp_path):
    write_yaw_table(tmp_path / "yaw.csv", pair(), [[10, 20.25, -10, 0], [0, 0, 4, 8]])
    assert (tmp_path / "yaw.csv").read_text().splitlines()[:3] == [
        "direction,speed,A,B",
        "350.0,6.0,10.0,0.0",
        "350.0,10.0,20.25,0.0",
    ]
    assert [path.name for path in tmp_path.iterdir()] == ["yaw.csv"]


@pytest.mark.parametrize("names", [("2", "1"), ("V", "speed"), ("A-1", "A1"), ('a,"b"', "Å;7 (m)")])
@pytest.mark.parametrize("turbulence", [0.06, [0.05, 0.06, 0.07, 0.08]])
def test_a_schedule_comes_back_exactly(tmp_path, names, turbulence):
    case = pair(names, turbulence_intensity=turbulence)
    angles = np.random.default_rng(0).uniform(-30, 30, (2, 4))
    write_yaw_table(tmp_path / "yaw.csv", case, angles)
    assert ("turbulence_intensity" in (tmp_path / "yaw.csv").read_text()) == isinstance(turbulence, list)
    assert np.array_equal(read_yaw_table(tmp_path / "yaw.csv", case), angles)


def test_rows_and_columns_are_matched_in_any_order(saved):
    path = saved("B;speed;A;direction\n8;10;0;10\n0;6;10,5;350\n4;6;-10;10\n1;1;1;1\n0;10;20;-10\n")
    assert read_yaw_table(path, pair()).tolist() == [[10.5, 20, -10, 0], [0, 0, 4, 8]]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (GRID.replace(",B", ",C"), "no column for turbine 'B'"),
        (GRID.replace(",B", ",A"), "keep one"),
        (GRID.replace("\n", ",7\n"), "a column '7', but the case has no such turbine"),
        (GRID.replace("10,10,0", "10,11,0"), "no row for 10° at 10 m/s"),
        (GRID.replace("20", "nan"), "line 3, column A"),
        (GRID.replace("20", "200"), "at most 90"),
        ("direction,speed\n1,2\n", "no column for any turbine"),
        ("# format_version: 2\n" + GRID, "format_version 2"),
    ],
)
def test_a_table_that_does_not_fit_is_refused(saved, text, message):
    with pytest.raises(InputError, match=message):
        read_yaw_table(saved(text), pair())


@pytest.mark.parametrize("angles", [np.zeros((4, 2)), np.full((2, 4), np.nan)])
def test_a_bad_schedule_leaves_the_old_table(saved, angles):
    path = saved(GRID)
    with pytest.raises(InputError):
        write_yaw_table(path, pair(), angles)
    assert path.read_text() == GRID


@pytest.mark.parametrize(
    ("direction", "speed", "expected"),
    [
        (350, 10, [20, 0]),
        (360, 6, [0, 2]),
        (-5, 7, [0.75 * 12.5 + 0.25 * -7.5, 0.25 * 5]),
        (10, 10.5, [0, 4]),
        (350, 20, [0, 0]),
        (180, 8, [0, 0]),
    ],
)
def test_look_up_interpolates_across_north_and_is_zero_far_from_the_table(saved, direction, speed, expected):
    assert YawTable.read(saved(GRID)).look_up(direction, speed) == pytest.approx(expected)


def test_look_up_takes_arrays_and_can_give_the_nearest_row(saved):
    table = YawTable.read(saved(GRID))
    assert table.look_up([359, 1], 9, interpolation="nearest").tolist() == [[20, 0], [0, 8]]
    with pytest.raises(InputError, match="finite"):
        table.look_up(np.nan, 8)


def test_rows_that_form_no_grid_give_the_nearest(saved):
    table = YawTable.read(saved("direction,speed,A\n359,7,5\n4,8,6\n20,9,7\n"))
    assert table.look_up([1, 10], 8).tolist() == [[5, 6]]


def test_look_up_chooses_by_turbulence_where_rows_differ_in_it(saved):
    table = YawTable.read(saved("direction,speed,turbulence_intensity,A\n270,8,0.05,25\n270,8,0.15,3\n"))
    assert table.look_up(270, 8, [0.07, 0.2]).tolist() == [[25, 3]]
    with pytest.raises(InputError, match="needs turbulence_intensity"):
        table.look_up(270, 8)
