"""The chain rule on recorded formulas. The results are formulas too, exact to rounding."""

from collections.abc import Callable, Collection, Iterable, Iterator, Mapping

import numpy as np

from wfopt_mdao.flow.formula.expression import Expression, Value, walk

# The slope of a result r with respect to each of its arguments. Other operations are piecewise constant.
_SLOPES: dict[str, Callable[..., tuple[Value, ...]]] = {
    "add": lambda r, a, b: (1.0, 1.0),
    "subtract": lambda r, a, b: (1.0, -1.0),
    "multiply": lambda r, a, b: (b, a),
    "negative": lambda r, a: (-1.0,),
    "variation": lambda r, a: (1.0,),
    "reciprocal": lambda r, a: (-(r * r),),
    "sqrt": lambda r, a: (np.where(a > 0, 0.5 / r, 0.0),),  # finite where a sum of squares is empty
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
    elif result.operation in _SLOPES:
        slopes = _SLOPES[result.operation](result, *result.arguments)
        for argument, slope in zip(result.arguments, slopes, strict=True):
            yield argument, lambda change, slope=slope: change * slope  # type: ignore[misc]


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
    weight: dict[Expression, Value] = dict.fromkeys(active, 0.0)
    for output, seed in seeds:
        if output in active:
            weight[output] += seed
    for result in reversed(active):
        if result not in inputs:
            for argument, carry in _links(result):
                if argument in active:
                    weight[argument] += carry(weight[result])
    return {name: weight[name] for name in inputs if name in active}
