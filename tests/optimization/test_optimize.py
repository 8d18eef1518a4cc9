"""Whole optimizations of small farms. Shapely and SciPy judge the geometry."""

import json

import numba
import numpy as np
import pytest
import shapely
from scipy.spatial.distance import pdist

from wfopt_mdao import Case, InputError, Layout, Site, Turbine, WindResource, optimize
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.geometry.placing.repair import repair
from wfopt_mdao.geometry.placing.rules import Rules
from wfopt_mdao.geometry.placing.spots import legal_spots, seeded_start
from wfopt_mdao.optimization.drivers.choice import is_installed
from wfopt_mdao.optimization.local import placements, polish, solver
from wfopt_mdao.optimization.local.defaults import needs_spline, stages_for
from wfopt_mdao.optimization.runtime.clock import OVER, UNLIMITED
from wfopt_mdao.optimization.study import Study
from wfopt_mdao.plant.settings import OptimizeSettings, Stage
from wfopt_mdao.plant.site import Disc

TURBINE = Turbine(90, 80, [3, 7, 12, 25], [0, 6e5, 2.5e6, 2.5e6], [0.8, 0.8, 0.6, 0.1])
WIND = WindResource(
    np.arange(0, 360, 30), np.full(12, 9.0), np.array([1, 1, 1, 2, 1, 1, 2, 3, 5, 4, 2, 1]) / 24
)
SQUARE = shapely.box(0, 0, 1000, 1000)
HORSESHOE = SQUARE.difference(shapely.box(200, 200, 800, 1000))


def case_of(area=SQUARE, **fields):
    staged = OptimizeSettings(search=False)
    return Case(**{"turbine": TURBINE, "wind": WIND, "site": Site([area]), "optimize": staged, **fields})


def grid(side=3, step=200.0, origin=(300, 300)):
    x, y = np.mgrid[:side, :side].reshape(2, -1) * step
    return Layout(x + 0.05 * y + origin[0], y + origin[1], tuple(f"T{k}" for k in range(side**2, 0, -1)))


def assert_legal(points, area, spacing=180):
    assert shapely.distance(shapely.points(points), area).max() <= 1e-3
    assert pdist(points).min(initial=np.inf) >= spacing - 1e-3


def assert_feasible(result, area, spacing=180):
    assert result.feasible
    assert not result.violations
    assert_legal(np.column_stack([result.x, result.y]), area, spacing)


@pytest.mark.parametrize("optimizer", ["slsqp", "IPOPT"])
def test_grid_improves_in_silence(optimizer, tmp_path, monkeypatch, capfd):
    if not is_installed(optimizer.lower()):
        pytest.skip("IPOPT is not installed")
    monkeypatch.chdir(tmp_path)
    case, seen, threads = case_of(layout=grid()), [], numba.get_num_threads()
    result = optimize(case, optimizer=optimizer, workers=1, progress=seen.append)
    assert_feasible(result, SQUARE)
    flow = FarmFlow(case)
    assert result.initial_aep_gwh == pytest.approx(flow.energy(case.layout.x, case.layout.y).aep / 1e9)
    assert result.aep_gwh == pytest.approx(flow.energy(result.x, result.y).aep / 1e9)
    assert result.aep_gwh == pytest.approx(result.turbine_aep_gwh.sum())
    assert 1.1 * result.initial_aep_gwh < result.aep_gwh < result.aep_no_wake_gwh
    assert result.aep_fine_gwh < result.aep_gwh  # twelve directions flatter
    assert result.layout.names == case.layout.names
    assert json.loads(json.dumps(result.summary()))["optimizer"] == optimizer.lower()
    fractions = [step.fraction for step in seen]
    assert fractions == sorted(fractions)
    assert (fractions[-1], seen[-1].aep_gwh) == (1, result.aep_gwh)
    assert capfd.readouterr() == ("", "")
    assert not list(tmp_path.iterdir())
    assert numba.get_num_threads() == threads


@pytest.mark.parametrize("flow", ["implicit", "coupled", "fused"])
def test_two_turbines_leave_each_others_wake(flow):
    wind = WindResource([270.0], [9.0], [1.0])
    settings = OptimizeSettings(flow=flow, stages=(Stage(2, 0),))
    result = optimize(case_of(wind=wind, layout=Layout([200, 700], [500, 510]), optimize=settings))
    assert result.aep_gwh == pytest.approx(2 * 1.36e6 * 8760 / 1e9, rel=1e-5)  # 1.36 MW at 9 m/s
    assert [(run.wec, run.boundary) for run in result.stages] == [(2, "exact"), (1, "exact")]


def test_concave_site_in_utm_from_a_count_is_legal_and_repeatable():
    area = shapely.affinity.translate(HORSESHOE, 540_000, 5_830_000)
    first, again, other = (optimize(case_of(area, count=9), seed) for seed in (1, 1, 2))
    assert_feasible(first, area)
    assert_legal(np.column_stack([first.initial_x, first.initial_y]), area)
    assert first.aep_gwh > first.initial_aep_gwh
    assert np.array_equal(first.x, again.x)
    assert not np.array_equal(first.initial_x, other.initial_x)


def test_one_turbine_is_brought_inside():
    result = optimize(case_of(layout=Layout([5000], [-300])))
    assert_feasible(result, SQUARE)
    assert result.aep_gwh == pytest.approx(1.36e6 * 8760 / 1e9)


def test_no_spacing_and_no_wind():
    calm = WindResource([0.0], [1.0], [1.0])
    result = optimize(case_of(count=3, min_spacing=0, wind=calm))
    assert_feasible(result, SQUARE, spacing=0)
    assert result.aep_gwh == 0


def test_overfull_site_names_the_turbines():
    """Nine need a square of side 360 m, but no bound on packings proves that they do not fit in this one."""
    result = optimize(case_of(shapely.box(0, 0, 350, 350), layout=grid(step=50, origin=(20, 20))))
    assert not result.feasible
    distances = pdist(np.column_stack([result.x, result.y]))
    assert result.spacing_violation_m == pytest.approx(180 - distances.min())
    assert len(result.violations) == (distances < 180 - 1e-3).sum()
    assert all(line.startswith("turbines T") for line in result.violations)


@pytest.mark.parametrize(
    ("fields", "arguments", "cause"),
    [
        ({"site": None}, {}, "no site"),
        ({"area": shapely.box(0, 0, 100, 100)}, {}, "4 turbines cannot fit"),
        ({}, {"time_limit": 0}, "time limit"),
        ({}, {"workers": 0}, "workers"),
        ({}, {"seed": -1}, "seed"),
        ({}, {"optimizer": "newton"}, "unknown optimizer"),
    ],
)
def test_bad_input(fields, arguments, cause):
    with pytest.raises(InputError, match=cause):
        optimize(case_of(count=4, **fields), **arguments)


def test_no_time_still_ends_feasible():
    result = optimize(case_of(HORSESHOE, layout=grid()), time_limit=1e-6)
    assert_feasible(result, HORSESHOE)
    assert not result.stages
    assert "time limit" in result.notes[0]


def run_stage(case, points, stage, form="near", clock=UNLIMITED):
    design = (study := Study(case)).design(points)
    return solver.Solver(study, design, "slsqp", form).solve(design, stage, None, 1e-6, clock)


def test_deadline_stops_a_stage_unconverged():
    case = case_of(layout=grid())
    run = run_stage(case, np.column_stack([case.layout.x, case.layout.y]), Stage(), clock=OVER)
    assert (run.converged, run.message) == (False, "Time limit reached")
    assert run.evaluations < 10


def test_feasible_layout_survives_an_optimizer_that_does_harm(monkeypatch):
    worse = np.column_stack([100 + 180 * np.arange(4), np.full(4, 500.0)])
    monkeypatch.setattr(
        polish.LocalSearch, "polish", lambda self, design, *_: self.mend(design.moved(worse))[0]
    )
    given = Layout([0, 1000, 200, 800], [0, 200, 1000, 900])
    result = optimize(case_of(layout=given))
    assert np.array_equal([result.x, result.y], [given.x, given.y])


def test_near_pairs_are_rebuilt_when_stale(monkeypatch):
    """A long row is drawn into a small site, so the pairs that end close are not those that began so."""
    lists, closest_pairs = [], placements.closest_pairs
    monkeypatch.setattr(placements, "closest_pairs", lambda *given: lists.append(1) or closest_pairs(*given))
    case = case_of(Disc(0, 0, 420), count=16)
    points = np.column_stack([np.linspace(-3000, 3000, 16), 300 * np.sin(np.arange(16))])
    run = run_stage(case, points, Stage())
    assert len(lists) > 2
    assert pdist(run.design.points).min() > 179
    assert np.hypot(*run.design.points.T).max() < 421


@pytest.mark.parametrize("form", solver.CONSTRAINT_FORMS)
def test_each_form_of_constraints_holds_the_turbines_in(form):
    case = case_of(Disc(500, 500, 400), layout=grid())
    flow, points = FarmFlow(case), np.column_stack([case.layout.x, case.layout.y])
    run = run_stage(case, points, Stage(), form)
    assert flow.energy(*run.design.points.T).aep > flow.energy(*points.T).aep
    assert pdist(run.design.points).min() > 179
    assert 350 < np.hypot(*(run.design.points - 500).T).max() < 401


def test_a_stage_does_not_end_outside_a_strip_where_that_would_pay():
    strip, points = shapely.box(0, 0, 800, 40), np.array([[0.0, 15], [400, 25], [800, 18]])
    case = case_of(strip, count=3, wind=WindResource([270.0], [8.0], [1.0]))
    run = run_stage(case, points, Stage(2))
    assert shapely.distance(shapely.points(run.design.points), strip).max() < 3


def test_stranded_turbines_go_to_the_best_free_spots():
    """One stands far outside, and two share an islet with room for one. The score favours the north-east."""
    area = shapely.MultiPolygon([SQUARE, shapely.box(2000, 0, 2050, 50)])
    rules = Rules(case_of(area, count=4))
    points = np.array([[100.0, 100], [-900, 0], [2010, 10], [2040, 40]])
    spots = legal_spots(rules, 500, np.random.default_rng(0))
    mended, moved = repair(rules, spots, points, reach=20, score=np.sum)
    assert_legal(mended, area)
    assert moved == 2
    assert np.array_equal(mended[0], points[0])
    assert mended[1].sum() > 1800


def test_start_fills_a_site_nearly_to_its_limit():
    rules, rng = Rules(case_of(count=38)), np.random.default_rng(0)
    start = seeded_start(rules, legal_spots(rules, 2000, rng), 38, rng)
    assert len(start) == 38
    assert_legal(start, SQUARE)


def test_spline_steers_on_a_site_full_of_holes():
    holes = [shapely.box(x, y, x + 40, y + 40) for x in range(50, 950, 110) for y in range(50, 950, 110)]
    site = Site([SQUARE], holes)
    result = optimize(case_of(site=site, count=6))
    assert_feasible(result, site.area)
    assert (result.stages[0].boundary, result.stages[-1].boundary) == ("spline", "exact")
    assert not needs_spline(Site([HORSESHOE]))


def test_only_a_site_with_gaps_is_relaxed():
    case = case_of(count=4)
    assert not any(step.relax for step in stages_for(case, Site([Disc(0, 0, 500)])))
    assert stages_for(case, Site([HORSESHOE]))[0].relax > 0


def test_a_start_on_a_turned_square_that_holds_only_a_square_packing():
    square = shapely.affinity.rotate(shapely.box(5e5, 6e6, 5e5 + 541, 6e6 + 541), 17)
    rules, rng = Rules(case_of(square, count=16)), np.random.default_rng(0)
    start = seeded_start(rules, legal_spots(rules, 2000, rng), 16, rng)
    assert len(start) == 16
    assert_legal(start, square)
