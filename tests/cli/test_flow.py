from io import StringIO
from pathlib import Path

import numpy as np
import pytest
from matplotlib.image import imread

from wfopt_mdao import load_case
from wfopt_mdao.flow.field import flow_at

FLOW = "flow case.yaml --direction 270 --speed 9"


def rows(answer):
    assert (answer.status, answer.out.partition("\n")[0]) == (0, "x,y,z,speed,turbulence_intensity")
    return np.loadtxt(StringIO(answer.out), delimiter=",", skiprows=1, ndmin=2)


def test_a_picture(wfopt, write_case):
    write_case()
    answer = wfopt(f"{FLOW} --out flow.png")
    assert (answer.status, answer.out) == (0, "")
    assert imread("flow.png").shape[1] == 1500


def test_points_take_their_height_from_the_table_the_option_or_the_hubs(wfopt, write_case):
    write_case(wind="{file: wind.csv, height: 100, shear: 0.2}")
    Path("masts.csv").write_text("x,y,z\n-900,0,50\n-900,0,\n")
    for option, z in (("", 110), (" --height 75", 75)):
        expected = [[-900, 0, at, 9 * (at / 100) ** 0.2, 0.06] for at in (50, z)]
        np.testing.assert_allclose(rows(wfopt(f"{FLOW} --points masts.csv{option}")), expected, rtol=1e-13)


def test_a_yaw_table_is_looked_up_by_name_and_between_its_rows(wfopt, write_case):
    write_case(wake="{model: bastankhah2016}")
    Path("masts.csv").write_text("x,y\n200,-60\n900,40\n")
    Path("yaw.csv").write_text("direction,speed,East,West,Middle\n270,8,0,20,-4\n270,10,0,30,-8\n")
    expected = flow_at(load_case("case.yaml"), [[200, -60], [900, 40]], 270, 9, yaw=[25, -6, 0]).speed
    np.testing.assert_allclose(rows(wfopt(f"{FLOW} --points masts.csv --yaw yaw.csv"))[:, 3], expected)
    assert abs(rows(wfopt(f"{FLOW} --points masts.csv"))[0, 3] - expected[0]) > 0.1


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ("", "give --out"),
        ("--out start.csv", "must end in one of .png"),
        ("--out none/flow.png", "cannot write there"),
        ("--out flow.png --height 0", "--height must be above 0"),
        ("--out flow.png --speed nan", "--speed must be a number"),
        ("--points wind.csv", "the table needs the columns (x, y)"),
        ("--out flow.png --yaw wind.csv", "has no column for turbine 'West'"),
    ],
)
def test_bad_input(wfopt, refused, write_case, options, message):
    write_case()
    wfopt("aep case.yaml")  # compiles, which would add a line
    assert message in refused(f"{FLOW} {options}")
