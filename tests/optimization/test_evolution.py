import json
from dataclasses import replace

import numpy as np
import pytest
import shapely
from scipy.spatial.distance import cdist, pdist

from tests.farms import farm_case
from wfopt_mdao import InputError, Layout, optimize
from wfopt_mdao.geometry.placing.rules import Rules
from wfopt_mdao.geometry.placing.spots import legal_spots
from wfopt_mdao.geometry.placing.starts import GRIDS, STARTS
from wfopt_mdao.optimization.methods.evolution.moves import Moves
from wfopt_mdao.optimization.methods.evolution.penalty import Penalty
from wfopt_mdao.optimization.study import Study
from wfopt_mdao.plant.evolution import ALGORITHMS, GRID_STARTS, START_NAMES, EvolutionSettings
from wfopt_mdao.plant.settings import OptimizeSettings
from wfopt_mdao.plant.site import Disc, Site

pytest.importorskip("pymoo")

CORNER = np.array([500_000.0, 6_000_000.0])
SITE = Site([shapely.box(*CORNER, *(CORNER + 1200))], [Disc(*(CORNER + 600), 150)])
ROW = Layout(CORNER[0] + 200 * np.arange(6), np.full(6, CORNER[1] + 100))  # legal, and along the wind


def case_of(layout=None, **evolution):
    settings = EvolutionSettings(**{"population": 10, "generations": 12} | evolution)
    case = farm_case([0], [0], direction=np.arange(200.0, 340, 10))
    return replace(case, layout=layout, count=6, site=SITE, optimize=OptimizeSettings(evolution=settings))


def assert_legal(points):
    assert shapely.distance(SITE.area, shapely.points(points)).max() < 0.01
    assert pdist(points).min() > 200 - 1e-3


@pytest.mark.parametrize("handling", ["repair", "static", "dynamic", "adaptive"])
@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_every_block_ends_legal(algorithm, handling):
    result = optimize(case_of(ROW, algorithm=algorithm, handling=handling))
    assert_legal(np.column_stack([result.x, result.y]))
    assert result.aep_gwh == pytest.approx(result.details["evolved_aep_gwh"])
    assert result.aep_gwh > result.initial_aep_gwh
    assert (result.optimizer, result.details["generations"]) == (algorithm, 12)


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_breeding_beats_the_first_generation(algorithm):
    first, last = (optimize(case_of(ROW, algorithm=algorithm, generations=n)) for n in (1, 30))
    assert last.aep_gwh > first.aep_gwh


@pytest.mark.parametrize("algorithm", ALGORITHMS)
def test_a_seed_repeats_also_across_a_resume(algorithm):
    case, saved = case_of(ROW, algorithm=algorithm, handling="adaptive", generations=20), []

    def interrupt(progress):
        if progress.label.startswith("generation 7 "):
            raise KeyboardInterrupt

    def run(seed, **options):
        optimize(case, seed, save=lambda checkpoint, _: saved.append(checkpoint), **options)
        return saved[-1].state["population"]

    with pytest.raises(KeyboardInterrupt):
        run(3, progress=interrupt)
    halted = replace(saved[-1], state=json.loads(json.dumps(saved[-1].state, allow_nan=False)))
    assert halted.state["population"]["generation"] == 6
    assert run(3, resume=halted) == run(3) != run(4)


def test_the_grid_keeps_every_turbine_on_a_node():
    result = optimize(case_of(handling="grid", start="square-grid", mutation=1))
    points = np.column_stack([result.x, result.y])
    assert_legal(points)
    steps = (points - CORNER) / 200
    assert steps == pytest.approx(np.rint(steps), abs=1e-9)


def test_the_polish_gains():
    plain, polished = (optimize(case_of(ROW, polish=polish)) for polish in (False, True))
    assert polished.aep_gwh > plain.aep_gwh == pytest.approx(polished.details["evolved_aep_gwh"])
    assert polished.optimizer == "ga+slsqp"


def test_what_ended_the_run_is_told():
    assert optimize(case_of(mutation=0, generations=500)).details["ended_by"] == "convergence"
    late = optimize(case_of(), time_limit=1e-6)
    assert (late.details["ended_by"], late.feasible) == ("time limit", True)


def test_penalties_follow_the_thesis():
    points = CORNER + np.array([[-30, 100], [100, 100], [1000, 1000]])
    study = Study(case_of())
    assert study.broken(study.design(points)).sum() == pytest.approx(30 + 70)
    score, broken = np.array([50.0, 55.0]), np.array([0.0, 100.0])
    assert Penalty("static", 50).fitness(score, broken, 7) == pytest.approx([10, 109])
    assert Penalty("dynamic", 50).fitness(score, broken, 100) == pytest.approx([10, 9.630957])  # 10^-2.2
    adaptive, weights = Penalty("adaptive", 50), []
    for legal_share in (0.1, 0.19, 0.2, 1, 1):
        adaptive.adapt(legal_share)
        weights.append(adaptive.weight(100) / 10**-3.3)
    assert weights == pytest.approx([51, 101, 51, 1, 1])


def test_a_repair_moves_only_offenders_and_never_a_fixed_turbine():
    old = CORNER + np.array([[1000, 1000]])
    rules, rng = Rules(replace(case_of(), fixed={"old": Layout(*old.T)})), np.random.default_rng(0)
    points = CORNER + np.array([[100, 100], [100, 900], [150, 100], [600, 600], [-9000, 0], [950, 1000]])
    mended = Moves(rules, legal_spots(rules, 500, rng), 400.0).repaired(points, rng)
    assert np.array_equal(mended[:2], points[:2])
    assert_legal(mended)
    assert cdist(mended, old).min() >= 200


def test_the_settings_name_every_start():
    assert (set(START_NAMES), set(GRID_STARTS)) == ({*STARTS, "mixed"}, set(GRIDS))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"algorithm": "dea"}, "did you mean 'de'"),
        ({"algorithm": "pso", "handling": "grid"}, "needs the algorithm ga"),
        ({"handling": "grid", "start": "mixed"}, "start must be one of"),
        ({"population": 3}, "at least 5"),
        ({"polish": "no"}, "true or false"),
    ],
)
def test_bad_settings_are_named(keys, message):
    with pytest.raises(InputError, match=message):
        EvolutionSettings(**keys)


def test_a_grid_with_too_few_nodes_is_refused():
    with pytest.raises(InputError, match="too few for 45"):
        optimize(replace(case_of(handling="grid"), count=45))
