"""The sections of siting, folders of WAsP's grids, and the rules of cables."""

import json
from dataclasses import replace

import numpy as np
import pytest
import shapely

from wfopt_mdao import InputError, Layout, Terrain, WakeSettings, load_case
from wfopt_mdao.cli.main import main
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.io.case.wake import NO_WAKE

HOUSES = {"houses.csv": "name,x,y,noise_limit,flicker_limit\nA,300,700,45,\n,900,-600,,8\n"}
SOUND = {"sound.csv": "wind_speed,63,125,250,500,1k,2000 Hz,4000,8000\n8,85,92,96,99,98,96,91,81\n"}
SECTIONS = {
    "turbine": "{file: nrel-5mw, sound_power: sound.csv}",
    "receptors": "{file: houses.csv}",
    "flicker": "{latitude: 50}",
}


def test_receptors_bring_their_own_limits(load):
    case = load(
        HOUSES | SOUND, **SECTIONS, suitability="{turbulence: {10: 20%, 20: 0.15}, turbulence_spread: 25%}"
    )
    assert case.receptors.names == ("A", "2") and case.receptors.each("noise_limit", 40).tolist() == [45, 40]
    assert case.noise.limit is None and case.turbine.sound_power.levels.tolist() == [
        [85, 92, 96, 99, 98, 96, 91, 81]
    ]
    assert case.suitability.wind_class.intensity(np.array(15.0)) == pytest.approx(0.175)


@pytest.mark.parametrize(
    ("change", "cause"),
    [
        ({"turbine": "nrel-5mw"}, "nrel-5mw has none"),
        ({"turbine": "{file: nrel-5mw, sound_power: 40}"}, "about 95 to 120"),
        ({"flicker": "{}"}, "give the site a crs, or flicker.latitude"),
        ({"receptors": "", "noise": "{limit: 40}"}, "need receptors"),
        ({"suitability": "{class: IVB}"}, "unknown class 'IVB'"),
        ({"suitability": "{class: II}"}, "needs a turbulence category"),
        ({"suitability": "{woehler: 4}"}, "needs a class"),
        ({"noise": "{ground: 50}"}, "at most 1"),
    ],
)
def test_refusals(refusal, change, cause):
    assert cause in refusal(HOUSES | SOUND, **SECTIONS | change)


def test_unweighted_bands_are_refused(refusal):
    sound = {"sound.csv": SOUND["sound.csv"].replace("85,92", "111,108")}
    assert "give them in dB(A)" in refusal(HOUSES | sound, **SECTIONS)


def test_aep_reports_the_rules_and_what_breaks_them(load, tmp_path, capsys):
    load(HOUSES | SOUND, **SECTIONS, noise="{limit: 20}")
    assert main(["aep", str(tmp_path / "case.yaml"), "--json"]) == 0
    out, err = capsys.readouterr()
    found = json.loads(out)
    assert len(found["noise_db"]) == len(found["flicker_hours"]) == 2 and not found["feasible"]
    assert "Noise: receptor 2 has" in err and err.count(NO_WAKE) == 1


def test_a_close_pair_without_a_class_gets_a_note(load, tmp_path, capsys):
    for section, is_noted in (({}, True), ({"suitability": "{class: IA}"}, False)):
        load({"layout.csv": "x,y\n0,0\n200,0\n900,0\n"}, **section)
        main(["aep", str(tmp_path / "case.yaml")])
        out, err = capsys.readouterr()
        assert "2.50 D, turbines 1 and 2" in out and ("stand 2.50 D apart" in err) == is_noted


@pytest.fixture
def wasp(tmp_path):
    (tmp_path / "wasp").mkdir()
    values = {
        "Weibull-A": 8,
        "Weibull-k": 2,
        "Sector frequency": 0.25,
        "Turbulence intensity": 14,
        "Orographic turn": -10,
        "Mean speed": 7,
    }
    for name, value in values.items():
        for sector in range(1, 5):
            grid = f"DSAA\n3 3\n-2000 4000\n-2000 4000\n0 20\n{f'{value} ' * 8}1.70141E+38\n"
            (tmp_path / f"wasp/Hill   Sector {sector}   Height 70m   {name}.grd").write_text(grid)
    return tmp_path / "wasp"


def test_a_folder_of_wasp_grids_gives_its_turbulence_and_turning(wasp, load):
    case = load(wind="{grid: wasp, directions: 36}", wake="{preset: niayifar2016}")
    assert np.isnan(case.wind.grid.weibull_a[2, 2]).all()
    plain = replace(case, wind=replace(case.wind, grid=None, turbulence_intensity=0.14))
    # Wind from 270° is turned to 260°, so it takes the wake to the second turbine.
    x, y = [0, 500], [0, 500 * np.tan(np.radians(10))]
    turned, straight = (FarmFlow(replace(each, layout=Layout(x, y))) for each in (case, plain))
    west = case.wind.direction == 270
    assert turned.power(x, y)[:, west] == pytest.approx(straight.power(x, [0, 0])[:, west], rel=1e-6)


def test_a_turning_of_separated_flow_is_limited_with_a_note(wasp, load):
    path = next(wasp.glob("*Sector 2*turn*"))
    path.write_text(path.read_text().replace("-10", "178.8", 1))
    case = load(wind="{grid: wasp}")
    assert (np.nanmin(case.wind.grid.turning), np.nanmax(case.wind.grid.turning)) == (-10, 45)
    assert any("turning is over 45° in 1 of" in note for note in case.notes)


def test_octave_bands_may_be_named_as_a_spreadsheet_writes_numbers(load):
    table = "wind_speed,6.3E+01,125.0,250,500,1000.0,2000,4000,8000\n8,81,82,83,84,85,86,87,88\n"
    case = load({"sound.csv": table}, turbine="{file: nrel-5mw, sound_power: sound.csv}")
    assert case.turbine.sound_power.levels.tolist() == [list(range(81, 89))]


def test_a_folder_that_lacks_a_grid_is_refused(wasp, refusal):
    next(wasp.glob("*Sector 3*Weibull-k*")).unlink()
    assert "lacks the weibull_k of sector 3 at 70 m" in refusal(wind="{grid: wasp}")


def test_a_wake_that_follows_the_terrain_is_as_on_level_ground():
    flat = replace(load_case("iea37-16"), site=None)
    hill = replace(flat, terrain=Terrain([-9e3, 9e3], [-9e3, 9e3], [[0, 3600], [0, 3600]]))
    level, follow, over = (
        FarmFlow(each).energy(flat.layout.x, flat.layout.y).aep
        for each in (flat, replace(hill, wake=replace(flat.wake, terrain="follow")), hill)
    )
    assert follow == pytest.approx(level) and over > 1.02 * level
    with pytest.raises(InputError, match="unknown terrain"):
        WakeSettings(terrain="up")


def test_no_tower_stands_on_a_sliver(load):
    site = (
        "{include: [[[0, 0], [900, 0], [900, 500], [0, 500]], [[900, 0], [3000, 0], [3000, 30], [900, "
        "30]]], ground_radius: 20}"
    )
    area = load(site=site, layout="{count: 2}").site.area
    assert (
        area.bounds[2] < 900 and area.contains(shapely.box(20.1, 20.1, 879.9, 479.9)) and area.bounds[0] >= 20
    )
