import numpy as np
import pytest
from scipy.optimize import minimize
from scipy.stats import qmc

from tests.derivatives import assert_partials, component_problem
from wfopt_mdao.components.boundary_constraint import BoundaryConstraint
from wfopt_mdao.components.svdd_constraint import SvddConstraint
from wfopt_mdao.geometry.regions.svdd import Svdd
from wfopt_mdao.plant.validation import InputError

POINTS = 12 * qmc.Sobol(2, rng=3).random_base2(14) - 6
SAMPLES, TESTS = POINTS[:1000], POINTS[1000:11_000]


def himmelblau(points):
    x, y = points.T
    return (x**2 + y - 11) ** 2 + (x + y**2 - 7) ** 2


@pytest.mark.parametrize(("level", "both"), [(200, False), (50, False), (50, True)])
def test_himmelblaus_regions_are_learned(level, both):
    feasible = himmelblau(SAMPLES) < level
    model = Svdd.fit(SAMPLES[feasible], SAMPLES[~feasible] if both else None)
    assert np.mean((model.evaluate(*TESTS.T)[0] <= 0) == (himmelblau(TESTS) < level)) >= 0.97


def test_the_tight_model_solves_the_papers_dual():
    points = SAMPLES[:30]
    gram = np.exp(-((points[:, None] - points) ** 2).sum(axis=2) / 5**2)
    alpha = minimize(
        lambda a: (a @ gram @ a, 2 * gram @ a),
        np.full(30, 1 / 30),
        jac=True,
        bounds=[(0, 1)] * 30,
        constraints={"type": "eq", "fun": lambda a: a.sum() - 1},
        tol=1e-14,
    ).x
    expected = 1 - gram @ alpha / (alpha @ gram @ alpha)
    values = Svdd.fit(points, width=5, tight=True).evaluate(*points.T)[0]
    np.testing.assert_allclose(values, expected, atol=1e-4)
    assert values.max() <= 0


def test_infeasible_samples_cut_a_hole_and_draw_no_island_far_away():
    points = SAMPLES[:300]
    hole = np.hypot(*points.T) < 1.5
    model = Svdd.fit(points[~hole], points[hole])
    assert (model.evaluate(*points.T)[0] > 0).tolist() == hole.tolist()
    assert np.abs(model.boundary.area.bounds).max() < 8


def test_the_components_partials_in_utm():
    origin = np.array([500_000, 5_700_000])
    model = Svdd.fit(origin + 400 * SAMPLES[himmelblau(SAMPLES) < 100], width=800)
    x, y = (origin + 400 * TESTS[:8]).T
    for component in (
        SvddConstraint(n_turbines=8, svdd=model),
        BoundaryConstraint(n_turbines=8, boundary=model.boundary),
    ):
        assert_partials(component_problem(component, x_turbines=x, y_turbines=y), step=0.05)
    east, north = model.boundary.closest_legal(*(origin + 400 * TESTS[:500]).T)
    assert model.evaluate(east, north)[0].max() == pytest.approx(0, abs=1e-9)


@pytest.mark.parametrize(
    ("feasible", "infeasible", "message"),
    [
        ([[0, 0], [1, 1], [2, 2]], None, "not all on one line"),
        ([[0, 0], [1, 0], [2, 2]], [[1, 0]], r"\(1, 0\) is both feasible and infeasible"),
        ([[0, 0], [1, np.nan], [2, 2]], None, "feasible must be rows of x and y"),
    ],
)
def test_bad_samples_are_refused(feasible, infeasible, message):
    with pytest.raises(InputError, match=message):
        Svdd.fit(feasible, infeasible)


def test_a_model_without_support_is_refused():
    with pytest.raises(InputError, match="one or more support vectors"):
        Svdd(np.empty((0, 2)), [], 3.0)
