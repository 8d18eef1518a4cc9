"""Hub heights, yaw and fixed turbines in whole optimizations. Enumeration and SciPy are the judges."""

import json
from dataclasses import replace
from itertools import groupby, product

import numpy as np
import pytest
import shapely
from scipy.spatial.distance import cdist

from tests.optimization.test_optimize import SQUARE, TURBINE, WIND, assert_feasible, case_of, grid
from wfopt_mdao import Case, InputError, Layout, WakeSettings, WindResource, optimize
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.geometry.placing.repair import repair
from wfopt_mdao.geometry.placing.spots import legal_spots
from wfopt_mdao.optimization.drivers.choice import is_installed
from wfopt_mdao.optimization.methods.flips import flip
from wfopt_mdao.optimization.study import Study
from wfopt_mdao.optimization.study.heights import HeightBounds
from wfopt_mdao.plant.settings import OptimizeSettings, Stage

WEST = WindResource([270.0], [9.0], [1.0])
ROW = Layout(400.0 * np.arange(5), np.zeros(5))
STEERING = WakeSettings("bastankhah2016")


def free(*variables, **settings):
    return OptimizeSettings(variables, **{"max_hub_height": 130, "stages": ()} | settings)


def row_case(settings, **fields):
    """A row along the wind, with no site."""
    return Case(**{"turbine": TURBINE, "wind": WEST, "layout": ROW, "optimize": settings, **fields})


def scored(case, result):
    return FarmFlow(case).energy(result.x, result.y, result.hub_heights, result.yaw).aep / 1e9


@pytest.mark.parametrize("optimizer", ["slsqp", "ipopt"])
def test_heights_leave_the_saddle_and_match_every_corner(optimizer):
    if not is_installed(optimizer):
        pytest.skip("IPOPT is not installed")
    case = row_case(free("hub_height"))
    result, flow = optimize(case, optimizer=optimizer), FarmFlow(case)
    corners = max(flow.energy(ROW.x, ROW.y, heights).aep for heights in product((65, 130), repeat=5)) / 1e9
    assert result.aep_gwh >= corners * (1 - 1e-12) > 1.1 * result.initial_aep_gwh
    assert result.aep_gwh == pytest.approx(scored(case, result), rel=1e-12)
    assert (result.hub_heights.min(), result.hub_heights.max()) == (65, 130)
    assert np.array_equal([result.x, result.y], [ROW.x, ROW.y])
    assert (result.feasible, result.yaw) == (True, None)


def test_a_pair_flips_where_no_single_hub_gains():
    table = {(0, 0): 2.0, (0, 1): 1.0, (1, 0): 1.0, (1, 1): 3.0}
    bounds, start = HeightBounds(np.zeros(2), np.ones(2)), np.zeros(2)
    for pairs, end in (([], [0, 0]), ([[0, 1]], [1, 1])):
        neighbours = np.array(pairs, dtype=int).reshape(-1, 2)
        assert flip(lambda heights: table[tuple(heights)], start, bounds, neighbours)[0].tolist() == end


def test_equal_bounds_fix_one_type_and_the_rest_is_optimized():
    large = replace(TURBINE, diameter=120, hub_height=80, name="large")
    layout = replace(ROW, turbines=(TURBINE, large, TURBINE, large, TURBINE))
    result = optimize(row_case(free("hub_height", max_hub_height=80), layout=layout))
    assert result.hub_heights[[1, 3]].tolist() == [80, 80]
    assert result.hub_heights.min() == 65
    assert result.aep_gwh > result.initial_aep_gwh
    assert result.layout.turbines == layout.turbines


def test_heights_with_no_room_are_noted_and_put_within_their_bounds():
    result = optimize(row_case(free("hub_height", max_hub_height=65)))
    assert result.hub_heights.tolist() == [65] * 5
    assert "5 of 5 given hub heights" in result.notes[0]
    assert "any room" in result.notes[1]


def test_under_shear_a_lone_hub_rises_and_an_idle_one_stays():
    layout = Layout([0, 0], [0, 5000], running=[True, False])
    result = optimize(row_case(free("hub_height"), layout=layout, wind=replace(WEST, height=80, shear=0.2)))
    assert result.hub_heights.tolist() == [130, 80]


@pytest.mark.parametrize(
    ("fields", "settings", "cause"),
    [
        ({}, free("hub_height", max_hub_height=60), "turbine 1 needs 65 m"),
        ({"layout": None, "count": 3}, free("yaw"), "only a count"),
    ],
)
def test_bad_input(fields, settings, cause):
    with pytest.raises(InputError, match=cause):
        optimize(row_case(settings, **fields))


def test_a_crowded_layout_that_cannot_move_is_optimized_and_called_infeasible():
    result = optimize(row_case(free("hub_height"), min_spacing=5))
    assert (result.feasible, result.spacing_violation_m, len(result.violations)) == (False, 50, 4)
    assert result.aep_gwh > 1.1 * result.initial_aep_gwh


def test_yaw_alone_is_scored_on_the_fine_rose_by_interpolation():
    case = row_case(free("yaw", yaw_bounds=(-5, 25)), wind=WIND, wake=STEERING)
    result, fine = optimize(case), WIND.fine()
    assert result.aep_gwh == pytest.approx(scored(case, result), rel=1e-12)
    assert result.aep_gwh > 1.01 * result.initial_aep_gwh
    assert -5 <= result.yaw.min() <= result.yaw.max() <= 25
    angles = [np.interp(fine.direction, WIND.direction, each, period=360) for each in result.yaw]
    expected = FarmFlow(replace(case, wind=fine)).energy(ROW.x, ROW.y, yaw=angles).aep / 1e9
    assert result.aep_fine_gwh == pytest.approx(expected, rel=1e-9)


def test_yaw_that_steers_nothing_is_noted():
    result = optimize(row_case(free("yaw")))
    assert "deflects no wake" in result.notes[0]
    assert result.aep_gwh >= result.initial_aep_gwh
    assert result.yaw.shape == (5, 1)


def test_bounds_that_leave_out_the_given_yaw_hold_even_with_no_time():
    result = optimize(row_case(free("yaw", yaw_bounds=(5, 20)), wake=STEERING), time_limit=1e-6)
    assert result.yaw.min() >= 5
    assert "outside yaw_bounds" in result.notes[0]


def test_all_three_together_beat_position_alone():
    area = shapely.box(0, 0, 1500, 20)
    case = case_of(area, layout=Layout([0, 300, 600, 900], [5, 12, 8, 15]), wind=WEST, wake=STEERING)
    alone = optimize(replace(case, optimize=free("position")))
    result = optimize(replace(case, optimize=free("position", "hub_height", "yaw")))
    assert_feasible(result, area)
    assert result.aep_gwh == pytest.approx(scored(case, result), rel=1e-12)
    assert result.aep_gwh > 1.05 * alone.aep_gwh
    assert 65 <= result.hub_heights.min() < result.hub_heights.max() <= 130
    assert np.any(result.yaw)
    moved = [run["variables"] for run in json.loads(json.dumps(result.summary()))["stages"]]
    turns = [variables for variables, _ in groupby(moved)]
    assert turns[:4] == [["position", "hub_height"], ["hub_height"], ["yaw"], ["position", "hub_height"]]


def test_a_top_hat_is_moved_by_its_overlap_and_scored_at_the_hub():
    layout = Layout([200, 700], [500, 540])
    case = case_of(layout=layout, wind=WEST, wake=WakeSettings("jensen"), optimize=free("position"))
    result = optimize(case)
    assert result.initial_aep_gwh == pytest.approx(FarmFlow(case).energy(layout.x, layout.y).aep / 1e9)
    assert result.aep_gwh == pytest.approx(2 * 1.36e6 * 8760 / 1e9)
    assert "rotor overlap" in result.notes[0]


@pytest.mark.parametrize("start", [{"layout": grid()}, {"count": 9}, {"count": 1}])
def test_ours_keep_the_spacing_from_fixed_turbines(start):
    """They stand in the corners, where ours want to be. Two are too close to each other, as they may be."""
    old = Layout([0, 1000, 0, 1000, 1050, 510], [0, 0, 1000, 1000, 1000, 490])
    result = optimize(case_of(fixed={"old": old}, optimize=free("position", stages=(Stage(2),)), **start))
    assert_feasible(result, SQUARE)
    theirs = np.column_stack([old.x, old.y])
    assert cdist(np.column_stack([result.x, result.y]), theirs).min() >= 180 - 1e-3
    if "count" in start:
        assert cdist(np.column_stack([result.initial_x, result.initial_y]), theirs).min() >= 180 - 1e-3
    summary = result.summary()
    assert summary["fixed"]["old"]["loss_gwh"] > 0
    assert summary["aep_gross_gwh"] - sum(summary["losses_gwh"].values()) == pytest.approx(result.aep_gwh)


def test_a_turbine_jammed_between_fixed_ones_is_named_and_moved():
    old = Layout([-50, -50, 150], [420, 580, 500], ("A", "B", "C"))
    study, points = Study(case_of(count=1, fixed={"old": old})), np.array([[10.0, 500]])
    rules, lines = study.rules, study.findings(study.design(points), ["ours"], None)["violations"]
    assert lines[0].startswith("turbines ours and old A are 100.000 m apart")
    mended, _ = repair(rules, legal_spots(rules, 500, np.random.default_rng(0)), points, reach=20)
    assert cdist(mended, np.column_stack([old.x, old.y])).min() >= 180 - 1e-3
