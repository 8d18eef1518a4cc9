import numpy as np
from numpy.testing import assert_allclose, assert_array_equal
from scipy.spatial.distance import pdist

from wfopt_mdao.geometry.spacing import all_pairs, near_pairs, pair_distances, spacing_violations


def test_distances_and_near_pairs_follow_scipys_order():
    points = np.random.default_rng(0).uniform(0, 1000, (30, 2))
    assert_allclose(pair_distances(*points.T)[0], pdist(points))
    assert_array_equal(near_pairs(*points.T, 200), all_pairs(30)[pdist(points) <= 200])
    assert near_pairs([0.0], [0.0], 200).shape == (0, 2)


def test_exactly_the_minimum_is_no_violation():
    pairs, shortfall = spacing_violations([0, 100, 160], [0, 0, 0], 100)
    assert (pairs.tolist(), shortfall.tolist()) == ([[1, 2]], [40])
