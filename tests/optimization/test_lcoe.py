"""The objective lcoe, through the stages and each way to place turbines."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
import shapely
from scipy.optimize import minimize_scalar
from scipy.spatial.distance import cdist

from tests.costed import SEABED, costed_case, lcoe_of
from tests.farms import farm_case
from wfopt_mdao import InputError, Layout, Site, WakeSettings, optimize
from wfopt_mdao.economics.appraisal import appraise
from wfopt_mdao.io.checkpoints import read_checkpoint, saver
from wfopt_mdao.optimization.drivers.slsqp import SlsqpDriver
from wfopt_mdao.optimization.local.solver import Solver
from wfopt_mdao.optimization.methods.search.pricing import terms_of, typical_steering
from wfopt_mdao.optimization.methods.search.terms import terms_value
from wfopt_mdao.optimization.runtime import autosave
from wfopt_mdao.optimization.runtime.checkpoint import Interrupted
from wfopt_mdao.optimization.runtime.clock import OVER
from wfopt_mdao.optimization.runtime.job import Job
from wfopt_mdao.optimization.study import Incumbent, Study
from wfopt_mdao.optimization.study.cabling import Cabling
from wfopt_mdao.plant.cables import CableType
from wfopt_mdao.plant.economics import Economics
from wfopt_mdao.plant.evolution import EvolutionSettings
from wfopt_mdao.plant.regular import RegularSettings
from wfopt_mdao.plant.settings import SearchBudget, Stage
from wfopt_mdao.plant.site import Disc
from wfopt_mdao.plant.topology import TopologySettings

pytestmark = pytest.mark.usefixtures("short_networks")


@pytest.fixture
def short_networks(monkeypatch):
    """For a few turbines the normal effort finds the best network too, far sooner."""
    monkeypatch.setattr("wfopt_mdao.economics.appraisal._MOST_FOR_BEST", 0)


def points_of(result):
    return np.column_stack([result.x, result.y])


@pytest.mark.parametrize(
    "method",
    [
        {"search": False},
        {"search": SearchBudget(starts=8, moves=40)},
        {"regular": RegularSettings(grids=300, polished=1), "stages": ()},
        {"evolution": EvolutionSettings(population=10, generations=25)},
    ],
    ids=lambda method: next(iter(method)),
)
@pytest.mark.slow
def test_each_method_follows_its_objective(method):
    if "evolution" in method:
        pytest.importorskip("pymoo")
    case = costed_case(**method)
    cheap, rich = optimize(case), optimize(costed_case(objective="aep", **method))
    assert cheap.lcoe_per_mwh < min(rich.lcoe_per_mwh, cheap.initial_lcoe_per_mwh)
    assert rich.aep_gwh > cheap.aep_gwh
    assert cheap.appraisal.depths.mean() < rich.appraisal.depths.mean()
    for result in (cheap, rich):
        assert result.feasible and cdist(points_of(result), result.substations).min() >= 500 - 1e-3
        assert result.lcoe_per_mwh == pytest.approx(lcoe_of(case, result.layout), rel=1e-12)
        assert result.initial_lcoe_per_mwh == pytest.approx(lcoe_of(case), rel=1e-12)
        summary = result.summary()
        assert sum(summary["lcoe_breakdown_per_mwh"].values()) == pytest.approx(summary["lcoe_per_mwh"])
    assert (cheap.summary()["objective"], rich.summary()["objective"]) == ("lcoe", "aep")


def test_the_count_and_the_candidates_are_the_cheapest_of_all():
    points = np.array([[-900, 0], [-900, 300], [-600, -700], [0, 800], [700, 0], [1900, -900], [1900, 1900]])
    topology = TopologySettings(points=points, min_count=1, improve=2000, sweep=(2, 6))
    case = costed_case(topology=topology)
    dear = replace(case.economics.prices, monopile=100, measuring_mast=0)
    near = replace(case.economics.transmission, distance=2000)
    case = replace(case, economics=replace(case.economics, prices=dear, transmission=near))
    choices = [list(each) for count in range(1, 8) for each in combinations(range(7), count)]
    costs = [lcoe_of(case, Layout(*points[each].T)) for each in choices]
    assert 1 < len(choices[np.argmin(costs)]) < 5
    result = optimize(case)
    assert result.lcoe_per_mwh == pytest.approx(min(costs), rel=1e-9)
    assert result.initial_lcoe_per_mwh == pytest.approx(lcoe_of(case), rel=1e-9)
    assert min(point["lcoe_per_mwh"] for point in result.details["sweep"]) == pytest.approx(min(costs))

    settings = replace(case.optimize, topology=replace(topology, sweep=False, release=True))
    released = optimize(replace(case, optimize=replace(settings, variables=("position", "substation"))))
    assert released.feasible and released.lcoe_per_mwh < min(costs)


def test_a_free_count_leaves_room_for_a_free_substation():
    """With all five candidates taken, no place on the strip is 250 m from every turbine."""
    topology = TopologySettings(points=[[400 * k, 0] for k in range(5)], min_count=1, improve=500)
    case = costed_case(topology=topology, variables=("position", "substation"))
    collection = replace(case.collection, substations=[[810, 0]], clearance=250)
    economics = replace(case.economics, collection=collection)
    strip = Site([shapely.box(0, -1, 1600, 1)])
    result = optimize(replace(case, site=strip, layout=None, count=4, economics=economics))
    assert result.feasible and len(result.x) == 4
    assert cdist(points_of(result), result.substations).min() > 250 - 1e-3


@pytest.mark.parametrize("economics", [Economics(depth=25), Economics(model="onshore")])
def test_without_cables_or_depths_the_cheapest_layout_is_the_richest(economics):
    budget = SearchBudget(starts=8, moves=40)
    cheap, rich = (
        optimize(replace(costed_case(objective=each, search=budget), terrain=None, economics=economics))
        for each in ("lcoe", "aep")
    )
    assert cheap.aep_gwh == pytest.approx(rich.aep_gwh, rel=1e-5)
    assert cheap.lcoe_per_mwh < cheap.initial_lcoe_per_mwh and cheap.substations.shape == (0, 2)


def test_yaw_and_flips_lower_the_lcoe_as_they_gain():
    case = costed_case(variables=("hub_height", "yaw"), max_hub_height=110)
    row, west = Layout([700, 1100, 1500], [0, 20, 40]), farm_case([0], [0], [268.0, 271.0]).wind
    result = optimize(replace(case, layout=row, wind=west, wake=WakeSettings(model="bastankhah2016")))
    last = {stage.method: stage.lcoe_per_mwh for stage in result.stages[:3]}
    assert result.initial_lcoe_per_mwh > last["gradients"] >= last["flips"] > last["serial refine"]
    assert result.lcoe_per_mwh <= last["serial refine"] * (1 + 1e-12) and result.yaw.any()


def test_one_turbine_on_level_ground_ends_on_the_clearance():
    case = costed_case(search=False)
    level = replace(case.economics, depth=30)
    result = optimize(replace(case, terrain=None, economics=level, layout=Layout([900], [700])))
    assert np.hypot(result.x, result.y) == pytest.approx([500], abs=0.01)


def test_a_hub_rises_only_while_its_tower_pays():
    case = costed_case(variables=("hub_height",), max_hub_height=400)
    case = replace(case, layout=Layout([900], [700]), wind=replace(case.wind, height=90, shear=0.2))
    expected = minimize_scalar(
        lambda height: lcoe_of(case, replace(case.layout, hub_heights=[height])), bounds=(70, 400)
    )
    assert 80 < expected.x < 390
    result = optimize(case)
    assert result.hub_heights == pytest.approx([expected.x], abs=1)
    assert result.lcoe_per_mwh == pytest.approx(expected.fun, rel=1e-6)


def test_a_free_substation_moves_among_the_turbines_and_keeps_clear():
    far = {"substations": [[1900, -1900]], "clearance": 300}
    held = optimize(costed_case(far, stages=()))
    case = costed_case(far, stages=(), variables=("position", "substation"))
    free = optimize(case)
    assert free.feasible and free.lcoe_per_mwh < held.lcoe_per_mwh
    assert cdist(points_of(free), free.substations).min() >= 300 - 1e-3
    assert case.site.area.buffer(1e-3).covers(shapely.Point(free.substations[0]))
    assert free.lcoe_per_mwh == pytest.approx(lcoe_of(case, free.layout, free.substations), rel=1e-12)
    assert free.initial_lcoe_per_mwh == held.initial_lcoe_per_mwh
    assert ("position", "substation") in [stage.variables for stage in free.stages]


def test_a_stages_colored_jacobian_is_the_whole_one():
    cables = {"substations": [[600, -450], [1200, 1300]], "free_substations": True}
    case = costed_case(cables, variables=("position", "hub_height"), max_hub_height=120)
    study = Study(case)
    design = study.wired(study.design(points_of(case.layout)))
    (solver := Solver(study, design, "slsqp")).solve(design, Stage(), None, 1e-3, OVER)
    problem = solver.problem
    colored = problem.driver._compute_totals(return_format="array").copy()
    assert problem.driver._coloring_info.coloring.total_solves() < len(colored)
    whole = problem.compute_totals(return_format="array", driver_scaling=True, coloring_info=False)
    assert colored == pytest.approx(whole, abs=1e-12)


def test_substations_alone_find_their_clusters():
    case = costed_case({"substations": [[0, 0], [0, 600]], "clearance": 100}, variables=("substation",))
    x, y = np.add.outer([-1500, 1500], [-300, 300, 0]).ravel(), [-200, -200, 300] * 2
    result = optimize(replace(case, layout=Layout(x, y)))
    assert result.x.tolist() == x.tolist()
    assert np.sort(result.substations[:, 0]) == pytest.approx([-1500, 1500], abs=400)


def test_under_the_objective_aep_a_free_substation_stays():
    result = optimize(costed_case({"free_substations": True}, objective="aep", stages=()))
    assert result.substations.tolist() == [[0, 0]]
    assert any("substations stay" in note for note in result.notes)


def test_turbines_leave_zones_and_clearances_or_are_named():
    ring = shapely.Point(1200, 0).buffer(500).difference(shapely.Point(1200, 0).buffer(300))
    cables, layout = {"zones": [Disc(-1000, 0, 200), ring]}, Layout([-1050, 300, 1200], [0, 0, 0], "ABC")
    held = optimize(replace(costed_case(cables, variables=("hub_height",), max_hub_height=70), layout=layout))
    assert not held.feasible and held.boundary_violation_m == pytest.approx(500, abs=1)
    assert held.violations[0] == "turbine A is 150.000 m within ground that cables may not reach"
    assert held.violations[1].startswith("turbine C is 499.")
    assert held.violations[2] == "turbine B is 300.000 m from substation 1, under its clearance of 500 m"

    moved = optimize(replace(costed_case(cables, stages=()), layout=layout))
    assert moved.feasible and not moved.appraisal.faults
    assert np.all(cdist(points_of(moved), [[-1000, 0], [0, 0], [1200, 0]]) >= [199.999, 499.999, 499])


def test_a_given_layout_is_kept_if_its_final_network_proves_cheaper(monkeypatch):
    case, route = costed_case(stages=()), Cabling.routed
    given = np.column_stack([case.layout.x, case.layout.y])

    def unlucky(self, design, effort):
        design = route(self, design, effort)
        if effort == "final" and np.any(design.points != given):
            return replace(design, network=replace(design.network, collection=dear))
        return design

    dear = replace(case.collection, laying_cost=1e6)
    monkeypatch.setattr(Cabling, "routed", unlucky)
    result = optimize(case)
    assert result.x.tolist() == case.layout.x.tolist()
    assert result.lcoe_per_mwh == pytest.approx(result.initial_lcoe_per_mwh, rel=1e-12)


def test_progress_and_checkpoints_hold_the_lcoe_and_the_substation(monkeypatch, tmp_path):
    monkeypatch.setattr(autosave._Throttle, "due", True)
    case, seen = costed_case({"substations": [[-1900, -1900]], "free_substations": True}, search=False), []

    def stop(progress):
        seen.append(progress.lcoe_per_mwh)
        if progress.label.startswith("stage 3"):
            raise KeyboardInterrupt

    with pytest.raises(Interrupted) as caught:
        optimize(case, progress=stop, save=saver(tmp_path, case))
    best, past = caught.value.result, read_checkpoint(tmp_path)
    assert np.all(np.diff(seen) <= 0) and seen[0] > seen[-1] == pytest.approx(best.lcoe_per_mwh)
    assert past.best.substations.tolist() == best.substations.tolist() != [[-1900, -1900]]
    resumed = optimize(case, resume=past, time_limit=past.seconds)
    assert resumed.substations.tolist() == best.substations.tolist()
    assert resumed.lcoe_per_mwh == pytest.approx(best.lcoe_per_mwh)


def test_the_searchs_terms_follow_the_true_cost():
    case, rng = replace(costed_case(), layout=None, count=15), np.random.default_rng(0)
    job = Job(Study(case), 0, "slsqp", True, 1)
    steering = typical_steering(job, job.start(), job.local.rules)
    terms = terms_of(case, steering, np.reshape(case.site.bounds, (2, 2)), np.zeros(2), unit=1.2e10)
    true, found = [], []
    for _ in range(12):
        points = rng.uniform(-1000, 1000, (15, 2)) + rng.uniform(-900, 900, 2)
        cost = appraise(replace(case, layout=Layout(*points.T)), 15 * 1.2e10).cost
        true.append(cost.lcoe)
        found.append(terms_value(terms, points, 15, np.zeros((15, 2))))
    true = np.array(true) / (cost.d_aep * 1.2e10)
    assert np.corrcoef(true, found)[0, 1] > 0.98
    assert np.polyfit(true, found, 1)[0] == pytest.approx(1, abs=0.25)


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"terrain": replace(SEABED, elevation=SEABED.elevation + 12)}, "terrain.min_depth"),
        ({"site": Site([Disc(0, 0, 400)]), "layout": Layout([100], [0])}, "leave no room"),
        ({"layout": Layout([0], [0])}, "turbine 1 and substation 1 stand on one spot"),
        ({"economics": None}, "the objective lcoe needs economics"),
        ({"terrain": None}, "needs the water depth"),
        ({"economics": Economics(depth=30)}, "is for a site without bathymetry"),
        ({"layout": Layout([9000], [0])}, r"turbine 1, at \(9000, 0\), has no terrain data"),
    ],
)
def test_what_cannot_be_priced_is_refused_before_the_run(change, message):
    with pytest.raises(InputError, match=message):
        optimize(replace(costed_case(), **change), progress=lambda _: pytest.fail("it ran"))


def test_a_substation_as_a_variable_needs_cables_and_the_lcoe():
    with pytest.raises(InputError, match="give objective: lcoe"):
        costed_case(variables=("substation",), objective="aep")
    with pytest.raises(InputError, match=r"needs economics\.cables"):
        replace(costed_case(variables=("substation",)), economics=Economics())


def test_jumps_that_are_cut_short_keep_the_best_place_found(monkeypatch):
    case = costed_case(variables=("position", "substation"))
    design = (study := Study(case)).design(points_of(case.layout))
    found = design.substations + 1.0
    monkeypatch.setattr("wfopt_mdao.optimization.study.cabling.relocated", lambda *_: [found])
    assert np.array_equal(study.cabling.relocated(design, OVER).substations, found)


def test_a_step_that_cannot_be_priced_ends_only_its_stage(monkeypatch):
    """On a thin strip SLSQP can try a step so long that the cables lose more than the farm yields."""

    def wild(driver, start):
        driver._derivatives(start)
        driver._values(start + 1e7)

    monkeypatch.setattr(SlsqpDriver, "_solve", wild)
    case = costed_case(stages=())
    result = optimize(case, optimizer="slsqp")
    assert result.feasible and result.lcoe_per_mwh == pytest.approx(lcoe_of(case), rel=1e-9)
    assert not any(stage.converged for stage in result.stages)


@pytest.mark.parametrize("objective", ["aep", "lcoe"])
def test_a_layout_whose_cables_break_the_rules_loses_to_a_sound_start(objective):
    """In a corridor 2 m wide, one feeder cannot pass another's turbine. In the yard there is room."""
    walls = shapely.box(-1000, -1000, 4000, 1000) - shapely.box(-500, -500, 500, 500)
    walls -= shapely.box(0, -1, 3500, 1)
    cables = {"zones": [walls], "clearance": 100, "catalogue": [CableType(95, 30, 200)], "laying_cost": 0}
    case = costed_case(cables, objective=objective)
    yard = Layout([-400, -150, 400], [300, 300, 300])
    site, economics = Site([shapely.box(-500, -500, 3500, 500)]), replace(case.economics, depth=25)
    wind = farm_case([0], [0]).wind
    case = replace(case, site=site, wind=wind, layout=yard, terrain=None, economics=economics)
    incumbent = Incumbent(study := Study(case))
    incumbent.offer(study.design(points_of(yard)))
    incumbent.offer(study.design(corridor := np.array([[600.0, 0], [2000, 0], [3400, 0]])))
    assert incumbent.design.points is corridor
    assert incumbent.rank_on_final_networks()
    assert np.array_equal(incumbent.design.points, points_of(yard))
