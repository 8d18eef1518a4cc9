"""Formulas of one turbine, compiled for whole arrays together with their exact partial derivatives."""

import math
from collections.abc import Callable, Mapping, Sequence

import numpy as np

from wfopt_mdao.flow.formula.derivative import tangent
from wfopt_mdao.flow.formula.elementwise import Elementwise
from wfopt_mdao.flow.formula.expression import Value, is_number, symbol, symbols
from wfopt_mdao.plant.validation import Array

Values = Mapping[str, Value]
_BAND = 0.025  # of the sum of two values: how close they are before a corner is rounded


def larger(a: Value, b: Value) -> Value:
    """The larger of two positive values, with a continuous slope: 1.25 % over at a tie, exact 5 % from it."""
    return np.maximum(a, b) + _rounding(a, b)


def smaller(a: Value, b: Value) -> Value:
    return np.minimum(a, b) - _rounding(a, b)


def _rounding(a: Value, b: Value) -> Value:
    band = _BAND * (a + b)
    return np.maximum(band - np.abs(a - b), 0.0) ** 2 / (4 * band)


class _Symbols(dict[str, Value]):
    def __missing__(self, name: str) -> Value:
        return symbol(name)


class Formula:
    """A function from named values to named values, element by element.

    `pairs` lists the (output, variable) whose partial derivative is not always zero.
    """

    def __init__(self, function: Callable[[Values], Values], variables: Sequence[str]) -> None:
        outputs = function(_Symbols())
        slopes = {
            (name, variable): slope
            for variable in variables
            for name, slope in zip(outputs, tangent(outputs.values(), {symbol(variable): 1.0}), strict=True)
            if not is_number(slope, 0)
        }
        self.outputs, self.pairs = tuple(outputs), tuple(slopes)
        self.inputs = tuple(found.tag for found in symbols(outputs.values()))
        self._values = Elementwise(outputs)
        self._slopes = Elementwise({" by ".join(pair): slope for pair, slope in slopes.items()})

    def __call__(self, inputs: Values) -> dict[str, Array]:
        return self._run(self._values, inputs)

    def partials(self, inputs: Values) -> dict[tuple[str, str], Array]:
        return dict(zip(self.pairs, self._run(self._slopes, inputs).values(), strict=True))

    def _run(self, formulas: Elementwise, inputs: Values) -> dict[str, Array]:
        # Flat rows of one length, and never of a single value: each way to broadcast is compiled anew.
        shape = np.broadcast(*(inputs[name] for name in self.inputs)).shape
        size = math.prod(shape)
        rows = np.ones((len(self.inputs), max(size, 2)))
        for row, name in zip(rows, self.inputs, strict=True):
            row[:size].reshape(shape)[...] = inputs[name]
        results = formulas(dict(zip(self.inputs, rows, strict=True)))
        return {name: result[:size].reshape(shape) for name, result in results.items()}
