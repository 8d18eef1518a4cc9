"""The chain rule on recorded formulas. The results are formulas too, exact to rounding."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping
from functools import partial

import numpy as np

from wfopt_mdao.formula.expression import Expression, Value, is_number, walk

_Scaled = tuple[float, Value]  # a number times a formula

# The slope of a result r with respect to each of its arguments. Other operations are piecewise constant.
_SLOPES: dict[str, Callable[..., tuple[Value, ...]]] = {
    "add": lambda r, a, b: (1.0, 1.0),
    "subtract": lambda r, a, b: (1.0, -1.0),
    "multiply": lambda r, a, b: (b, a),
    "negative": lambda r, a: (-1.0,),
    "reciprocal": lambda r, a: (-1.0 * (r * r),),
    "sqrt": lambda r, a: (0.5 * np.where(a > 0, 1 / r, 0.0),),  # finite where a sum of squares is empty
    "exp": lambda r, a: (r,),
    "log": lambda r, a: (1 / a,),
    "sin": lambda r, a: (np.cos(a),),
    "cos": lambda r, a: (-np.sin(a),),
    "arctan": lambda r, a: (1 / (1 + a * a),),
}


def _links(result: Expression) -> Iterator[tuple[Value, Callable[[Value], Value]]]:
    """Each argument, with the map that carries a change between it and the result, either way."""
    if result.operation == "select":
        condition, yes, no = result.arguments
        yield yes, lambda change: np.where(condition, change, 0.0)
        yield no, lambda change: np.where(condition, 0.0, change)
    elif result.operation == "sloped":
        for variable, slope in zip(result.arguments[1::2], result.arguments[2::2], strict=True):
            yield variable, partial(_times, slope)
    elif result.operation in _SLOPES:
        slopes = _SLOPES[result.operation](result, *result.arguments)
        for argument, slope in zip(result.arguments, slopes, strict=True):
            yield argument, partial(_times, slope)


def _times(slope: Value, change: Value) -> Value:
    factor, formula = _scaled(1.0, slope)
    return factor * (change * formula)


def varying(outputs: Iterable[Value], inputs: Collection[Expression]) -> dict[Expression, None]:
    """The expressions under the outputs that have a derivative with respect to the inputs, in order."""
    found: dict[Expression, None] = {}
    for result in walk(outputs):
        if result in inputs or any(argument in found for argument, _ in _links(result)):
            found[result] = None
    return found


def tangent(outputs: Iterable[Value], seeds: Mapping[Expression, Value]) -> list[Value]:
    """The change of each output, given the change of each input."""
    outputs = list(outputs)
    change = dict(seeds)
    for result in varying(outputs, seeds):
        if result not in seeds:
            change[result] = sum(carry(change[a]) for a, carry in _links(result) if a in change)
    return [change.get(output, 0.0) for output in outputs]


def adjoint(seeds: Iterable[tuple[Value, Value]], inputs: Collection[Expression]) -> dict[Expression, Value]:
    """The gradient of the sum of weight × output over the (output, weight) seeds, where it is not zero."""
    seeds = list(seeds)
    active = varying((output for output, _ in seeds), inputs)
    # Each weight is a number times a formula. The numbers are multiplied here, and not by compiled code.
    weight: dict[Expression, _Scaled] = dict.fromkeys(active, (1.0, 0.0))
    for output, seed in seeds:
        if output in active:
            weight[output] = _sum(weight[output], (1.0, seed))
    for result in reversed(active):
        if result not in inputs:
            factor, formula = weight[result]
            for argument, carry in _links(result):
                if argument in active:
                    weight[argument] = _sum(weight[argument], _scaled(factor, carry(formula)))
    return {name: weight[name][0] * weight[name][1] for name in inputs if name in active}


def _scaled(factor: float, formula: Value) -> _Scaled:
    """The same product, with the formula's own constant factor moved into the number."""
    if isinstance(formula, Expression) and formula.operation == "multiply":
        a, b = formula.arguments
        if not isinstance(a, Expression) or not isinstance(b, Expression):
            return (factor * b, a) if isinstance(a, Expression) else (factor * a, b)
    return factor, formula


def _sum(one: _Scaled, other: _Scaled) -> _Scaled:
    (a, first), (b, second) = one, other
    if is_number(first, 0):
        return other
    return (a + b, first) if first is second else (a, first + b / a * second) if a else other
