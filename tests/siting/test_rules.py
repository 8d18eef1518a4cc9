"""Each rule against a peer or a reckoning of its own, and its slopes against differences."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from scipy.special import gamma

from tests import rules
from tests.derivatives import assert_partials, component_problem
from wfopt_mdao import Case, Layout, Terrain, WindResource, load_case
from wfopt_mdao.components.noise_level import NoiseLevel
from wfopt_mdao.components.shadow_flicker import ShadowFlicker
from wfopt_mdao.components.site_suitability import SiteSuitability
from wfopt_mdao.plant.siting import FlickerRules, NoiseRules, Receptors, Suitability, WindClass
from wfopt_mdao.plant.sound import SoundPower
from wfopt_mdao.siting.climate import LocalWind
from wfopt_mdao.siting.flicker import FlickerModel
from wfopt_mdao.siting.inflow import inflow_angles
from wfopt_mdao.siting.noise import NoiseModel, air_absorption
from wfopt_mdao.siting.turbulence import EffectiveTurbulence

PEER = json.loads((Path(__file__).parents[1] / "peers/siting.json").read_text())
HUBS = np.array(PEER["hubs"], float)
HOUSES = np.array(PEER["houses"], float)
HILLS = load_case("onshore-hills")
TURBINE = replace(HILLS.turbine, sound_power=SoundPower([10], PEER["powers"]))
EVEN = WindResource.from_sectors([0], 1, 8, 2, turbulence_intensity=0.1)
CLASS = Suitability(wind_class=WindClass("IIB"))


def case_of(points=HUBS[:, :2], heights=None, **fields):
    given = {"turbine": TURBINE, "wind": EVEN, "receptors": Receptors(*HOUSES.T)}
    return Case(layout=Layout(*np.transpose(points), hub_heights=heights), **given | fields)


def test_the_air_absorbs_as_the_standards_table_says():
    assert 1e3 * air_absorption(10, 70) == pytest.approx(rules.AIR, rel=5e-3)


@pytest.mark.parametrize(("air", "expected"), PEER["noise"])
def test_noise_is_pywakes(air, expected):
    case = case_of(
        heights=HUBS[:, 2],
        noise=NoiseRules(**dict(zip(("ground", "temperature", "humidity"), air, strict=True))),
    )
    assert NoiseModel(case).levels(HUBS[:, :2]).values == pytest.approx(expected, abs=0.3)


def test_noise_counts_fixed_turbines_and_the_ground_under_both_ends():
    slope = Terrain([-9e3, 9e3], [-9e3, 9e3], [[0, 3600], [0, 3600]], method="linear")
    case = case_of(HUBS[:1, :2], fixed={"old": Layout(*HUBS[1:, :2].T)}, terrain=slope, noise=NoiseRules())
    hubs = np.column_stack([HUBS[:, :2], 110 + 0.2 * HUBS[:, 0]])
    expected = [
        rules.noise(hubs, 110, np.array(PEER["powers"]), np.r_[each, 4 + 0.2 * each[0]], 4) for each in HOUSES
    ]
    assert NoiseModel(case).levels(HUBS[:1, :2]).values == pytest.approx(expected, abs=0.02)


def test_noise_is_that_of_the_loudest_speed():
    peaked = SoundPower([6, 9, 12], np.add.outer([-5, 2, 0], PEER["powers"]))
    plain, louder = (
        NoiseModel(case_of(turbine=each, noise=NoiseRules())).levels(HUBS[:, :2]).values
        for each in (TURBINE, replace(TURBINE, sound_power=peaked))
    )
    assert louder == pytest.approx(plain + 2)


@pytest.mark.parametrize(("latitude", "expected"), PEER["flicker"])
@pytest.mark.parametrize("smooth", [False, True])
def test_flicker_is_that_of_a_count_with_pvlibs_sun(latitude, expected, smooth):
    model = FlickerModel(case_of(heights=HUBS[:, 2], flicker=FlickerRules(latitude=latitude)))
    hours, minutes = model.durations(HUBS[:, :2], smooth=smooth)
    assert hours.values == pytest.approx(np.transpose(expected)[0], rel=0.05, abs=0.3 * smooth)
    assert minutes.values == pytest.approx(
        np.transpose(expected)[1], rel=0.05, abs=1 + 4 * smooth
    )  # a count is whole


def test_flicker_turns_with_the_map():
    turn = np.exp(-1j * np.radians(-20))  # what lies due north has a bearing of -20° on this map
    hubs, houses = (turn * (each[:, 0] + 1j * each[:, 1]) for each in (HUBS, HOUSES))
    points = np.column_stack([hubs.real, hubs.imag])
    case = case_of(
        points,
        HUBS[:, 2],
        receptors=Receptors(houses.real, houses.imag),
        flicker=FlickerRules(latitude=52, convergence=20),
    )
    assert FlickerModel(case).durations(points)[0].values == pytest.approx(
        np.transpose(PEER["flicker"][0][1])[0], rel=0.05
    )


def test_turbulence_of_a_pair_by_hand():
    points = np.array([[0, 0], [4 * 126.0, 0]])
    model = EffectiveTurbulence(case_of(points, suitability=CLASS))
    speeds, ambient = np.arange(7, 26), 0.1 * (1 + 1.28 * 0.2)
    waked = np.hypot(ambient, 1 / (1.5 + 0.8 * 4 / np.sqrt(TURBINE.thrust_curve(speeds))))
    expected = (0.94 * ambient**10 + 0.06 * waked**10) ** 0.1
    assert model.effective(points)[0] == pytest.approx(expected, rel=1e-6)
    assert model.ratios(points).values == pytest.approx(
        np.max(expected / (0.14 * (0.75 + 5.6 / speeds))), rel=1e-6
    )


@pytest.mark.parametrize("power", [4, 10])
def test_turbulence_among_hidden_and_fixed_neighbours(power):
    points = np.random.default_rng(power).uniform(0, 1500, (9, 2))
    shares, scales = np.array([1, 2, 5, 3]), np.array([7, 7.5, 9, 8])
    wind = WindResource.from_sectors(
        [0, 90, 180, 270], shares, scales, 2, interpolation="nearest", turbulence_intensity=0.1
    )
    case = case_of(
        points[:6],
        fixed={"old": Layout(*points[6:].T)},
        wind=wind,
        suitability=replace(CLASS, woehler=power, large_farm=False),
    )

    def share(direction):
        sector = np.round(direction / 90).astype(int) % 4
        return (shares / scales**2 * np.exp(-((11 / scales) ** 2)))[sector]

    expected = [
        rules.turbulence(each, points, 126, TURBINE.thrust_curve(11), lambda _: 0.1256, share, power)
        for each in points[:6]
    ]
    assert EffectiveTurbulence(case).effective(points[:6])[:, 11 - 7] == pytest.approx(expected, rel=0.01)


def test_deep_in_a_farm_the_ambient_turbulence_is_raised():
    points = 126 * np.mgrid[-7:8, -7:8].reshape(2, -1).T * [4.0, 6.0]
    ct, middle = TURBINE.thrust_curve(11), len(points) // 2
    raised = (np.hypot(0.36 / (1 + 0.2 * np.sqrt(4 * 6 / ct)), 0.1) + 0.1) / 2 + 1.28 * 0.02
    for large, ambient in ((None, raised), (False, 0.1256)):
        found = EffectiveTurbulence(case_of(points, suitability=replace(CLASS, large_farm=large))).effective(
            points
        )
        expected = rules.turbulence(points[middle], points, 126, ct, lambda _, ambient=ambient: ambient)
        assert found[middle, 11 - 7] == pytest.approx(expected, rel=2e-3)


@pytest.mark.parametrize(
    ("name", "speed", "intensity"), [("IA+", 10, 0.18), ("iec 2b", 8.5, 0.14), ("III-C", 7.5, 0.12)]
)
def test_classes(name, speed, intensity):
    assert WindClass(name).mean_speed == speed
    assert WindClass(name).intensity(np.array(15.0)) == pytest.approx(intensity * (0.75 * 15 + 5.6) / 15)


def test_the_mean_speed_counts_what_the_rose_leaves_out():
    wind = WindResource.from_sectors([0, 180], [1, 3], [7, 12], [2, 2.4], height=50, shear=0.2)
    expected = (7 * gamma(1.5) + 3 * 12 * gamma(1 + 1 / 2.4)) / 4 * (HUBS[:, 2] / 50) ** 0.2
    assert LocalWind(case_of(wind=wind)).mean_speeds(HUBS[:, :2], HUBS[:, 2])[0] == pytest.approx(
        expected, rel=3e-3
    )


def test_the_inflow_on_a_plane_is_its_slope():
    slope = Terrain([-9e3, 9e3], [-9e3, 9e3], [[0, 1800], [2400, 4200]], method="linear")
    assert inflow_angles(case_of(terrain=slope), HUBS[:, :2], HUBS[:, 2])[0] == pytest.approx(
        np.degrees(np.arctan(1 / 6))
    )


@pytest.mark.parametrize("kind", [NoiseLevel, ShadowFlicker, SiteSuitability])
@pytest.mark.parametrize("has_grid", [True, False])
def test_partials_on_hills(kind, has_grid):
    rng = np.random.default_rng(0)
    points = HILLS.site.bounds[:2] + rng.uniform(300, 2000, (16, 2))
    wind = replace(HILLS.wind if has_grid else EVEN, height=100, shear=0.15)
    layout = Layout(*points[:13].T, hub_heights=rng.uniform(90, 130, 13))
    case = replace(HILLS, layout=layout, wind=wind, fixed={"old": Layout(*points[13:].T)})
    assert assert_partials(component_problem(kind(case=case)), rtol=1e-5, atol=1e-15) >= 6
