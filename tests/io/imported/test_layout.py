"""`--layout` with a file of windIO or Task 37."""

from dataclasses import replace

import pytest
import yaml

from tests.windio_systems import SYSTEM, TURBINE
from wfopt_mdao import InputError
from wfopt_mdao.io.layouts import read_layout
from wfopt_mdao.io.windio.write import windio_files

FARM = {"layouts": [{"coordinates": {"x": [10, 700], "y": [20, 30]}}]}
TASK37 = "definitions:\n  position:\n    units: m\n    items: "


def read(folder, case, content):
    (path := folder / "other.yaml").write_text(
        content if isinstance(content, str) else yaml.safe_dump(content)
    )
    return read_layout(path, case, notes := []), notes


@pytest.mark.parametrize(
    "content",
    [
        FARM,
        SYSTEM | {"wind_farm": FARM},
        {"layouts": {"initial_layout": FARM["layouts"][0]}},
        TASK37 + "{xc: [10, 700], yc: [20, 30]}",
        TASK37 + "[[10, 20], [700, 30]]",
    ],
)
def test_positions_take_the_rest_from_the_case(load, tmp_path, content):
    case = load({"layout.csv": "name,x,y,hub_height\nA,0,0,75\nB,560,0,85\n"})
    layout, notes = read(tmp_path, case, content)
    assert (layout.x.tolist(), layout.y.tolist(), notes) == ([10, 700], [20, 30], [])
    assert (layout.names, layout.hub_heights.tolist()) == (("A", "B"), [75, 85])


def test_our_own_file_keeps_types_heights_yaw_and_switches(load, tmp_path):
    rows = "name,x,y,type,hub_height,yaw,running\nA,0,0,big,100,5,yes\nB,900,0,,85,0,no\nC,0,900,,75,-5,yes\n"
    case = load({"layout.csv": rows}, turbines="{big: nrel-5mw}")
    text = windio_files(case)["plant.windio.yaml"].decode()
    layout, notes = read(tmp_path, replace(case, layout=None), text)
    assert (layout.names, notes) == (("A", "B", "C"), [])
    assert layout.turbines == (case.turbines["big"], case.turbine, case.turbine)
    assert layout.hub_heights.tolist() == [100, 85, 75]
    assert (layout.yaw.tolist(), layout.running.tolist()) == ([5, 0, -5], [True, False, True])


def test_another_type_and_further_layouts_are_noted(load, tmp_path):
    layout, notes = read(tmp_path, load(), {"layouts": FARM["layouts"] * 2, "turbines": TURBINE})
    assert (layout.turbines, layout.hub_heights) == ((), None)
    assert notes == [
        "other.yaml: the first of its 2 layouts is used",
        "other.yaml: the case's turbines take the place of T",
    ]


def test_what_is_no_layout_of_the_cases_types_is_refused(load, tmp_path):
    mixed = {
        "layouts": [FARM["layouts"][0] | {"turbine_types": [0, 1]}],
        "turbine_types": {0: TURBINE, 1: TURBINE | {"name": "U"}},
    }
    with pytest.raises(InputError, match="unknown turbine type 'T'"):
        read(tmp_path, load(), mixed)
    with pytest.raises(InputError, match=r"other\.yaml.*holds no layout"):
        read(tmp_path, load(), TURBINE)
