"""A recorded formula as a list of steps, which one cached kernel runs, with its slopes in forward mode.

A support's formulas have thousands of steps and run on a few dozen turbines. Compiling them to machine code,
as the flow's are, would take seconds in every process and save a fraction of a millisecond in each call.
"""

from collections.abc import Iterable, Sequence

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.formula.expression import Expression, Value, symbols, walk
from wfopt_mdao.jit import entry, inner

_OPERATIONS = (
    *("multiply", "add", "subtract", "negative", "reciprocal"),
    *("sqrt", "exp", "log", "arctan", "less", "select"),
)
_MULTIPLY, _ADD, _SUBTRACT, _NEGATIVE, _RECIPROCAL, _SQRT, _EXP, _LOG, _ARCTAN, _LESS, _SELECT = range(11)
_BLOCK = 16  # elements at a time, so that the registers stay in the processor's cache


class Tape:
    """Its registers hold the `inputs`, then the formulas' numbers, then the result of each step.

    `causes` has, for each formula, the inputs by which its slope is not always zero.
    """

    def __init__(self, formulas: Iterable[Value]) -> None:
        formulas = list(formulas)
        leaves = symbols(formulas)
        steps = [found for found in walk(formulas) if found.operation != "symbol"]
        if unknown := {step.operation for step in steps}.difference(_OPERATIONS):
            raise TypeError(f"a formula of costs cannot use {', '.join(sorted(unknown))}")
        operands = [*formulas, *(argument for step in steps for argument in step.arguments)]
        numbers = list(dict.fromkeys(each for each in operands if not isinstance(each, Expression)))
        register = {value: index for index, value in enumerate([*leaves, *numbers, *steps])}
        causes: dict[Value, set[str]] = {leaf: {leaf.tag} for leaf in leaves}
        rows = []  # the operation, and three registers; a step with fewer arguments repeats them
        for step in steps:
            rows.append([_OPERATIONS.index(step.operation), *(register[a] for a in (3 * step.arguments)[:3])])
            if step.operation != "less":
                causes[step] = set().union(*(causes.get(argument, ()) for argument in step.arguments))
        self.inputs: tuple[str, ...] = tuple(leaf.tag for leaf in leaves)
        self.causes = [causes.get(formula, set()) for formula in formulas]
        self._steps = np.array(rows, dtype=np.int64).reshape(-1, 4)
        self._numbers = np.array(numbers, dtype=float)
        self._outputs = np.array([register[formula] for formula in formulas], dtype=np.int64)

    def run(self, inputs: Array, variables: Sequence[str] = ()) -> Array:
        """For `inputs` (inputs, M): each formula's value and slopes, (formulas, 1 + variables, M)."""
        count, first = len(self.inputs), len(self.inputs) + len(self._numbers)
        registers = np.empty((first + len(self._steps), 1 + len(variables), _BLOCK))
        registers[:first] = 0.0
        registers[count:first, 0] = self._numbers[:, None]
        for k, name in enumerate(variables, 1):
            registers[self.inputs.index(name), k] = 1.0
        results = np.empty((len(self._outputs), 1 + len(variables), inputs.shape[1]))
        for start in range(0, inputs.shape[1], _BLOCK):
            size = min(_BLOCK, inputs.shape[1] - start)
            registers[:count, 0, :size] = inputs[:, start : start + size]
            run_steps(self._steps, registers, size)
            results[..., start : start + size] = registers[self._outputs, :, :size]
        return results


@entry()
def run_steps(steps: Array, registers: Array, size: int) -> None:
    """Fill the last registers, one for each step, in their first `size` elements."""
    for index in range(len(steps)):
        operation, a, b, c = steps[index, 0], steps[index, 1], steps[index, 2], steps[index, 3]
        result = len(registers) - len(steps) + index
        for m in range(size):
            if operation == _SELECT:
                chosen = b if registers[a, 0, m] else c
                for k in range(registers.shape[1]):
                    registers[result, k, m] = registers[chosen, k, m]
            else:
                registers[result, 0, m], by_a, by_b = _operate(
                    operation, registers[a, 0, m], registers[b, 0, m]
                )
                for k in range(1, registers.shape[1]):
                    registers[result, k, m] = by_a * registers[a, k, m] + by_b * registers[b, k, m]


@inner(inline="always")
def _operate(operation: int, a: float, b: float) -> tuple[float, float, float]:
    """The result, and its slopes by `a` and by `b`."""
    if operation == _MULTIPLY:
        return a * b, b, a
    if operation == _ADD:
        return a + b, 1.0, 1.0
    if operation == _SUBTRACT:
        return a - b, 1.0, -1.0
    if operation == _NEGATIVE:
        return -a, -1.0, 0.0
    if operation == _RECIPROCAL:
        return 1 / a, -1 / (a * a), 0.0
    if operation == _SQRT:
        return np.sqrt(a), 0.5 / np.sqrt(a) if a > 0 else 0.0, 0.0  # finite where a sum of squares is empty
    if operation == _EXP:
        return np.exp(a), np.exp(a), 0.0
    if operation == _LOG:
        return np.log(a), 1 / a, 0.0
    if operation == _ARCTAN:
        return np.arctan(a), 1 / (1 + a * a), 0.0
    return 1.0 if a < b else 0.0, 0.0, 0.0
