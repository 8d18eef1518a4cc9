import numpy as np
import pytest
from scipy.optimize import approx_fprime
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import cdist

from wfopt_mdao.optimization.search.terms import Terms, added_value, terms_value

RNG = np.random.default_rng(0)
POINTS, HUB = RNG.uniform(0, 1000, (9, 2)), np.array([[400.0, 450]])
NONE = np.empty((0, 2))


def value(terms, points):
    return terms_value(terms, points, len(points), np.zeros_like(points))


def test_cables_are_a_shortest_tree_and_feeders():
    everyone = np.vstack([POINTS, HUB])
    expected = 2 * minimum_spanning_tree(cdist(everyone, everyone)).sum() + 3 * cdist(POINTS, HUB).sum()
    assert value(Terms(NONE, 0.0, 0.0, 1.0, HUB, 2.0, 3.0), POINTS) == pytest.approx(-expected)


def test_a_sloping_worth_is_exact():
    x, y = np.mgrid[-100:1200:100, -200:1200:100].astype(float)
    terms = Terms(2 * x - y, -100.0, -200.0, 100.0, NONE, 0.0, 0.0)
    assert value(terms, POINTS) == pytest.approx((POINTS @ [2, -1]).sum())
    assert added_value(terms, POINTS, 9, 330.0, 20.0) == pytest.approx(640)


def test_gradient():
    terms = Terms(RNG.normal(0, 300, (13, 13)), -100.0, -100.0, 100.0, HUB, 2.0, 3.0)
    gradient = np.zeros_like(POINTS)
    terms_value(terms, POINTS, 9, gradient)
    differences = approx_fprime(POINTS.ravel(), lambda p: value(terms, p.reshape(-1, 2)), 1e-5)
    assert gradient.ravel() == pytest.approx(differences, abs=1e-4)
