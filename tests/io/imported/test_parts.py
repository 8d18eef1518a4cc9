"""A case file that starts from a windIO system, and overrides it."""

import pytest

from tests.windio_systems import BINS, TURBINE, load_system, noted, refusal

ZONE = {"polygons": [{"x": [0, 100, 100, 0], "y": [100, 100, 200, 200]}]}
DEPTHS = {
    "coordinates": {"x": [-500, 1500, 1500, -500], "y": [-500, -500, 500, 500]},
    "depth": [20, 40, 40, 20],
}
MIXED = {
    "layouts": {"coordinates": {"x": [0, 560], "y": [0, 0]}, "turbine_types": [0, 1]},
    "turbines": None,
    "turbine_types": {0: TURBINE, 1: TURBINE | {"name": "U", "rotor_diameter": 90}},
}


def test_a_key_overrides_only_itself(tmp_path):
    lines = "name: Mine\nturbine: {hub_height: 90}\nwind: {shear: 0.2}\nwake: {k: 0.07}\nlosses: {other: 2%}"
    analysis = {"wind_deficit_model": {"name": "Bastankhah2014", "ceps": 0.22}}
    case = load_system(tmp_path, lines, analysis=analysis, resource=BINS | {"reference_height": 60})
    assert (case.name, case.turbine.diameter, case.losses.other) == ("Mine", 80, 0.02)
    assert case.fleet.hub_heights.tolist() == [90, 90] and (case.wind.height, case.wind.shear) == (60, 0.2)
    assert case.wake.parameters == {"k": 0.07, "ceps": 0.22}
    assert load_system(tmp_path, "wake: {model: jensen}", analysis=analysis).wake.parameters == {}


def test_data_of_its_own_replace_the_files(tmp_path):
    (tmp_path / "wind.csv").write_text("direction,speed,probability\n90,8,1\n")
    (tmp_path / "layout.csv").write_text("x,y\n5,6\n")
    lines = "turbine: nrel-5mw\nwind: {file: wind.csv}\nlayout: {file: layout.csv}"
    case = load_system(tmp_path, lines, resource=BINS | {"shear": {"alpha": 0.1, "h_ref": 10}})
    assert (case.turbine.name, case.count, len(case.wind), case.wind.shear) == ("nrel-5mw", 1, 1, 0)
    assert noted(case, "not used", "site.energy_resource", "layouts.coordinates")
    assert load_system(tmp_path, "turbine: nrel-5mw").fleet.hub_heights.tolist() == [90, 90]
    case = load_system(tmp_path, "layout: {count: 5}")
    assert (case.layout, case.count) == (None, 5)


def test_a_table_keeps_the_files_sizes(tmp_path):
    (tmp_path / "t.csv").write_text("wind_speed,power_kw,ct\n4,50,0.8\n13,1500,0.5\n25,1500,0.1\n")
    turbine = load_system(tmp_path, "turbine: {table: t.csv}").turbine
    assert (turbine.diameter, turbine.rated_power) == (80, 1.5e6)


def test_mixed_types(tmp_path):
    case = load_system(tmp_path, "turbine: {outside_table: hold}\nturbines: {U: {hub_height: 100}}", **MIXED)
    assert [each.outside_table for each in case.fleet.turbines] == ["hold", "hold"]
    assert case.fleet.hub_heights.tolist() == [70, 100]
    assert "set hub_height under turbines, for T or U" in refusal(
        tmp_path, "turbine: {hub_height: 9}", **MIXED
    )


@pytest.mark.parametrize(
    ("site", "area"),
    [
        ("{exclude: [[500, 100], [600, 100], [600, 200]]}", 500_000 - 10_000 - 5000),
        ("{exclude: []}", 500_000),
        ("{include: [[0, 0], [600, 0], [600, 300], [0, 300]]}", 180_000 - 10_000),
    ],
)
def test_an_area_replaces_the_boundary_and_exclusions_add_up(tmp_path, site, area):
    assert load_system(tmp_path, f"site: {site}", exclusions=ZONE).site.area.area == area


def test_a_limit_on_the_files_depths(tmp_path):
    site = load_system(tmp_path, "terrain: {method: linear, max_depth: 31}", bathymetry=DEPTHS).site
    assert site.bounds[2] == pytest.approx(600, abs=2)


def test_turbulence_by_speed_and_a_fit(tmp_path):
    case = load_system(tmp_path, "wind: {turbulence_intensity: {7: 0.2, 13: 0.1}}")
    assert case.wind.turbulence_intensity[:3] == pytest.approx([0.2, 0.15, 0.1])
    series = {
        "time": list(range(400)),
        "wind_speed": [5, 8, 11, 9] * 100,
        "wind_direction": list(range(200)) * 2,
    }
    assert len(load_system(tmp_path, "wind: {fit: weibull, sectors: 4}", resource=series).wind) == 360 * 22


@pytest.mark.parametrize(
    ("lines", "cause"),
    [
        ("turbine: {hub_hieght: 9}", "case.yaml, line 2, turbine: unknown key 'hub_hieght'"),
        ("wind: {directions: -1}", "case.yaml, line 2, wind.directions"),
        ("\nwake: {kk: 1}", "case.yaml, line 3, wake"),
        ("iea37: system.yaml", "not both"),
        ("windio: {file: system.yaml, layout: 3}", "there is no layout 3"),
        ("windio: gone.yaml", "there is no file"),
    ],
)
def test_faults_of_the_case_are_placed_in_it(tmp_path, lines, cause):
    assert cause in refusal(tmp_path, lines)
