"""Turbines from WAsP, FLORIS and tables of the power coefficient. The files here are synthetic."""

import math
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pytest

SIZES = "diameter: 80, hub_height: 70, table: turbine.csv"
IN_WIND = 0.5 * 1.225 * math.pi * 40**2  # W at 1 m/s


def performance(density=1.225, rated=2e6, stop=25, comment=""):
    rows = [(25, rated, 0.05), (3, 0, 0.9), (5, 150e3, 0.8), (15, rated, 0.3)]
    points = "".join(
        f'<DataPoint WindSpeed="{u}" PowerOutput="{p}" ThrustCoEfficient="{c}"/>' for u, p, c in rows
    )
    return (
        f'<PerformanceTable AirDensity="{density}" StationaryThrustCoEfficient="0.05">'
        f"<Comments>{comment}</Comments>"
        f'<StartStopStrategy LowSpeedCutIn="4" HighSpeedCutIn="18" HighSpeedCutOut="{stop}"/>'
        f"<DataTable>{points}</DataTable></PerformanceTable>"
    )


def wtg(*tables, heights=(70,)):
    suggested = "".join(f"<Height>{height}</Height>" for height in heights)
    return {
        "t.wtg": '<?xml version="1.0" encoding="UTF-8"?>\n'
        '<WindTurbineGenerator Description="T80" RotorDiameter="80">'
        f"<SuggestedHeights>{suggested}</SuggestedHeights>{''.join(tables)}</WindTurbineGenerator>"
    }


def test_a_wtg_file_runs_from_cut_in_to_cut_out(load):
    case = load(wtg(performance(stop=20)), turbine="t.wtg")
    turbine = case.turbine
    assert (turbine.name, turbine.diameter, turbine.hub_height) == ("T80", 80, 70)
    assert turbine.power_curve([3.5, 4, 10, 20, 21]) == pytest.approx([0, 75e3, 1075e3, 2e6, 0])
    assert turbine.thrust_curve(20) == pytest.approx(0.175)
    assert (
        "t.wtg: not modelled: the thrust of a stopped rotor; hysteresis at cut-in and cut-out" in case.notes
    )


def test_a_wtg_files_density_mode_and_height_are_chosen(load):
    tables = performance(1.0, 1.8e6), performance(1.0, 1.5e6, comment="Quiet"), performance(1.225)
    case = load(wtg(*tables), turbine="t.wtg")
    assert (case.turbine.rated_power, case.turbine.air_density) == (2e6, 1.225)
    assert "that for 1.225 is used" in case.notes[0]
    turbine = load(
        wtg(*tables, heights=()), turbine="{file: t.wtg, air_density: 1, mode: 2, hub_height: 90}"
    ).turbine
    assert (turbine.rated_power, turbine.air_density, turbine.hub_height) == (1.5e6, 1, 90)


def test_a_hub_height_of_zero_is_refused_where_the_file_suggests_none(refusal):
    message = refusal(wtg(performance(), heights=()), turbine="{file: t.wtg, hub_height: 0}")
    assert "hub_height must be above 0" in message


FLORIS = """turbine_type: f80
hub_height: 70
rotor_diameter: 80
power_thrust_table:
  ref_air_density: 1.2
  cosine_loss_exponent_yaw: 2
  wind_speed: [4, 12, 25]
  power: [60, 2.0e+3, 2000]
  thrust_coefficient: [0.8, 0.7, 0.05]
"""
STATES = {
    "f.yaml": FLORIS + "  power_thrust_data_file: sea.csv\nmulti_dimensional_cp_ct: True\n",
    "sea.csv": "Tp,Hs,ws,power,thrust_coefficient\n"
    "2,1,4,60,0.8\n2,1,12,2000,0.7\n2,5,4,50,0.8\n2,5,12,1900,0.6\n",
}


def test_a_floris_file_gives_power_in_kw(load):
    case = load({"f.yaml": FLORIS + "operation_model: awc\ncorrect_cp_ct_for_tilt: true\n"}, turbine="f.yaml")
    turbine = case.turbine
    assert (turbine.name, turbine.air_density, turbine.yaw_power_exponent) == ("f80", 1.2, 2)
    assert (turbine.power.tolist(), turbine.ct.tolist()) == ([60e3, 2e6, 2e6], [0.8, 0.7, 0.05])
    assert "operation_model awc is not modelled" in case.notes[0]
    assert "floating_tilt_table is not modelled" in case.notes[1]


def test_an_older_floris_file_gives_cp(load):
    table = "power_thrust_table: {wind_speed: [5, 10], power: [0.4, 0.5], thrust: [0.8, 0.7]}"
    old = f"rotor_diameter: 80\nhub_height: 70\ngenerator_efficiency: 0.9\npP: 3\n{table}"
    turbine = load({"f.yaml": old}, turbine="f.yaml").turbine
    assert turbine.power == pytest.approx([0.36 * IN_WIND * 125, 0.45 * IN_WIND * 1000])
    assert turbine.yaw_power_exponent == 3


def test_one_of_floris_sea_states_is_picked(load):
    assert load(STATES, turbine="{file: f.yaml, conditions: {Hs: 5}}").turbine.power.tolist() == [50e3, 1.9e6]


def test_cp_is_linear_and_power_is_capped(load):
    files = {"turbine.csv": "ws,cp,ct\n3,0.4,0.8\n23,0.5,0.4\n"}
    turbine = load(files, turbine=f"{{{SIZES}, rated_power_kw: 2000, efficiency: 0.9}}").turbine
    assert turbine.power_curve(7.05) == pytest.approx(0.9 * 0.42025 * IN_WIND * 7.05**3, rel=2e-4)
    assert (turbine.power_curve(20), turbine.thrust_curve(13)) == pytest.approx((2e6, 0.6))


def test_cp_does_not_overshoot_between_its_speeds(load):
    rows = "".join(f"{u},{2e6 / IN_WIND / u**3},0.5\n" for u in (12, 15, 25))
    turbine = load({"turbine.csv": "ws,cp,ct\n" + rows}).turbine
    assert turbine.power_curve(np.linspace(12, 25, 50)) == pytest.approx(2e6)


@pytest.mark.parametrize(("key", "ct"), [("momentum", 4 * 0.2 * 0.8), (0.75, 0.75)])
@pytest.mark.parametrize("table", ["ws,cp\n4,0.512\n10,0.512\n", f"ws,power_w\n0,0\n10,{512 * IN_WIND}\n"])
def test_thrust_for_a_table_without_it(load, table, key, ct):  # CP = 0.512 at an induction of 0.2
    assert load({"turbine.csv": table}, turbine=f"{{{SIZES}, ct: {key}}}").turbine.ct[-1] == pytest.approx(ct)


@pytest.mark.parametrize(
    ("files", "turbine", "message"),
    [
        (wtg(performance(), heights=(70, 90)), "t.wtg", "t.wtg suggests the hub heights 70, 90 m; write"),
        (wtg(performance(), performance(comment="Quiet")), "t.wtg", "the modes 1 (unnamed), 2 (Quiet); pick"),
        (wtg(performance()), "{file: t.wtg, air_density: 1.1}", "air_density: t.wtg has tables for 1.225"),
        (wtg(performance(density="1,225")), "t.wtg", "AirDensity must be a number with a decimal point"),
        (wtg(performance().replace("Thrust", "")), "t.wtg", "a DataPoint has no ThrustCoEfficient"),
        (
            wtg(performance(rated=2000).replace("150000.0", "150")),
            "t.wtg",
            "PowerOutput (W): the power coeff",
        ),
        (wtg(), "t.wtg", "is no WindTurbineGenerator"),
        ({"t.wtg": "<a>"}, "t.wtg", "t.wtg: is not valid XML"),
        (STATES, "f.yaml", "sea.csv has curves for Hs = 1, 5; pick one, as by conditions: {Tp: 2, Hs: 1}"),
        (STATES, "{file: f.yaml, conditions: {Hs: 3}}", "sea.csv has curves for Hs = 1, 5"),
        ({"f.yaml": FLORIS}, "{file: f.yaml, mode: 1}", "turbine.mode: this key picks among"),
        ({"f.yaml": FLORIS.replace("60, ", "")}, "f.yaml", "line 8, power_thrust_table.power: power has 2"),
        ({"f.yaml": "farm: {}\nflow_field: {}\n"}, "f.yaml", "is a whole FLORIS farm"),
        (
            {"turbine.csv": "ws,cp,ct\n4,0.8,1\n9,0.4,1\n"},
            f"{{{SIZES}}}",
            "column cp: it peaks at 0.8, above",
        ),
        ({"turbine.csv": "ws,cp\n4,0.4\n9,0.4\n"}, f"{{{SIZES}}}", "no column 'ct'; add it, or give"),
        (
            {"turbine.csv": "ws,cp\n4,0.4\n9,0.4\n"},
            f"{{{SIZES}, ct: 1, rated_power_kw: 2e6}}",
            "is this in kW?",
        ),
        ({}, f"{{{SIZES}, efficiency: 0.9}}", "turbine.efficiency: this key is for a table of cp"),
        (
            {"turbine.csv": "ws,p_kw,ct\n4,66,1\n13,2000,1\n"},
            f"{{{SIZES.replace('80', '40')}}}",
            "the Betz limit",
        ),
    ],
)
def test_what_is_ambiguous_or_impossible_is_refused(refusal, files, turbine, message):
    assert message in refusal(files, turbine=turbine)


@pytest.mark.parametrize(
    ("package", "name", "more", "diameter", "rated"),
    [
        ("py_wake", "examples/data/NEG-Micon-2750.wtg", "", 92, 2.75e6),
        ("py_wake", "examples/data/Vestas V112-3.0 MW.wtg", "", 112, 3.075e6),
        ("floris", "turbine_library/nrel_5MW.yaml", "", 125.88, 5e6),
        ("floris", "turbine_library/iea_10MW.yaml", "", 198, 10e6),
        ("floris", "turbine_library/iea_15MW.yaml", "", 242.24, 15e6),
        ("floris", "turbine_library/iea_22MW.yaml", "", 284, 22e6),
        (
            "floris",
            "turbine_library/iea_15MW_multi_dim_cp_ct.yaml",
            "conditions: {Tp: 2, Hs: 1}",
            242.24,
            15e6,
        ),
        (
            "floris",
            "turbine_library/iea_15MW_floating_multi_dim_cp_ct.yaml",
            "conditions: {Tp: 2, Hs: 1}",
            242.24,
            15e6,
        ),
    ],
)
def test_the_peers_own_files(load, package, name, more, diameter, rated):
    if (spec := find_spec(package)) is None:
        pytest.skip(f"{package} is not installed")
    turbine = load(turbine=f"{{file: '{Path(spec.origin).parent / name}', {more}}}").turbine
    assert (turbine.diameter, turbine.rated_power) == pytest.approx((diameter, rated), rel=1e-3)
