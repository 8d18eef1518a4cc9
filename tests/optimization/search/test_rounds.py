"""The default search on small farms."""

import time
from dataclasses import replace

import numpy as np
import pytest
import shapely

from tests.costed import costed_case
from tests.flow.test_every_model import MODELS
from tests.optimization.test_optimize import HORSESHOE, SQUARE, TURBINE, WIND, assert_feasible, case_of, grid
from wfopt_mdao import Layout, WakeSettings, WindResource, load_case, optimize
from wfopt_mdao.optimization.methods.search import rounds as run
from wfopt_mdao.optimization.methods.search.pool import Found
from wfopt_mdao.optimization.methods.search.searcher import Searcher
from wfopt_mdao.optimization.methods.search.splice import spliced
from wfopt_mdao.optimization.runtime.clock import Clock
from wfopt_mdao.optimization.runtime.job import Job
from wfopt_mdao.optimization.study import Study
from wfopt_mdao.plant.resource_grid import ResourceGrid
from wfopt_mdao.plant.settings import OptimizeSettings, SearchBudget

BRIEF = OptimizeSettings(search=SearchBudget(8, 40))


def test_beats_the_best_published_layout_of_16_turbines():
    case = replace(load_case("iea37-16"), optimize=OptimizeSettings(search=SearchBudget(192, 4000)))
    result = optimize(case)
    assert_feasible(result, shapely.Point(0, 0).buffer(1300.001, 2000), 260)
    assert result.aep_gwh > 418.92441  # the best feasible entry to IEA Wind Task 37's case study 1
    assert (result.method, result.details["starts"], result.details["moves"]) == ("search", 192, 4000)


def test_a_counted_budget_gives_one_result_on_any_workers():
    case = case_of(HORSESHOE, count=9, optimize=OptimizeSettings(search=SearchBudget(70, 900)))
    one, three, other = (optimize(case, seed, workers=workers) for seed, workers in ((1, 1), (1, 3), (2, 3)))
    assert np.array_equal([one.x, one.y], [three.x, three.y])
    assert not np.array_equal(one.x, other.x)


@pytest.mark.parametrize("model", MODELS)
@pytest.mark.slow
def test_every_wake_model(model):
    result = optimize(case_of(layout=grid(), wake=WakeSettings(model), optimize=BRIEF))
    assert_feasible(result, SQUARE)
    assert result.aep_gwh > 1.01 * result.initial_aep_gwh
    assert result.layout.names == grid().names


def test_every_option_of_the_flow_at_once():
    rng, large = np.random.default_rng(0), replace(TURBINE, diameter=100, hub_height=110, name="large")
    series = WindResource.from_series(rng.uniform(0, 360, 60), 9 * rng.weibull(2, 60))
    wind = replace(
        series, height=60, shear=0.2, air_density=1.1, turbulence_intensity=rng.uniform(0.04, 0.1, 60)
    )
    wake = WakeSettings(
        "jensen", "rotor-linear", turbulence="frandsen", ambient_average="disc-7", deflection="jimenez"
    )
    layout = replace(
        grid(), turbines=(TURBINE, large, large) * 3, running=np.arange(9) != 4, yaw=np.full(9, 5.0)
    )
    old = {"old": Layout([-100, 100], [500, 50])}
    result = optimize(case_of(layout=layout, wind=wind, wake=wake, fixed=old, optimize=BRIEF))
    assert_feasible(result, SQUARE, 200)
    assert result.aep_gwh > 1.02 * result.initial_aep_gwh


def test_turbines_cross_a_calm_to_windier_ground():
    x, y = np.arange(-500, 5600, 100.0), np.arange(-500, 1600, 100.0)
    speedup = 1 + 0.03 * np.exp(-((x / 400) ** 2)) + 0.2 * np.exp(-(((x - 4000) / 400) ** 2))
    wind = replace(WIND, grid=ResourceGrid(x, y, [0], speedup=np.tile(speedup[:, None], (y.size, 1, 1))))
    case = case_of(shapely.box(0, 0, 5000, 1000), wind=wind, layout=grid(2, origin=(0, 300)), optimize=BRIEF)
    assert optimize(case).x == pytest.approx(4000, abs=250)


def test_turbines_cross_to_a_parcel_that_no_gradient_reaches():
    near, far = shapely.box(0, 0, 400, 400), shapely.box(9000, 0, 9400, 400)
    case = case_of(near | far, layout=grid(2, origin=(50, 50)), optimize=BRIEF)
    assert (optimize(case).x > 8000).sum() == 2


def test_a_given_layout_survives_a_search_that_misleads(monkeypatch):
    case = case_of(layout=grid(), optimize=BRIEF)
    best = optimize(case)
    poor = np.column_stack([grid().x, grid().y])
    monkeypatch.setattr(
        "wfopt_mdao.optimization.methods.search.finish.climb", lambda _, design, __: design.moved(poor)
    )
    monkeypatch.setattr("wfopt_mdao.optimization.methods.search.idle.matched", lambda *_: poor)
    assert optimize(replace(case, layout=best.layout)).aep_gwh >= best.aep_gwh


def test_a_failed_task_loses_only_its_own_starts(monkeypatch):
    starts = Searcher.starts

    def fragile(searcher, order, stop):
        if order.quota.seed[-1] == 3:
            raise MemoryError("full")
        return starts(searcher, order, stop)

    monkeypatch.setattr(Searcher, "starts", fragile)
    result = optimize(case_of(layout=grid(), optimize=BRIEF))
    assert_feasible(result, SQUARE)
    assert result.details["starts"] == 7
    assert any("MemoryError('full')" in note for note in result.notes)


def test_the_default_is_a_search_that_ends_when_a_small_farm_is_exhausted():
    west = WindResource([270.0], [9.0], [1.0])
    case = case_of(wind=west, layout=Layout([200, 700], [500, 500]), optimize=OptimizeSettings())
    result = optimize(case, time_limit=1e6)
    assert result.method == "search"
    assert result.aep_gwh == pytest.approx(2 * 1.36e6 * 8760 / 1e9, rel=1e-6)  # 1.36 MW each, unwaked


@pytest.mark.parametrize(
    ("cables", "limit", "is_free"),
    [(False, 59, True), (False, 60, False), (True, 89, True), (True, 90, False)],
)
def test_a_short_limit_starts_after_compiling(monkeypatch, cables, limit, is_free):
    now, clock = [0.0], time.perf_counter
    for module in ("run", "methods.search.rounds", "runtime.clock", "runtime.scoring"):
        monkeypatch.setattr(f"wfopt_mdao.optimization.{module}.perf_counter", lambda: clock() + now[0])
    monkeypatch.setattr("wfopt_mdao.optimization.run.missing_parts", lambda *_: ["flow"])
    monkeypatch.setattr("wfopt_mdao.optimization.run.compile_parts", lambda *_: now.insert(0, 1000))
    case = replace(costed_case(), optimize=BRIEF) if cables else case_of(layout=grid(), optimize=BRIEF)
    assert (optimize(case, time_limit=limit).details.get("starts") == 8) == is_free


def test_a_graft_takes_whole_parcels_from_either_layout():
    rng = np.random.default_rng(0)
    host, donor = (rng.uniform(0, 1, (6, 2)) + np.repeat([[0, 0], [1e6, 0]], 3, axis=0) for _ in range(2))
    child = {tuple(point) for point in spliced(host, donor, rng)}
    assert child in [{*map(tuple, a[:3]), *map(tuple, b[3:])} for a, b in ((host, donor), (donor, host))]


def test_no_time_still_ends_feasible():
    result = optimize(case_of(HORSESHOE, layout=grid(), optimize=OptimizeSettings()), time_limit=1e-6)
    assert_feasible(result, HORSESHOE)
    assert "no time to search" in result.notes[0]


def test_a_large_farm_ends_with_the_linear_method(monkeypatch):
    monkeypatch.setattr("wfopt_mdao.optimization.methods.search.finish.MOST_FOR_OPTIMIZER", 8)
    result = optimize(case_of(count=20, optimize=BRIEF))
    assert_feasible(result, SQUARE)
    assert {run.method for run in result.stages} == {result.optimizer} == {"lbfgs"}


def test_idle_turbines_leave_the_best_places_to_those_that_run():
    """A strip across the wind has room for three abreast, and for no more."""
    running, west = np.array([0, 1, 0, 1, 1, 0]), WindResource([270.0], [9.0], [1.0])
    layout = Layout(np.arange(6) * 400.0, np.full(6, 10.0), running=running)
    strip = shapely.box(0, 0, 2400, 330)
    result = optimize(case_of(strip, wind=west, layout=layout, optimize=BRIEF))
    assert_feasible(result, strip)
    assert result.layout.running.tolist() == running.tolist()
    assert result.aep_gwh == pytest.approx(3 * 1.36e6 * 8760 / 1e9, rel=1e-3)  # 1.36 MW each, unwaked


def test_a_search_whose_set_up_took_all_the_time_still_gains():
    case = case_of(layout=grid(), optimize=BRIEF)
    job = Job(Study(case), 0, "slsqp", True, 1, Clock(time.perf_counter()), grace=1e4)
    run.place_turbines(job)
    assert job.details["starts"] == 8
    assert job.incumbent.best.aep > 1.01 * job.study.aep(job.study.design(job.initial))


def test_the_first_start_may_take_the_time_of_the_finish():
    job = Job(Study(case_of(layout=grid(), optimize=OptimizeSettings())), 0, "slsqp", True, 1, Clock(1e12))
    search = run._Search(job, job.start(), job.initial, evaluation=1e12, grace=0.0)
    assert search.end.deadline > 0.5e12  # however slow the scoring is
    deadlines = []
    search.runner.map = lambda task, orders, deadline, tick: deadlines.append(deadline)
    search._round(Searcher.starts, [])
    search.pool.add([Found(1.0, job.initial, "given")])
    search._round(Searcher.starts, [])
    assert deadlines == [search.end.deadline, search.deadline]
    assert search.deadline < search.end.deadline
