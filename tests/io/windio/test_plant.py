"""Turbines, layouts, the site, the analysis and the cables."""

import math

import numpy as np
import pytest

from tests.windio_systems import BINS, SYSTEM, TURBINE, data, load_system, noted, refusal
from wfopt_mdao.flow.breakdown import energy_breakdown

CT = {"Ct_curve": TURBINE["performance"]["Ct_curve"]}
CP = CT | {"Cp_curve": {"Cp_values": [0.4, 0.4], "Cp_wind_speeds": [4, 25]}}
XY = {"coordinates": {"x": [0, 560], "y": [0, 0]}}
FAR = {"coordinates": {"x": [3000], "y": [0]}}
DEPTHS = {
    "coordinates": {"x": [-500, 1500, 1500, -500], "y": [-500, -500, 500, 500]},
    "depth": [20, 30, 40, 25],
}
STATION = [{"electrical_substation": {"coordinates": {"x": [300], "y": [250]}, "capacity": 4}}]
CABLES = {"cable_type": [0, 1], "cross_section": [95, 240], "capacity": [3, 7], "cost": [200, 300]}


def test_the_aep_by_hand(tmp_path):
    west = {"wind_direction": [270], "wind_speed": [10], "probability": data([1], "wind_direction")}
    waked = 10 * (1 - (1 - math.sqrt(0.2)) * (40 / (40 + 0.05 * 560)) ** 2)
    watts = 1e6 + 1e6 * (waked - 4) / 6
    assert energy_breakdown(load_system(tmp_path, resource=west)).net == pytest.approx(8760 * watts)


def test_curves_on_speeds_of_their_own(tmp_path):
    limits = {"cutin_wind_speed": 5, "cutout_wind_speed": 20}
    turbine = load_system(tmp_path, performance=TURBINE["performance"] | limits).turbine
    assert turbine.power_curve([4.5, 7, 12, 20, 21]) == pytest.approx([0, 5e5, 1.5e6, 2e6, 0])
    assert turbine.thrust_curve([11, 18.5, 21]) == pytest.approx([0.8, 0.45, 0])


def test_cp_with_an_efficiency_and_a_cap(tmp_path):
    turbine = load_system(
        tmp_path, performance=CP | {"generator_efficiency": 0.9, "rated_power": 2e6}
    ).turbine
    below = 0.9 * 0.4 * 0.5 * 1.225 * math.pi * 40**2 * np.array([7, 12]) ** 3
    assert turbine.power_curve([7, 12, 12.5, 25]) == pytest.approx([*below, 2e6, 2e6])


def test_power_in_kw_is_refused(tmp_path):
    curve = {"power_values": [0, 1000, 2000], "power_wind_speeds": [4, 10, 25]}
    assert "whose power is in W" in refusal(tmp_path, performance=CT | {"power_curve": curve})


def test_types_go_by_key_and_not_by_order(tmp_path):
    types = {2: TURBINE | {"rotor_diameter": 90}, 1: TURBINE | {"hub_height": 95}, 0: TURBINE}
    layout = {"coordinates": {"x": [0, 400, 800], "y": [0, 0, 0]}, "turbine_types": [0, 2, 1]}
    case = load_system(tmp_path, layouts=layout, turbines=None, turbine_types=types)
    assert case.fleet.diameters.tolist() == [80, 90, 80] and case.fleet.hub_heights.tolist() == [70, 70, 95]
    assert list(case.turbines) == ["T", "T (2)"]
    assert "unknown type '5'" in refusal(
        tmp_path, layouts=XY | {"turbine_types": [0, 5]}, turbine_types=types
    )
    assert "2 turbines but 1 types" in refusal(
        tmp_path, layouts=XY | {"turbine_types": [0]}, turbine_types=types
    )
    assert "needs turbine_types too" in refusal(tmp_path, turbines=None, turbine_types=types)


def test_version_1_names_its_layouts_and_its_wake_model(tmp_path):
    layouts = {"other": FAR, "initial_layout": XY | {"identifiers": ["A", "B"]}}
    model = {"name": "Bastankhah’s Gaussian wake model (simplified version)"}
    case = load_system(tmp_path, layouts=layouts, attributes={"analyses": {"wake_model": model}})
    assert case.layout.names == ("A", "B") and case.wake.model == "iea37" and noted(case, "layout 1 of 2")


def test_further_layouts_are_neighbours_only_on_request_but_further_farms_always(tmp_path):
    assert not load_system(tmp_path, layouts=[XY, FAR]).fixed
    case = load_system(tmp_path, "windio: {file: system.yaml, layout: 2, fixed: [1]}", layouts=[FAR, XY])
    assert case.count == 2 and case.fixed["farm 1"].x.tolist() == [3000]
    farms = [SYSTEM["wind_farm"], {"name": "Next", "layouts": FAR, "turbines": TURBINE | {"hub_height": 99}}]
    assert load_system(tmp_path, wind_farm=farms).fleet.hub_heights.tolist() == [70, 70, 99]


def test_exclusions_and_spacing(tmp_path):
    zone = {"polygons": [{"x": [0, 100, 100], "y": [100, 100, 200]}]}
    constraints = {"minimum_spacing": {"radius": 240}, "area_constraints": {"exclusion_zones": zone}}
    circle = {"circle": {"center": {"x": 300, "y": 100}, "radius": 50}}
    case = load_system(tmp_path, exclusions=circle, optimisation={"constraints": constraints})
    assert case.site.area.area == pytest.approx(500_000 - 5000 - math.pi * 50**2) and case.min_spacing == 3
    ellipse = {"minimum_spacing": {"major_axis": 5, "minor_axis": 3, "orientation": 250}}
    case = load_system(tmp_path, optimisation={"constraints": ellipse})
    assert (case.min_spacing, case.spacing_ellipse.spacing, case.spacing_ellipse.direction) == (3, 5, 250)


def test_longitude_and_latitude_need_their_crs(tmp_path):
    pytest.importorskip("pyproj")
    outline = {"x": [2.9, 3.1, 3.1, 2.9], "y": [51.9, 51.9, 52.1, 52.1]}
    layouts = {"coordinates": {"x": [3, 3.01], "y": [52, 52]}}
    assert "longitude and latitude" in refusal(tmp_path, boundaries={"polygons": [outline]}, layouts=layouts)
    case = load_system(tmp_path, boundaries={"polygons": [outline | {"crs": "EPSG:4326"}]}, layouts=layouts)
    assert case.site.crs == "EPSG:32631" and case.layout.x == pytest.approx([500_000, 500_686.5], abs=0.1)


@pytest.mark.parametrize(
    "bathymetry",
    [
        DEPTHS,
        DEPTHS | {"depth": [-20, -30, -40, -25]},
        {"x": [-500, 1500], "y": [500, -500], "depth": data([[25, 40], [20, 30]], "y", "x")},
        {"x": [-500, 1500], "y": [500, -500], "depth": data([[25, 20], [40, 30]], "x", "y")},
    ],
)
def test_each_form_of_one_seabed(tmp_path, bathymetry):
    terrain = load_system(tmp_path, bathymetry=bathymetry).terrain
    assert terrain.y.tolist() == [-500, 500] and terrain.elevation.tolist() == [[-20, -30], [-25, -40]]


def test_only_costs_fail_on_what_only_they_need(tmp_path):
    parts = {"bathymetry": DEPTHS | {"depth": [20, 30]}, "electrical_substations": [{"coordinates": 3}]}
    case = load_system(tmp_path, **parts)
    assert (
        case.terrain is None and noted(case, "bathymetry is left out") and noted(case, "only with economics")
    )
    assert "a value for each point" in refusal(tmp_path, "economics: {}", **parts)


def test_cables(tmp_path):
    parts = {"bathymetry": DEPTHS, "electrical_substations": STATION}
    array = {"edges": [[0, -1, 0], [1, -1, 0]], "cables": CABLES}
    lines = "economics: {cables: {voltage_kv: 33}}"
    case = load_system(tmp_path, lines, **parts, electrical_collection_array=array)
    cables = case.economics.collection
    assert cables.substations.tolist() == [[300, 250]] and cables.voltage_kv == 33
    assert (cables.capacities // 2e6).tolist() == [3, 7] and cables.catalogue[1].price == 300
    assert noted(case, "routed anew") and noted(case, "not used", "electrical_substation.capacity")
    assert load_system(tmp_path, "economics: {cables: false}", **parts).economics.collection is None
    array["cables"] = CABLES | {"capacity": [34.3, 54.9]}
    assert "capacity: windIO gives it no unit" in refusal(
        tmp_path, lines, **parts, electrical_collection_array=array
    )


def deficit(name, **growth):
    return {"wind_deficit_model": {"name": name, "wake_expansion_coefficient": growth}}


@pytest.mark.parametrize(
    ("analysis", "parameters"),
    [
        (deficit("Jensen", k_a=0.07), {"k": 0.07}),
        (deficit("Jensen", k_a=0.004, k_b=0.4705), {"k": "turbulence"}),
        (deficit("Bastankhah2014", k_a=0.004, k_b=0.38), {"k": 0.004 + 0.38 * 0.08}),
        (deficit("Bastankhah2014", k_b=0.2), {"k": 0.04 + 0.2 * 0.08}),
        (deficit("Bastankhah2014", k_a=0, k_b=0.1), {"k": 0.1}),
        (deficit("Bastankhah2014", k_a=0.1, k_b=0), {"k": 0.1}),
        (deficit("Bastankhah2016", k_a=0.38, k_b=0.004), {"kb": 0.004, "ka": 0.38}),
        (deficit("Bastankhah2016", k_a=0.005, k_b=0.3), {"kb": 0.005, "ka": 0.3}),
        (deficit("SuperGaussian", k_a=0.006, k_b=0.2), {"b_s": 0.006, "a_s": 0.2}),
    ],
)
def test_k_a_and_k_b_are_told_apart_by_their_sizes(tmp_path, analysis, parameters):
    assert load_system(tmp_path, analysis=analysis).wake.parameters == pytest.approx(parameters)


def test_a_foreign_file_is_told_which_reading_it_got(tmp_path):
    assert noted(load_system(tmp_path, analysis=deficit("Jensen", k_a=0, k_b=0.04)), "as FOXES and WIFA")
    assert noted(load_system(tmp_path, analysis=deficit("Jensen", k_a=0.04)), "as windIO's schema")


def test_the_other_settings_of_the_analysis(tmp_path):
    analysis = {
        "wind_deficit_model": {"name": "Jensen", "use_effective_ws": True},
        "superposition_model": {"ws_superposition": "Linear", "ti_superposition": "Squared"},
        "turbulence_model": {"name": "STF2017", "coefficents": [1.4, 0.7]},
        "deflection_model": {"name": "Jimenez", "beta": 0.2},
        "rotor_averaging": {"wake_averaging": "grid"},
        "axial_induction_model": "Madsen",
    }
    wake = (case := load_system(tmp_path, analysis=analysis)).wake
    assert (wake.superposition, wake.turbulence, wake.rotor_average) == (
        "rotor-linear",
        "frandsen",
        "overlap",
    )
    assert wake.turbulence_parameters == {"c1": 1.4, "c2": 0.7, "superposition": "rss"}
    assert wake.deflection_parameters == {"beta": 0.2} and noted(case, "Madsen is not modelled")


@pytest.mark.parametrize(
    ("analysis", "cause", "remedy"),
    [
        (deficit("FUGA"), "'FUGA' is not modelled", "model: jensen"),
        (deficit("Jensen", k_a=0.38, k_b=0.4), "correct k_a and k_b", "k: 0.05"),
        (deficit("Jensen", k_a=0.01, k_b=0.3), "growth by a turbulence that varies", "k: 0.05"),
    ],
)
def test_a_wake_that_is_refused_runs_with_the_remedy(tmp_path, analysis, cause, remedy):
    parts = {
        "analysis": analysis,
        "resource": BINS | {"turbulence_intensity": data([0.1, 0.2], "wind_direction")},
    }
    assert cause in refusal(tmp_path, **parts)
    assert load_system(tmp_path, f"wake: {{{remedy}}}", **parts).wake.model == "jensen"
