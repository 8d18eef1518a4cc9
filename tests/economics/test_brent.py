import numpy as np
import pytest
from scipy.optimize import brentq

from wfopt_mdao.economics.brent import brent

FUNCTIONS = [
    lambda x, c: x**3 - c,
    lambda x, c: c - np.exp(x),
    lambda x, c: np.arctan(50 * (x - c)),
    lambda x, c: np.sign(x - c),
    lambda x, c: c / x**3 - 1,
]


@pytest.mark.parametrize("function", FUNCTIONS)
def test_it_finds_scipys_roots_in_as_few_steps(function):
    constants, calls = np.random.default_rng(0).uniform(1.5, 9, 40), []

    def counted(x):
        calls.append(x)
        return function(x, constants)

    found = brent(counted, np.full(40, 0.1), np.full(40, 10.0))
    theirs = [brentq(function, 0.1, 10, (c,), xtol=1e-300, rtol=2e-13, full_output=True) for c in constants]
    assert found == pytest.approx([root for root, _ in theirs], rel=1e-12)
    assert len(calls) <= max(result.function_calls for _, result in theirs) + 2


def test_a_root_at_an_end_and_none_at_all():
    found = brent(lambda x: x - np.array([1, 2, 5, np.nan]), np.ones(4), np.full(4, 2.0))
    np.testing.assert_array_equal(found, [1, 2, np.nan, np.nan])
