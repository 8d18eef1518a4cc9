"""Formulas against NumPy's own arithmetic, and against slopes worked out by hand."""

import numpy as np
import pytest

from wfopt_mdao.formula.formulas import Formula


def _every_operation(given):
    a, b = given["a"], given["b"]
    return {
        "smooth": np.exp(-a) * np.log(b) + np.arctan(a / b) - np.sqrt(b),
        "branched": np.where(a < b, a * a, 3.0),
        "constant": 7.0,
        "copied": b,
    }


@pytest.mark.parametrize("shape", [(), (1,), (16,), (5, 7)])
def test_values_and_slopes_in_any_shape(shape):
    a, b = np.random.default_rng(0).uniform(0.5, 1.5, shape), 1.1
    formula = Formula(_every_operation, ("a", "b", "unused"))
    values, slopes = formula({"a": a, "b": b}), formula.partials({"a": a, "b": b})
    for name, expected in _every_operation({"a": a, "b": b}).items():
        assert values[name].shape == shape
        np.testing.assert_allclose(values[name], expected, rtol=1e-13)
    by_hand = {
        ("smooth", "a"): -np.exp(-a) * np.log(b) + b / (a * a + b * b),
        ("branched", "a"): np.where(a < b, 2 * a, 0.0),
        ("smooth", "b"): np.exp(-a) / b - a / (a * a + b * b) - 0.5 / np.sqrt(b),
        ("copied", "b"): 1.0,
    }
    assert formula.pairs == tuple(slopes) == tuple(by_hand)
    for pair, expected in by_hand.items():
        np.testing.assert_allclose(slopes[pair], expected, rtol=1e-12)


def test_an_unknown_operation_is_refused():
    with pytest.raises(TypeError, match="cannot use floor"):
        Formula(lambda given: {"steps": np.floor(given["a"])}, ("a",))
