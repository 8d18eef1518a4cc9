"""Compiled formulas against NumPy, and their derivatives against the complex step."""

import math

import numpy as np
import pytest

from wfopt_mdao.formula.elementwise import Elementwise
from wfopt_mdao.formula.expression import LookupTable, symbol

A, B = symbol("a"), symbol("b")
FUNCTIONS = {
    "exp": (np.exp, -190, 300),
    "log": (lambda a: np.log(a**8), 1e-3, 1e3),
    "sin": (np.sin, -7, 7),
    "cos": (np.cos, -7, 7),
    "tan": (np.tan, -1.4, 1.4),
    "tanh": (np.tanh, -20, 20),
    "whole powers": (lambda a: a**9 + a**12 / 100, -0.9, -0.1),
    "arctan": (lambda a: np.arctan(a**3), -9, 9),
    "arccos": (np.arccos, -0.99, 0.99),
    "powers": (lambda a: a**-0.32 + a**1.5 + 2**a + a**-2, 0.1, 9),
    "quotient": (lambda a: (1 - a) / np.sqrt(2 + a * a), -5, 5),
}


@pytest.mark.parametrize("name", FUNCTIONS)
def test_value_and_slope_are_exact_to_rounding(name):
    function, low, high = FUNCTIONS[name]
    a = np.random.default_rng(0).uniform(low, high, 1003)
    formula = Elementwise({"f": function(A)})
    slope = function(a + 1e-30j).imag / 1e-30
    np.testing.assert_allclose(formula({"a": a})["f"], function(a), rtol=1e-14, atol=1e-15 * (name != "exp"))
    np.testing.assert_allclose(formula.tangent({"a": a}, {"a": 1.0})["f"], slope, rtol=1e-12, atol=1e-14)
    np.testing.assert_allclose(
        formula.adjoint({"a": a}, {"f": 1.0}, ("a",))["a"], slope, rtol=1e-12, atol=1e-14
    )


@pytest.mark.parametrize("length", [1, 7, 8, 19])
def test_the_adjoint_sums_over_broadcast_axes(length):
    rng = np.random.default_rng(1)
    a, b, seed = rng.normal(size=(3, 1, 1)), rng.normal(size=(4, length)), rng.normal(size=(3, 4, length))
    formula = Elementwise({"f": np.where((A > 0) | (B > 0), A * B, 0)})
    kept = seed * ((a > 0) | (b > 0))
    gradient = formula.adjoint({"a": a, "b": b}, {"f": seed}, ("a", "b"))
    np.testing.assert_allclose(gradient["a"], (kept * b).sum(axis=(1, 2), keepdims=True))
    np.testing.assert_allclose(gradient["b"], (kept * a).sum(axis=0))


def test_a_table_is_never_read_beyond_its_ends():
    formula = Elementwise({"f": LookupTable([10, 20, 30])[A]})
    assert list(formula({"a": [-1e300, 0, 1.9, 2, np.inf, np.nan]})["f"]) == [10, 10, 20, 30, 30, 10]


def test_tables_at_one_index_keep_their_own_entries_and_ends():
    tables = {"f": [1, 2, 3], "g": [4, 5], "h": [6, 7, 8], "i": [9, 10, 11]}
    index = np.array([2, 0, 1, 5, 1, 1, 0, 2, 1])
    found = Elementwise({name: LookupTable(values)[A] for name, values in tables.items()})({"a": index})
    for name, values in tables.items():
        np.testing.assert_array_equal(found[name], np.take(values, index, mode="clip"))


def test_an_adjoint_whose_constant_factors_cancel():
    a, b = np.array([0.5, 2.0]), np.array([3.0, -1.0])
    formula = Elementwise({"f": np.exp(A) * B + (3 * A - A * 3) - 0.5 * (2 * (A * A))})
    gradient = formula.adjoint({"a": a, "b": b}, {"f": 2.0}, ("a",))
    np.testing.assert_allclose(gradient["a"], 2 * (np.exp(a) * b - 2 * a), rtol=1e-14)


@pytest.mark.parametrize(
    "function",
    [
        lambda a: (a > 0) * a + (a <= -1),
        lambda a: np.where(a == 0, 5, a) + np.where(a != 2, 10, 0),
        lambda a: np.where(a, 1, 7),
        lambda a: np.where(np.logical_and(a > -2, ~(a > 1)), a, 9),
        lambda a: np.clip(a, None, 1) + np.clip(a, a_min=-1, a_max=None),
        lambda a: np.tanh(1000 * a),
    ],
    ids=["condition as number", "equality", "number as condition", "logic", "open clip", "steep tanh"],
)
def test_idioms_mean_what_they_do_in_numpy(function):
    a = np.array([-2.0, -1.0, 0.0, 0.5, 2.0])
    np.testing.assert_array_equal(Elementwise({"f": function(A)})({"a": a})["f"], function(a))


def test_what_cannot_be_recorded_is_refused_by_name():
    with pytest.raises(TypeError, match=r"np\.where"):
        max(A, 1.0)
    with pytest.raises(TypeError, match="cannot use sinh"):
        np.sinh(A)
    with pytest.raises(TypeError, match="cannot use interp"):
        np.interp(A, [0, 1], [0, 1])
    with pytest.raises(TypeError, match="use NumPy's functions"):
        math.exp(A)
