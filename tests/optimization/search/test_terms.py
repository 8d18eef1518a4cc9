import numpy as np
import pytest
from scipy.optimize import approx_fprime
from scipy.sparse.csgraph import minimum_spanning_tree
from scipy.spatial.distance import cdist

from wfopt_mdao.optimization.methods.search.terms import Terms, add_values, terms_value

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
    add_values(terms, POINTS, 9, np.array([[330.0, 20]]), gains := np.ones(1))
    assert gains == pytest.approx([641])


def test_a_broken_sum_costs_its_square():
    x = np.mgrid[-100:1200:100, -200:1200:100][0].astype(float)
    total = POINTS[:, 0].sum()
    terms = Terms(NONE, -100.0, -200.0, 100.0, NONE, 0.0, 0.0, x[..., None].copy(), np.array([total - 2]))
    assert value(terms, POINTS) == pytest.approx(-3 * 2**2)
    assert value(terms._replace(limits=np.array([total + 2])), POINTS) == 0
    add_values(terms, POINTS, 9, np.array([[5.0, 20]]), gains := np.zeros(1))
    assert gains == pytest.approx([-3 * (7**2 - 2**2)])


def test_gradient():
    terms = Terms(RNG.normal(0, 300, (13, 13)), -100.0, -100.0, 100.0, HUB, 2.0, 3.0)
    terms = terms._replace(loads=RNG.uniform(0, 2, (13, 13, 2)), limits=np.array([4.0, 50]))
    gradient = np.zeros_like(POINTS)
    terms_value(terms, POINTS, 9, gradient)
    differences = approx_fprime(POINTS.ravel(), lambda p: value(terms, p.reshape(-1, 2)), 1e-5)
    assert gradient.ravel() == pytest.approx(differences, abs=1e-4)
