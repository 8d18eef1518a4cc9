import itertools
import time
import tracemalloc
from dataclasses import replace

import numpy as np
import pytest

from tests.farms import farm_case
from wfopt_mdao import Layout, Turbine, WakeSettings, WindResource, load_case, optimize
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.flow.wake_model import WakeModel
from wfopt_mdao.optimization.methods.yaw import optimize_yaw
from wfopt_mdao.optimization.methods.yaw import schedule as yaw
from wfopt_mdao.optimization.methods.yaw.plateau import levelled
from wfopt_mdao.plant.settings import OptimizeSettings
from wfopt_mdao.plant.validation import InputError

WAKE = WakeSettings(model="bastankhah2016")
X, Y = [0.0, 500, 1000], [0.0, -10, 15]


def row(direction=270.0, speed=8.0, **layout):
    return replace(farm_case(X, Y, direction, speed, WAKE), layout=Layout(X, Y, **layout))


def grid():
    x, y = np.random.default_rng(1).normal(np.mgrid[:4, :3].reshape(2, -1) * 450.0, 25)
    return farm_case(x, y, [[270.0], [0], [47], [93]], [0, 3.2, 6, 9, 12, 14, 20, 25, 26], WAKE)


def solve(case, bounds=(-30, 30), **options):
    return optimize_yaw(FarmFlow(case), case.layout.x, case.layout.y, bounds=bounds, **options)


def farm_power(case, angles):
    return FarmFlow(case).power(case.layout.x, case.layout.y, yaw=angles).sum(axis=0)


@pytest.mark.parametrize(
    ("direction", "speed", "bounds"),
    [
        (270, 8, (-30, 30)),
        (273, 6, (-30, 30)),
        (266, 11.5, (-30, 30)),
        (90, 8, (-50, 50)),
        (270, 8, (-8, 25)),
        (270, 8, (5, 25)),
        (282, 8, (-30, 30)),
    ],
)
def test_three_turbines_reach_the_brute_force_optimum(direction, speed, bounds):
    steps = np.arange(bounds[0], bounds[1] + 0.25, 0.5)
    last = [np.clip(0, *bounds)]  # its wake reaches nobody
    tried = np.array(list(itertools.product(steps, steps, last))).T[:: 1 if direction > 180 else -1]
    power = farm_power(row(direction, np.full(tried.shape[1], speed)), tried)
    found = solve(row(direction, speed), bounds)
    assert found.aep >= 8760 * power.max() * (1 - 1e-6)
    assert found.angles[:, 0] == pytest.approx(tried[:, power.argmax()], abs=1)


def test_lillgrund_beats_the_serial_refine_of_floris():
    """The figures are those of FLORIS 4.7, from run_scripts/benchmarks/yaw.py."""
    case = load_case("lillgrund-yaw")
    found = solve(replace(case, wake=replace(case.wake, turbulence_parameters={"ramp": 0})))
    assert found.initial_aep == pytest.approx(507_891_625_702, rel=1e-8)
    assert found.aep > 573_439_287_278


@pytest.mark.parametrize("model", sorted(WakeModel.known))
def test_every_model_ends_finite_and_no_worse(model):
    case = replace(row([270, 268], [8, 12]), wake=WakeSettings(model=model))
    found = solve(case, (-50, 50))
    assert np.all(farm_power(case, found.angles) >= farm_power(case, 0 * found.angles))


@pytest.mark.parametrize("bounds", [(-50, 50), (-89, 89), (0, 25), (-3, 0)])
def test_wide_or_lopsided_bounds_are_finite_and_never_worse_than_no_yaw(bounds):
    case = grid()
    found, flow = solve(case, bounds), FarmFlow(case)
    assert np.all((found.angles >= bounds[0]) & (found.angles <= bounds[1]))
    assert np.all(farm_power(case, found.angles) >= farm_power(case, 0 * found.angles))
    assert found.aep > found.initial_aep
    assert found.aep == pytest.approx(
        flow.energy(case.layout.x, case.layout.y, yaw=found.angles).aep, rel=1e-10
    )
    assert found.initial_aep == pytest.approx(flow.energy(case.layout.x, case.layout.y).aep, rel=1e-10)


def test_angles_that_gain_nothing_are_zero():
    case = grid()
    angles = solve(case).angles
    assert not angles[:, np.isin(case.wind.speed, [0, 20, 26])].any()
    assert not np.signbit(angles[angles == 0]).any()
    power = farm_power(case, angles)
    for i in range(case.count):
        without = np.where(np.arange(case.count)[:, None] == i, 0, angles)
        assert np.all((farm_power(case, without) < power)[angles[i] != 0])


def test_a_useless_start_is_put_to_rest():
    found = solve(row([270, 0, 270], [8, 8, 20]), start=[20, 20, 5])
    assert found.angles[:2, 0].all()
    assert not found.angles[2].any()
    assert not found.angles[:, 1:].any()


def test_a_turbine_fixed_by_equal_bounds_leaves_the_rest_to_be_optimized():
    found = solve(row(), [(7.125, 7.125), (-30, 30), (-30, 30)])
    steps = np.arange(-30, 30.1, 0.1)
    power = farm_power(row(speed=np.full(steps.size, 8)), np.array([0 * steps + 7.125, steps, 0 * steps]))
    assert found.angles[:, 0] == pytest.approx([7.125, steps[power.argmax()], 0], abs=0.2)
    assert np.all(solve(row(), (4, 4)).angles == 4)


def test_a_turbine_that_is_switched_off_is_as_good_as_absent():
    found = solve(row(running=[True, False, True]), (2, 30))
    without = solve(farm_case(X[::2], Y[::2], wake=WAKE), (2, 30))
    assert found.angles[1, 0] == 0
    assert found.angles[::2] == pytest.approx(without.angles, abs=0.1)
    assert found.aep == pytest.approx(without.aep, rel=1e-6)


def test_fixed_turbines_cast_wakes_but_are_neither_yawed_nor_served():
    own = farm_case(X[1:], Y[1:], wake=WAKE)
    behind = replace(own, fixed={"old": Layout([1500.0], [0.0])})
    assert solve(behind).angles == pytest.approx(solve(own).angles, abs=0.02)
    ahead = replace(own, fixed={"old": Layout(X[:1], Y[:1], yaw=[10.0])})
    found = solve(ahead)
    assert found.angles.shape == (2, 1)
    assert found.aep == pytest.approx(8760 * farm_power(ahead, found.angles)[0])
    assert found.initial_aep < found.aep < solve(own).aep


def test_conditions_of_zero_probability_are_skipped_but_present():
    found = solve(replace(row(), wind=WindResource([270, 271, 90], [8, 8, 8], [0.5, 0, 0.5])))
    assert not found.angles[:, 1].any()
    assert np.array_equal(found.angles[:, ::2], solve(row([270, 90])).angles)


def test_a_condition_gets_the_same_angles_alone_in_any_order_and_in_any_blocks(monkeypatch):
    case = grid()
    whole, wind = solve(case), case.wind
    order = np.random.default_rng(0).permutation(len(wind))
    alone = solve(replace(case, wind=WindResource(wind.direction[3:4], wind.speed[3:4], [1.0])))
    assert alone.angles[:, 0] == pytest.approx(whole.angles[:, 3], abs=0.05)
    monkeypatch.setattr(yaw, "_BLOCK_ANGLES", 60)
    mixed = solve(
        replace(case, wind=WindResource(wind.direction[order], wind.speed[order], wind.probability))
    )
    assert mixed.angles == pytest.approx(whole.angles[:, order], abs=0.05)


def test_memory_grows_only_with_the_schedule(monkeypatch):
    monkeypatch.setattr(yaw, "_BLOCK_ANGLES", 3000)
    peaks = []
    for count in (1000, 5000):
        flow = FarmFlow(row(np.linspace(265, 275, count)))
        optimize_yaw(flow, X, Y)  # compiles
        tracemalloc.start()
        optimize_yaw(flow, X, Y)
        peaks.append(tracemalloc.get_traced_memory()[1])
        tracemalloc.stop()
    assert peaks[1] < 1.5 * peaks[0]


def test_one_turbine_and_a_model_without_deflection():
    assert not solve(farm_case([0], [0], wake=WAKE)).angles.any()
    found = solve(farm_case(X, Y, wake=WakeSettings(model="iea37")))
    assert not found.angles.any()
    assert found.aep == found.initial_aep


def test_hub_heights_are_used():
    case, heights = row(), [60, 400, 60]
    found = solve(case, heights=heights)
    assert found.angles[1, 0] == 0
    assert found.aep == pytest.approx(FarmFlow(case).energy(X, Y, heights, found.angles).aep)


def test_a_deadline_that_has_passed_gives_the_better_of_the_start_and_no_yaw():
    case, start = row([270, 0]), np.array([[20.0, 20], [15, 15], [0, 0]])
    found = solve(case, start=start, deadline=time.monotonic() - 1)
    assert found.angles.tolist() == [[20, 0], [15, 0], [0, 0]]
    assert found.initial_aep == pytest.approx(FarmFlow(case).energy(X, Y, yaw=start).aep)


def test_progress_rises_to_one():
    fractions = []
    assert solve(row(), progress=fractions.append).evaluations > 10
    assert fractions == sorted(fractions)
    assert 0 <= fractions[0] < fractions[-1] == 1


@pytest.mark.parametrize(
    ("bounds", "message"),
    [
        ((30, -30), "lower one first"),
        ((-90, 0), "between -90 and 90"),
        ((np.nan, 5), "between -90 and 90"),
        (30, "one for each of the 3"),
        ("wide", "one for each of the 3"),
        ([(0, 1), (2, 1), (0, 1)], "of turbine 2"),
    ],
)
def test_bad_bounds_are_refused(bounds, message):
    with pytest.raises(InputError, match=message):
        solve(row(), bounds)


def with_plateau(case, wobble):
    """A synthetic 3.4 MW turbine, with `wobble` W added at each speed from 12 to 25 m/s."""
    speed = np.r_[3, 5, 7, 9, 11, 12:26]
    power = np.r_[0, 350e3, 1050e3, 2250e3, 3250e3, 3400e3 + np.resize(wobble, 14)]
    ct = np.minimum(0.8, 58 / speed**2)
    return replace(case, turbine=Turbine(120, 100, speed, power, ct))


WOBBLES = {
    "watts": [0, 40, 10, 30],
    "kilowatts": [0, 1e3, -1e3, 0, 1e3],
    "three digits": [0, 0, 1e4, 0, -1e4],
    "one blip": np.eye(14)[5] * 2e3,
    "a blip before cut-out": np.eye(14)[12] * 2e3,
    "creeping up": np.arange(14) * 10,
    "creeping down": np.arange(14) * -100,
}


@pytest.mark.parametrize("wobble", WOBBLES.values(), ids=WOBBLES)
def test_rounding_at_rated_power_earns_no_yaw_and_hides_no_real_gain(wobble):
    case = row(speed=[6, 9, 12, 13, *range(18, 26)])
    rounded = with_plateau(case, wobble)
    found, clean = solve(rounded), solve(with_plateau(case, 0))
    assert not found.angles[:, 4:].any()
    assert found.angles[0, :4].all()
    assert found.aep - found.initial_aep == pytest.approx(clean.aep - clean.initial_aep, rel=0.01)
    assert found.aep == pytest.approx(FarmFlow(rounded).energy(X, Y, yaw=found.angles).aep, rel=1e-12)
    assert found.initial_aep == pytest.approx(FarmFlow(rounded).energy(X, Y).aep, rel=1e-12)
    assert not solve(rounded, start=[30, -30, 30]).angles[:, 4:].any()


@pytest.mark.parametrize("wake", [WAKE, WakeSettings(model="jensen", deflection="jimenez")])
def test_a_run_commands_no_yaw_for_rounding_in_any_type(wake):
    case = with_plateau(row(speed=[18, 19, 22, 24]), WOBBLES["watts"])
    types = [with_plateau(case, WOBBLES[name]).turbine for name in ("watts", "kilowatts", "one blip")]
    case = replace(
        case, layout=Layout(X, Y, turbines=types), wake=wake, optimize=OptimizeSettings(variables=("yaw",))
    )
    assert not optimize(case).yaw.any()


def test_a_steady_approach_to_rated_power_and_a_fall_in_a_storm_are_no_rounding():
    case = with_plateau(row(), 1e3 * np.array([-40, -12, -3, -1, 0, 0, 0, 0, 0, -5, -20, -60, -500, -1500]))
    assert levelled(case) is case


def test_a_large_angle_is_not_held_for_a_few_watts():
    """The first rotor is far above rated, and the second, of a slower type, stands in its wake's fringe."""
    case = with_plateau(farm_case([0, 600], [0, 150], speed=20.0, wake=WAKE), 0)
    slow = replace(case.turbine, wind_speed=3 * case.turbine.wind_speed)
    case = replace(case, layout=Layout([0, 600], [0, 150], turbines=[case.turbine, slow]))
    gain = farm_power(case, np.array([[30.0], [0]])) - farm_power(case, np.zeros((2, 1)))
    assert 1 < gain[0] < 50
    assert not solve(case).angles.any()
