"""Formulas of one turbine, run on whole arrays together with their exact partial derivatives."""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.formula.expression import Value, symbol
from wfopt_mdao.formula.tape import Tape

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
        self._tape = Tape(outputs.values())
        self.inputs, self.outputs = self._tape.inputs, tuple(outputs)
        self._variables = [variable for variable in variables if variable in self.inputs]
        self.pairs = tuple(
            (name, variable)
            for variable in variables
            for name, causes in zip(outputs, self._tape.causes, strict=True)
            if variable in causes
        )

    def __call__(self, inputs: Values) -> dict[str, Array]:
        return dict(zip(self.outputs, self._run(inputs, ())[:, 0], strict=True))

    def partials(self, inputs: Values) -> dict[tuple[str, str], Array]:
        slopes = self._run(inputs, self._variables)[:, 1:]
        return {
            (name, variable): slopes[self.outputs.index(name), self._variables.index(variable)]
            for name, variable in self.pairs
        }

    def _run(self, inputs: Values, variables: Sequence[str]) -> Array:
        rows = np.array(np.broadcast_arrays(*(inputs[name] for name in self.inputs)), dtype=float)
        results = self._tape.run(rows.reshape(len(rows), -1), variables)
        return results.reshape(results.shape[:2] + rows.shape[1:])
