"""Types, fixed farms, losses, air and turbulence in a case file, and the further columns of a layout."""

import numpy as np
import pytest

from wfopt_mdao.io.layouts import read_layout

TYPES = "{big: iea-10mw, 15: {file: iea-15mw, air_density: 1.1, yaw_power_exponent: 2}}"
MIXED = {
    "layout.csv": "x,y,name,hub_height,type,yaw,running,aep_gwh\n"
    "0,0,C,130.5,big,10,True,1\n900,0,A,,15,,False,0\n0,900,B,75,,-5.5,yes,1\n"
}
SECTORS = "direction,frequency,weibull_a,weibull_k\n0,1,9,2\n180,3,10,2\n"


def described(layout):
    columns = (layout.hub_heights.tolist(), layout.yaw.tolist(), layout.running.tolist())
    return list(zip(layout.names, (each.name for each in layout.turbines), *columns, strict=True))


C, A, B = ("C", "big", 130.5, 10, True), ("A", "15", 150, 0, False), ("B", "turbine", 75, -5.5, True)


def test_every_column_of_a_layout(load):
    case = load(MIXED, turbines=TYPES)
    assert (described(case.layout), case.min_spacing_m) == ([C, A, B], 480)
    assert (case.turbines["15"].air_density, case.turbines["15"].yaw_power_exponent) == (1.1, 2)
    assert not any("layout" in note for note in case.notes)


@pytest.mark.parametrize(
    ("table", "expected", "note"),
    [
        ("x,y\n0,0\n500,0\n999,0", [C, A, B], ""),
        ("name,x,y\nB,0,0\nC,500,0", [B, C], ""),
        ("name,x,y\nA,0,0\nD,500,0", [A, ("D", "turbine", 70, 0, True)], "1 of 2 turbines match none"),
        ("x,y\n0,0", [("1", "turbine", 70, 0, True)], "1 of 1 turbines match none"),
        ("id,x,y\nP,0,0\nQ,500,0\nR,999,0", [("P", *C[1:]), ("Q", *A[1:]), ("R", *B[1:])], "row by row"),
        ("name;x;y;Type;Active\nB;0;0;BIG;FALSCH", [("B", "big", 119, -5.5, False)], ""),
    ],
)
def test_another_layout_keeps_what_it_does_not_give(load, tmp_path, table, expected, note):
    (path := tmp_path / "other.csv").write_text(table)
    notes = []
    assert described(read_layout(path, load(MIXED, turbines=TYPES), notes)) == expected
    assert [note in each for each in notes] == [True] * bool(note)


def test_names_match_however_their_accents_are_stored(load, tmp_path):
    case = load({"layout.csv": "x,y,name,type\n0,0,Süd,Größe\n900,0,Nord,"}, turbines="{Größe: iea-10mw}")
    for header, row in (("name", "Su\u0308d"), ("type", "Gro\u0308ße")):
        (path := tmp_path / "other.csv").write_text(f"x,y,{header}\n0,0,{row}", encoding="utf-8")
        assert read_layout(path, case).turbines[0].diameter == 198


def test_fixed_farms_and_losses(load):
    files = {"old.csv": "x,y,type\n0,900,\n0,1900,big\n", "far.csv": "x,y\n500000,0\n", "wind.csv": SECTORS}
    case = load(
        files,
        turbines="{big: iea-10mw}",
        fixed="{Old: {file: old.csv, turbine: nrel-5mw}, 2030: {file: far.csv}}",
        losses="{availability: 0.03, electrical: 2.5 %}",
    )
    assert case.fleet.names == ("1", "2", "Old 1", "Old 2", "2030 1")
    assert (case.count, case.fleet.diameters.tolist()) == (2, [80, 80, 126, 198, 80])
    assert case.losses.efficiency == pytest.approx(0.97 * 0.975)
    assert "2030 is 499 km away; is it in another coordinate system?" in case.notes


def test_the_default_speeds_serve_every_type(load):
    files = {"wind.csv": SECTORS, "wide.csv": "wind_speed,power_kw,ct\n2,0,1\n12,2000,0.5\n30,2000,0.1"}
    case = load(files, turbines="{wide: {diameter: 90, hub_height: 80, table: wide.csv}}")
    assert np.unique(case.wind.speed).tolist() == list(range(2, 31))


@pytest.mark.parametrize(
    "table",
    [
        "direction,frequency,weibull_a,weibull_k,ti\n0,1,9,2,0.1\n180,3,10,2,0.05",
        "direction,speed,probability,TI [%]\n0,8,0.5,10\n180,8,0.5,5",
        "time,direction,speed,ti\n1,0,8,0.1\n2,180,8,0.05\n3,180,8,-999",
    ],
    ids=["sectors", "bins", "series"],
)
@pytest.mark.parametrize("bins", ["", ", directions: 2", ", directions: 2, speeds: [8, 9]"])
def test_a_turbulence_column_and_the_air_survive_any_bins(load, table, bins):
    wind = load({"wind.csv": table}, wind=f"{{file: wind.csv, air_density: 1.1{bins}}}").wind
    for each in (wind, wind.fine()):
        assert each.air_density == 1.1
        assert each.turbulence_near(np.array([0, 180]), np.array([8, 8])) == pytest.approx([0.1, 0.05])


@pytest.mark.parametrize("given", ["[0.08, 0.12, 0.1]", "{4: 0.12, 12: 0.08}", "ti.csv"])
def test_turbulence_by_speed(load, given):
    files = {"wind.csv": SECTORS, "ti.csv": "wind_speed,ti\n12,0.08\n4,0.12\n"}
    wind = load(files, wind=f"{{file: wind.csv, speeds: [20, 3, 8], turbulence_intensity: {given}}}").wind
    np.testing.assert_allclose(wind.turbulence_intensity, [0.12, 0.1, 0.08] * 360)


def test_turbulence_by_direction_and_speed_across_north(load):
    files = {"wind.csv": SECTORS, "ti.csv": "direction,speed,ti\n30,4,0.2\n30,12,0.1\n330,8,0.06\n"}
    keys = "directions: 4, speeds: [4, 10], turbulence_intensity: ti.csv"
    wind = load(files, wind=f"{{file: wind.csv, {keys}}}").wind
    assert wind.turbulence_intensity[:2] == pytest.approx([(0.2 + 0.06) / 2, (0.125 + 0.06) / 2])
    fine = wind.fine().turbulence_intensity.reshape(360, 2)
    np.testing.assert_allclose(fine[[30, 330, 345]], [[0.2, 0.125], [0.06, 0.06], [0.095, 0.07625]])


def test_the_wake_and_optimize_sections(load):
    case = load(
        wake="{model: bastankhah2016, yaw_thrust: projected, ambient_at: source, "
        "turbulence: {model: crespo-hernandez, superposition: linear}}",
        optimize="{variables: [yaw, hub_height], yaw_bounds: [0, 25], tip_clearance: 22, max_hub_height: 99}",
    )
    wake, settings = case.wake, case.optimize
    assert (wake.yaw_thrust, wake.ambient_at, wake.parameters) == ("projected", "source", {})
    assert (wake.turbulence, wake.turbulence_parameters) == ("crespo-hernandez", {"superposition": "linear"})
    assert (settings.yaw_bounds, settings.tip_clearance, settings.max_hub_height) == ((0, 25), 22, 99)


@pytest.mark.parametrize(
    ("files", "sections", "message"),
    [
        (
            {"layout.csv": "x,y,type\n0,0,bgi"},
            {"turbines": TYPES},
            "line 2, column type: unknown turbine type",
        ),
        ({"layout.csv": "x,y,running\n0,0,maybe"}, {}, "column running: 'maybe' is neither true nor false"),
        ({"layout.csv": "x,y,running\n0,0,"}, {}, "column running: the cell is empty"),
        ({"layout.csv": "x,y,hub_height\n0,0,30"}, {}, "layout.csv: turbine 1's hub, at 30 m, is below"),
        ({"layout.csv": "x,y,hub_height\n0,0,#REF!"}, {}, "'#REF!' is not a number"),
        ({"layout.csv": "x,y,yaw\n0,0,270"}, {}, "column yaw: the value must be at most 90"),
        ({}, {"turbines": TYPES, "turbine": "bigg"}, "unknown turbine 'bigg'; did you mean 'big'?"),
        ({}, {"turbines": "{turbine: iea-10mw}"}, "is named 'turbine' too"),
        ({}, {"fixed": "{file: layout.csv}"}, "line 4, fixed: name each farm"),
        ({}, {"fixed": "{Old: {file: layout.csv}}"}, "fixed: turbines 1 and Old 1 stand on one spot"),
        ({}, {"losses": "{availability: 0.97}"}, "losses.availability: the availability loss is 0.97"),
        (
            {},
            {"wind": "{file: wind.csv, air_density: 1225}"},
            "wind.air_density: air_density must be at most",
        ),
        ({}, {"wind": "{file: wind.csv, turbulence_intensity: [0.1]}"}, "one value for each of wind.speeds"),
        ({}, {"wind": "{file: wind.csv, turbulence_intensity: {4: 12}}"}, "is a fraction, such as 0.06"),
        (
            {"ti.csv": "direction,speed,ti\n90,8,0.1\n90,8,0.2"},
            {"wind": "{file: wind.csv, turbulence_intensity: ti.csv}"},
            "ti.csv: turbulence_intensity has two values at direction 90 and 8 m/s",
        ),
        ({}, {"wake": "{turbulance: none}"}, "unknown key 'turbulance'; did you mean 'turbulence'?"),
        ({}, {"optimize": "{variables: hub_height}"}, "needs max_hub_height"),
    ],
)
def test_bad_input_is_refused(refusal, files, sections, message):
    assert message in refusal(files, **sections)
