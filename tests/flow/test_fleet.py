"""Mixed, fixed and switched-off turbines, air density, shear and losses, against hand calculations."""

from dataclasses import replace

import numpy as np
import pytest

from tests.derivatives import assert_totals
from tests.farms import TURBINE, farm_case, random_case, random_state
from wfopt_mdao import InputError, Layout, Losses, WakeSettings, build_problem
from wfopt_mdao.flow.breakdown import energy_breakdown
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.plant.settings import ASSEMBLIES

BIG = replace(
    TURBINE,
    name="big",
    diameter=160,
    hub_height=120,
    wind_speed=[4, 8, 12, 28],
    power=[0, 3e6, 8e6, 8e6],
    ct=[0.9, 0.75, 0.5, 0.1],
    air_density=1.1,
    yaw_power_exponent=3,
)
K = 0.04
GAUSS = WakeSettings("bastankhah2014", "ambient-linear", {"k": K})
YAWED = WakeSettings("bastankhah2016")


def curve(turbine, speed):
    return np.interp(speed, turbine.wind_speed, turbine.power)


def deficit(turbine, speed, x, r=0.0):
    """Bastankhah and Porté-Agel 2014, eq. 23."""
    ct = np.interp(speed, turbine.wind_speed, turbine.ct)
    sigma = K * x + 0.2 * np.sqrt(0.5 + 0.5 / np.sqrt(1 - ct)) * turbine.diameter
    return (1 - np.sqrt(1 - ct * turbine.diameter**2 / (8 * sigma**2))) * np.exp(-(r**2) / (2 * sigma**2))


def with_columns(case, **columns):
    return replace(case, layout=replace(case.layout, **columns))


def power(case):
    return FarmFlow(case).power(case.layout.x, case.layout.y)


def test_mixed_types_have_their_own_curves_sizes_and_heights():
    case = farm_case([900, 0], [40, 0], [270, 90], 8.0, GAUSS)
    found, r = power(with_columns(case, turbines=(TURBINE, BIG))), np.hypot(40, 120 - 90)
    expected = [
        [curve(TURBINE, 8 * (1 - deficit(BIG, 8, 900, r))), curve(TURBINE, 8)],
        [3e6, curve(BIG, 8 * (1 - deficit(TURBINE, 8, 900, r)))],
    ]
    np.testing.assert_allclose(found, expected, rtol=1e-12)


@pytest.mark.parametrize("wake", [GAUSS, YAWED, replace(GAUSS, superposition="product")])
def test_a_turbine_switched_off_gives_no_power_and_no_wake(wake):
    found = power(with_columns(farm_case([0, 500, 1000], [0, 10, 0], wake=wake), running=[1, 0, 1]))
    np.testing.assert_allclose(found[[0, 2]], power(farm_case([0, 1000], [0, 0], wake=wake)), rtol=1e-13)
    assert found[1] == 0 < found[2] < found[0]


@pytest.mark.parametrize("wake", [GAUSS, YAWED])
def test_fixed_turbines_cast_and_feel_wakes_as_own_ones_do(wake):
    whole = with_columns(random_case(wake), turbines=(TURBINE, BIG) * 2 + (BIG,), yaw=[5, -10, 0, 20, 15])
    own, fixed = (
        Layout(
            whole.layout.x[at], whole.layout.y[at], (), whole.layout.turbines[at], yaw=whole.layout.yaw[at]
        )
        for at in (slice(2), slice(2, None))
    )
    expected = FarmFlow(whole).energy(whole.layout.x, whole.layout.y).turbine_aep
    found = FarmFlow(replace(whole, layout=own, fixed={"Old": fixed})).energy(own.x, own.y)
    np.testing.assert_allclose([*found.turbine_aep, *found.fixed_aep], expected, rtol=1e-13)
    assert found.aep == pytest.approx(expected[:2].sum(), rel=1e-13)


def test_the_shears_height_belongs_to_the_wind():
    case = farm_case([0], [0], speed=7.0, height=60, shear=0.2)
    for turbine in (TURBINE, BIG):
        expected = curve(turbine, 7 * (turbine.hub_height / 60) ** 0.2)
        assert power(replace(case, turbine=turbine)) == pytest.approx(expected, rel=1e-13)


def test_air_density_moves_each_curve_from_its_own_and_keeps_rated_power_and_cut_out():
    """IEC 61400-12-1: a pitch-regulated turbine's curve is read at U (density / the table's)^(1/3)."""
    case = farm_case([0, 0], [0, 5000], speed=[7.0, 20, 24.9, 25.5], air_density=1.3)
    found = power(with_columns(case, turbines=(TURBINE, BIG)))
    small, big = curve(TURBINE, 7 * (1.3 / 1.225) ** (1 / 3)), curve(BIG, 7 * (1.3 / 1.1) ** (1 / 3))
    np.testing.assert_allclose(found, [[small, 3e6, 3e6, 0], [big, 8e6, 8e6, 8e6]], rtol=1e-13)


def test_each_type_has_its_own_yaw_exponent():
    found = power(with_columns(farm_case([0, 0], [0, 5000]), turbines=(TURBINE, BIG), yaw=[25, -25]))
    cosine = np.cos(np.radians(25))
    expected = [curve(TURBINE, 8 * cosine ** (1.88 / 3)), curve(BIG, 8 * cosine)]
    np.testing.assert_allclose(found[:, 0], expected, rtol=1e-13)


def test_each_condition_has_its_own_turbulence():
    both = power(farm_case([0, 700], [0, 0], 270, [8.0, 8.0], YAWED, turbulence_intensity=[0.05, 0.14]))
    for column, intensity in zip(both.T, [0.05, 0.14], strict=True):
        alone = power(farm_case([0, 700], [0, 0], wake=YAWED, turbulence_intensity=intensity))
        np.testing.assert_array_equal(column, alone[:, 0])
    assert both[1, 1] > 1.1 * both[1, 0]  # a wake recovers faster in turbulent air


@pytest.mark.parametrize("wake", [GAUSS, YAWED])
@pytest.mark.parametrize("types", [(TURBINE, BIG, TURBINE), (BIG, TURBINE, BIG)])
def test_mixed_rotors_close_together_are_pushed_apart(wake, types):
    case = with_columns(farm_case([0, 150, 300], [0, 0, 60], wake=wake), turbines=types)
    flow, x, y = FarmFlow(case), case.layout.x, case.layout.y
    speed = flow.sweep.run(flow.design(x, y), fields=("speed",))["speed"]
    assert 0 <= speed.min() < 5
    y = [0, 120, 360]  # near the wake's edge, where the second rotor turns
    gradient = flow.energy(x, y, gradient=("x", "y", "height", "yaw")).gradient
    assert all(np.isfinite(part).all() for part in gradient.values())
    assert gradient["y"][0] < 0 < gradient["y"][1]


def test_the_chain_from_gross_to_net_and_the_neighbours_loss():
    """A row along the wind: a fixed turbine, two of ours, and one of another fixed farm."""
    fixed = {"West": Layout([-800], [0], turbines=(BIG,), hub_heights=[90]), "East": Layout([1500], [0])}
    case = replace(farm_case([0, 700], [0, 0], wake=GAUSS), fixed=fixed, losses=Losses(0.03, 0.02, 0.01))
    first = 8 * (1 - deficit(BIG, 8, 800))
    second = 8 * (1 - deficit(BIG, 8, 1500) - deficit(TURBINE, first, 700))
    east_alone = 8 * (1 - deficit(BIG, 8, 2300))
    east = east_alone - 8 * (deficit(TURBINE, first, 1500) + deficit(TURBINE, second, 800))
    gross, alone, waked = (
        8760 * curve(TURBINE, speeds).sum()
        for speeds in ([8, 8], [8, 8 * (1 - deficit(TURBINE, 8, 700))], [first, second])
    )
    found = energy_breakdown(case)
    assert (found.gross, found.waked) == pytest.approx((gross, waked), rel=1e-12)
    assert found.net == pytest.approx(waked * 0.97 * 0.98 * 0.99, rel=1e-12)
    expected = {"yaw": 0, "own_wakes": gross - alone, "fixed_wakes": alone - waked}
    expected |= {"availability": 0.03 * waked, "electrical": 0.02 * 0.97 * waked}
    expected |= {"curtailment": 0.01 * 0.98 * 0.97 * waked, "other": 0}
    assert found.losses == pytest.approx(expected, rel=1e-11)
    assert (found.fixed["West"].aep, found.fixed["West"].loss) == pytest.approx((8760 * 3e6, 0), abs=1e-4)
    theirs = found.fixed["East"].aep, found.fixed["East"].aep_without_ours
    assert theirs == pytest.approx(8760 * curve(TURBINE, [east, east_alone]), rel=1e-12)


def test_yaw_has_its_own_step_in_the_chain():
    found = energy_breakdown(farm_case([0], [0], speed=[8.0, 10.0]), yaw=[[20, 0]])
    lost = curve(TURBINE, 8) - curve(TURBINE, 8 * np.cos(np.radians(20)) ** (1.88 / 3))
    assert (found.losses["yaw"], found.losses["own_wakes"]) == pytest.approx((4380 * lost, 0), rel=1e-12)
    assert found.gross == pytest.approx(4380 * curve(TURBINE, [8, 10]).sum(), rel=1e-13)


def test_two_farms_on_one_spot_are_named():
    with pytest.raises(InputError, match=r"turbines 2 and Old A stand on one spot"):
        replace(farm_case([0, 500], [0, 0]), fixed={"Old": Layout([500], [0], ("A",))})


def motley(wake):
    """Mixed types, one switched off, and a fixed farm among them, in thin air and with losses."""
    case = with_columns(
        random_case(wake), turbines=(TURBINE, BIG, BIG, TURBINE, TURBINE), running=[1, 1, 1, 0, 1]
    )
    x, y = 500_000 + np.array([-600, 600, 2100]), 6_000_000 + np.array([30, -80, 50])
    old = Layout(x, y, turbines=(TURBINE, BIG, BIG), yaw=[12, 0, -8], running=[1, 1, 1])
    wind = replace(case.wind, air_density=1.15, turbulence_intensity=np.linspace(0.05, 0.1, 6))
    return replace(case, wind=wind, fixed={"Old": old}, losses=Losses(0.03, 0.02))


@pytest.mark.parametrize("yaw_schedule", [False, True])
@pytest.mark.parametrize("mode", ["fwd", "rev"])
@pytest.mark.parametrize("flow", ASSEMBLIES)
def test_totals_with_fixed_mixed_and_switched_off_turbines(flow, mode, yaw_schedule):
    case = motley(YAWED)
    problem = build_problem(case, flow, setup=False, yaw_schedule=yaw_schedule)
    problem.setup(mode=mode)
    inputs = random_state(problem)
    outputs = ["AEP_farm"] if flow == "fused" else ["AEP_farm", "power_farm"]
    assert assert_totals(problem, outputs, inputs, step=2.0**-13) == len(outputs) * len(inputs)
    design = [problem.get_val(name) for name in inputs]
    assert problem.get_val("AEP_farm")[0] == pytest.approx(FarmFlow(case).energy(*design).aep, rel=1e-11)
    assert problem.compute_totals("AEP_farm", "y_turbines", return_format="array")[0, 3] == 0
