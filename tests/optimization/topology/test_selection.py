"""Choosing among candidates, against brute force on the case's own model."""

from dataclasses import replace
from functools import cache, partial
from itertools import combinations

import numpy as np
import pytest
import shapely
from scipy.spatial.distance import cdist, pdist

from tests.farms import TURBINE, farm_case
from wfopt_mdao import InputError, Layout, Site, WakeSettings, load_case
from wfopt_mdao.flow.candidates.model import CandidateFlow, case_with
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.optimization import run
from wfopt_mdao.optimization.methods.topology.candidates import candidate_points, close_pairs
from wfopt_mdao.optimization.methods.topology.chooser import Chooser, Goal, members_of
from wfopt_mdao.optimization.methods.topology.densities import solve_densities
from wfopt_mdao.optimization.methods.topology.moves import NONE, allowed, gain_of
from wfopt_mdao.optimization.runtime.checkpoint import Interrupted
from wfopt_mdao.optimization.runtime.clock import OVER
from wfopt_mdao.optimization.study import Steering
from wfopt_mdao.optimization.terms.aep import AepObjective
from wfopt_mdao.plant.resource_grid import ResourceGrid
from wfopt_mdao.plant.settings import OptimizeSettings
from wfopt_mdao.plant.spacing import SpacingEllipse
from wfopt_mdao.plant.topology import TopologySettings

CORNER = np.array([500_000.0, 6_000_000.0])
GRID = CORNER + 150.0 * np.mgrid[:4, :3].reshape(2, -1).T  # a checkerboard of six is the most that fits
BASE = replace(
    farm_case([0], [0], [[262.0], [281], [20], [135]], [6.5, 9], WakeSettings(superposition="rotor-linear")),
    site=Site([shapely.box(*GRID[0], *GRID[-1])]),
    layout=None,
    count=3,
)
optimize = partial(run.optimize, time_limit=3600)  # so that compiling cannot use up a run's time


def small(case=BASE, variables=("position",), **settings):
    topology = TopologySettings(**{"step": 150, "improve": 4000, "solver": "none"} | settings)
    return replace(case, optimize=OptimizeSettings(variables, topology=topology))


def points_of(result):
    return np.column_stack([result.x, result.y])


@cache
def brute_force(count):
    """The GWh of every legal choice of so many."""
    flow = FarmFlow(case_with(BASE, GRID[:count]))
    legal = (c for c in combinations(range(12), count) if pdist(GRID[list(c)]).min(initial=999) >= 200)
    return {members: flow.energy(*GRID[list(members)].T).aep / 1e9 for members in legal}


def most(*counts):
    return max(max(brute_force(count).values()) for count in counts)


@pytest.mark.parametrize(
    ("bounds", "counts"), [({}, [3]), ({"max_count": 4}, [1, 2, 3, 4]), ({"min_count": 2}, [2, 3, 4, 5, 6])]
)
def test_the_best_of_all_choices_is_found(bounds, counts):
    result = optimize(small(**bounds))
    assert result.feasible
    assert result.aep_gwh == pytest.approx(most(*counts), rel=1e-12)
    assert not cdist(points_of(result), GRID).min(axis=1).any()


def test_a_run_by_time_ends_when_it_stops_gaining():
    result = optimize(small(improve=True, max_count=9))
    assert result.aep_gwh == pytest.approx(most(4, 5, 6))
    assert [stage.message for stage in result.stages] == ["No further gain"] * 2


def test_the_sweep_has_the_best_of_each_count_that_fits():
    result = optimize(small(sweep=[2, 4, 6, 7, 99]))
    curve = {point["count"]: point["aep_gwh"] for point in result.details["sweep"]}
    assert list(curve) == [2, 3, 4, 6]  # 3 is the case's own count, and the result's
    assert list(curve.values()) == pytest.approx([most(count) for count in curve], rel=0.01)
    assert len(result.x) == 3
    assert "the sweep found no room for 7, 99 turbines" in result.notes
    spread = optimize(small(sweep=True, min_count=4, max_count=11)).details["sweep"]
    assert [point["count"] for point in spread] == [4, 5, 6]


def test_a_cost_for_each_candidate_is_taken_from_the_energy():
    case = small(min_count=1)
    cost = most(1) * np.random.default_rng(0).uniform(0.5, 1.2, 12)
    values = {c: aep - cost[list(c)].sum() for count in range(1, 7) for c, aep in brute_force(count).items()}

    def cost_at(places):
        return 1e9 * cost[cdist(places, GRID).argmin(axis=1)]

    class Rented(AepObjective):
        is_energy = False

        def value(self, study, design):
            return study.aep(design) - cost_at(design.points).sum()

        def steering(self, study, design, spots):
            return Steering(worth=lambda places: -cost_at(places))

    result = optimize(case, objective=Rented())
    chosen = cdist(np.column_stack([result.x, result.y]), GRID).argmin(axis=1)
    assert tuple(sorted(chosen)) == max(values, key=values.get)


@pytest.mark.parametrize("rule", ["rotor-linear", "max", "product"])
@pytest.mark.slow
def test_moves_add_up_to_the_energy_of_their_end(rule):
    chooser = Chooser(replace(BASE, wake=replace(BASE.wake, superposition=rule)), GRID)
    rng = np.random.default_rng(0)
    problem, choice, value = chooser.set_up(Goal(1, 5), [0])
    kinds = set()
    for _ in range(400):
        old, new = int(rng.choice([NONE, *members_of(choice)])), int(rng.integers(-1, 12))
        if allowed(problem, choice, old, new):
            foreseen = gain_of(problem, choice, old, new, False)
            assert gain_of(problem, choice, old, new, True) == foreseen
            value, members = value + chooser.flow.unit * foreseen, members_of(choice)
            kinds.add((old == NONE, new == NONE))
            assert tuple(sorted(members)) in brute_force(len(members))
            assert value == pytest.approx(chooser.flow.energy(np.isin(range(12), members))[0], rel=1e-6)
    assert len(kinds) == 3


@pytest.mark.parametrize("solver", ["mma", "sqp"])
def test_plain_ramp_comes_near_the_paper(solver):
    if solver == "mma":
        pytest.importorskip("nlopt")
    case = load_case("pollini-124")
    topology = replace(case.optimize.topology, solver=solver, improve=False)
    result = optimize(replace(case, optimize=OptimizeSettings(topology=topology)))
    assert result.feasible and result.stages[0].converged
    assert result.aep_gwh == pytest.approx(result.details["ramp"]["aep_gwh"])
    assert result.aep_gwh == pytest.approx({"mma": 580.638, "sqp": 586.902}[solver], rel=0.05)


def test_a_count_of_moves_beats_the_paper_alike_on_any_workers():
    case = load_case("pollini-124")
    topology = replace(case.optimize.topology, solver="none", improve=1_000_000)
    one, two = (
        optimize(replace(case, optimize=OptimizeSettings(topology=topology)), workers=n) for n in (1, 2)
    )
    assert one.aep_gwh > 586.902
    assert np.array_equal(points_of(one), points_of(two))


def test_a_given_layout_on_the_candidates_is_never_lost():
    members = list(max(brute_force(4), key=brute_force(4).get))
    given = Layout(*GRID[members].T, names=tuple("DCBA"))
    result = optimize(small(replace(BASE, layout=given), solver="sqp", improve=False, max_count=4))
    assert (result.layout.names, result.x.tolist()) == (given.names, given.x.tolist())
    assert result.initial_aep_gwh == pytest.approx(result.aep_gwh)


def test_the_start_keeps_its_own_count():
    result = optimize(small(replace(BASE, layout=Layout(*GRID[[0, 2]].T)), min_count=4))
    assert (result.initial_x.size, result.initial_aep_gwh) == (2, pytest.approx(brute_force(2)[0, 2]))


def test_release_gains_and_keeps_a_better_given_layout():
    free = optimize(small(release=True))
    assert free.feasible and free.aep_gwh > free.details["candidates_aep_gwh"] == pytest.approx(most(3))
    case = small(replace(BASE, layout=free.layout), step=None, points=GRID[:7], max_count=3)
    assert any("does not lie on the candidates" in note for note in optimize(case).notes)
    case = small(case, step=None, points=GRID[:3], max_count=3, release=True)
    assert optimize(case).aep_gwh >= free.aep_gwh


def test_free_yaw_leaves_the_turbines_on_their_candidates():
    steered = replace(BASE, wake=WakeSettings("bastankhah2016"))
    result = optimize(small(steered, ("position", "yaw"), min_count=5))
    assert result.aep_gwh > result.details["candidates_aep_gwh"]
    assert not cdist(points_of(result), GRID).min(axis=1).any()


def test_holes_fixed_turbines_and_an_ellipse_are_kept_clear_of():
    case = replace(
        BASE,
        site=Site([shapely.box(0, 0, 900, 900)], [shapely.box(250, 250, 650, 650)]),
        fixed={"Old": Layout([-100], [0])},
        spacing_ellipse=SpacingEllipse(4, 90),
    )
    case = small(case, step=100, min_count=8)
    points = candidate_points(case)
    assert len(points) == 100 - 16 - 6  # the ellipse holds x from 0 to 200 m, at y of 0 and 100 m
    east, north = np.abs(np.diff(points[close_pairs(case, points)], axis=1))[:, 0].T
    assert (east.max(), north.max()) == (300, 100)
    result = optimize(case)
    assert pdist(np.vstack([points_of(result), [-100, 0]]) / (400, 200)).min() >= 1 - 1e-9


def test_turbines_go_to_the_windy_ridge():
    x, y = CORNER[0] + np.array([-50, 150, 300, 500]), CORNER[1] + np.array([-50, 350])
    grid = ResourceGrid(x, y, [0], speedup=np.broadcast_to([[1], [1], [1.3], [1]], (2, 4, 1)))
    result = optimize(small(replace(BASE, wind=BASE.wind.with_grid(grid), count=2)))
    assert (result.x - CORNER[0]).tolist() == [300, 300]


def test_a_packing_that_rows_miss_is_found():
    """Each trap comes first in its row, and blocks the two candidates that would both fit."""
    trios = [(1000 * k + x, y) for k in range(12) for x, y in ((0, 0), (50, 120), (50, -120))]
    case = replace(BASE, site=Site([shapely.box(0, -200, 12_000, 200)]), count=24)
    result = optimize(small(case, step=None, points=trios))
    assert result.feasible and np.all(result.y != 0)


def test_too_many_turbines_end_infeasible_and_say_so():
    roomy = replace(BASE, site=Site([shapely.box(*GRID[0], *GRID[-1] + 2000)]))
    result = optimize(small(roomy, step=None, points=GRID, min_count=7))
    assert not result.feasible and len(result.x) == 7
    assert not cdist(points_of(result), GRID).min(axis=1).any()
    assert "only 6 turbines were fitted on the candidates, and 7 are needed" in result.notes


def test_an_interrupted_run_goes_on():
    case, saved = small(min_count=2, improve=True), []

    def interrupt(step):
        if "swapping" in step.label:
            raise KeyboardInterrupt

    with pytest.raises(Interrupted) as stop:
        optimize(case, progress=interrupt, save=lambda checkpoint, _: saved.append(checkpoint))
    assert stop.value.result.feasible and saved[-1].state["cycle"]["chains"]
    assert optimize(case, resume=saved[-1]).aep_gwh == pytest.approx(most(4, 5, 6))


@pytest.mark.parametrize(
    ("case", "cause"),
    [
        (small(min_count=13), "more than the 12 candidates"),
        (small(step=0.01), "too fine"),
        (small(step=1), "at most 50,000"),
        (small(step=5, solver="sqp"), "takes at most 1,500"),
        (small(step=None, points=[[0, 0]]), "no candidate point lies on the site"),
        (
            small(replace(BASE, layout=Layout([0, 500], [0, 0], turbines=(TURBINE, replace(TURBINE))))),
            "alike",
        ),
    ],
)
def test_refusals(case, cause):
    with pytest.raises(InputError, match=cause):
        optimize(case)


def test_points_that_cannot_be_used_are_counted():
    notes = []
    points = candidate_points(small(step=None, points=[GRID[5], GRID[0] - 1, GRID[2], GRID[5]]), notes)
    assert points.tolist() == GRID[[5, 2]].tolist()
    assert notes[0].startswith("2 of 4 candidate points were left out")


def test_parcels_that_the_grid_misses_are_counted():
    site, notes = Site([shapely.box(0, 0, 400, 400), shapely.box(610, 10, 640, 40)]), []
    assert len(candidate_points(small(replace(BASE, site=site)), notes)) == 9
    assert notes[0].startswith("no candidate lies on 1 of the site's parcels")


def test_the_default_grid_holds_a_square_packing():
    site = Site([shapely.box(*CORNER, *CORNER + 1030)])  # room for six by six, 200 m apart
    points = candidate_points(small(replace(BASE, site=site), step=None))
    assert cdist(CORNER + 200.0 * np.mgrid[:6, :6].reshape(2, -1).T, points).min(axis=1).max() < 1e-6


def test_densities_that_time_cut_short_are_not_crisp():
    """Those of one turbine on many candidates all start near zero."""
    case = small(step=25)
    points = candidate_points(case)
    flow, pairs = CandidateFlow(case, points), close_pairs(case, points)
    found = solve_densities(flow, pairs[:0], (1, 1), "sqp", case.optimize.topology, OVER)
    assert not found.crisp
