"""Record a formula by calling it with symbols in place of arrays.

A symbol answers to arithmetic, comparisons, `np.where`, `np.clip` and the ufuncs of `UFUNCS`. Equal
subexpressions are one object, so each is computed once however often a formula spells it.
"""

from collections.abc import Callable, Hashable, Iterable, Mapping
from functools import partial, reduce
from threading import RLock
from typing import Any
from weakref import WeakValueDictionary

import numpy as np
from numpy.lib.mixins import NDArrayOperatorsMixin

Value = Any  # a number, an array or an Expression: a formula serves all three
TINY = 1e-60  # the least base of a fractional power, so that its logarithm and slope stay finite
CONDITIONS = ("less", "less_equal", "equal", "and", "or")  # the operations that give true or false
USUAL = "usually true"  # the tag of a comparison that `usually` has marked


class Expression(NDArrayOperatorsMixin):
    """An operation on other expressions and numbers. `tag` names a symbol, or holds a look-up's table."""

    __slots__ = ("__weakref__", "arguments", "operation", "tag")
    __hash__ = object.__hash__

    def __init__(self, operation: str, arguments: tuple[Value, ...], tag: Any) -> None:
        self.operation, self.arguments, self.tag = operation, arguments, tag

    # Between two expressions these test identity, for use as keys; a formula compares two with np.equal.
    def __eq__(self: Value, other: Value) -> Value:
        return np.equal(self, other) if isinstance(other, int | float) else self is other

    def __ne__(self: Value, other: Value) -> Value:
        return np.not_equal(self, other) if isinstance(other, int | float) else self is not other

    def __deepcopy__(self, _: object) -> "Expression":
        return self  # equal expressions must stay one object

    def __float__(self) -> float:
        raise TypeError("a formula's variable is no number for `math` or `float`; use NumPy's functions")

    def __bool__(self) -> bool:
        raise TypeError(
            "a formula cannot branch on a variable with `if`, `and`, `or`, `min` or `max`; use np.where"
        )

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *operands: Value, **_: Any) -> Value:
        # `out` is dropped, so that `a += b` rebinds `a` as it does for a float.
        if method != "__call__" or ufunc not in UFUNCS:
            raise _unknown(ufunc)
        return UFUNCS[ufunc](*map(_as_condition if ufunc in _LOGICAL else _as_number, operands))

    def __array_function__(self, function: Callable, _types: Any, operands: tuple, options: Any) -> Value:
        if function is np.where:
            return _select(_as_condition(operands[0]), *map(_as_number, operands[1:]))
        if function is np.clip:
            return _clip(*operands, **{name.removeprefix("a_"): value for name, value in options.items()})
        raise _unknown(function)


class LookupTable:
    """Numbers that a formula reads by a computed index. An index beyond either end reads that end."""

    def __init__(self, values: Value) -> None:
        self.values = np.array(values, dtype=float)
        self._hash = hash(self.values.tobytes())

    def __hash__(self) -> int:
        return self._hash

    def __eq__(self, other: object) -> bool:
        return other is self or (type(other) is LookupTable and np.array_equal(self.values, other.values))

    def _is_constant(self) -> bool:
        return bool(np.all(self.values == self.values[0]))

    def __getitem__(self, index: Value) -> Value:
        if self._is_constant():
            return float(self.values[0])
        if isinstance(index, Expression):
            return node("take", index, tag=self)
        return self.values.take(np.asarray(index).astype(int), mode="clip")


class LiveTable(LookupTable):
    """One whose `values` may be overwritten in place.

    Code that is already compiled then reads the new ones.
    """

    __hash__ = object.__hash__

    def __init__(self, values: Value) -> None:
        self.rows = np.column_stack([values, values]).astype(float)  # compiled code reads entries in pairs
        self.values = self.rows[:, 0]

    def __eq__(self, other: object) -> bool:
        return self is other

    def _is_constant(self) -> bool:
        return False


_known: WeakValueDictionary[tuple, Expression] = WeakValueDictionary()
# Without it two threads could each make the same symbol, and a derivative by one would miss the other.
_known_lock = RLock()


def node(operation: str, *arguments: Value, tag: Hashable = None) -> Expression:
    key = (operation, tag, *((id(a),) if isinstance(a, Expression) else a for a in arguments))
    with _known_lock:
        return _known.setdefault(key, Expression(operation, arguments, tag))


def symbol(name: Hashable) -> Expression:
    return node("symbol", tag=name)


def walk(roots: Iterable[Value], slopes: bool = True) -> list[Expression]:
    """Every expression that the roots need, each after its arguments. Their values need no `slopes`."""
    done: dict[Expression, None] = {}
    stack = [root for root in roots if isinstance(root, Expression)][::-1]
    while stack:
        arguments = stack[-1].arguments[: None if slopes or stack[-1].operation != "sloped" else 1]
        waiting = [a for a in arguments if isinstance(a, Expression) and a not in done]
        if waiting:
            stack.extend(waiting[::-1])
        else:
            done[stack.pop()] = None
    return list(done)


def symbols(roots: Iterable[Value]) -> list[Expression]:
    return [found for found in walk(roots) if found.operation == "symbol"]


def substitute(roots: Iterable[Value], replacements: Mapping[Expression, Value]) -> list[Value]:
    """The roots, with some of their subexpressions replaced by others, less the terms that this cancels."""
    roots = list(roots)
    new = dict(replacements)
    for old in walk(roots):
        if old not in new:
            build = _FOLDING.get(old.operation) or partial(node, old.operation, tag=old.tag)
            new[old] = build(*(new.get(a, a) for a in old.arguments))
    return [new.get(root, root) for root in roots]


def sloped(value: Value, *slopes: tuple[Value, Value]) -> Value:
    """`value`, with these (variable, slope) as its only derivatives, as for a look-up or a series."""
    known = [pair for pair in slopes if isinstance(pair[0], Expression)]
    return node("sloped", value, *(part for pair in known for part in pair)) if known else value


def usually(comparison: Value) -> Value:
    """The comparison, marked as almost always true. Compiled code then has a short way for when it is."""
    if not isinstance(comparison, Expression):
        return comparison
    return node(comparison.operation, *comparison.arguments, tag=USUAL)


def is_number(value: Value, number: float) -> bool:
    return not isinstance(value, Expression) and np.ndim(value) == 0 and value == number


def _unknown(function: Callable) -> TypeError:
    known = ", ".join(sorted(ufunc.__name__ for ufunc in UFUNCS))
    return TypeError(f"a formula cannot use {function.__name__}; it has where, clip, {known}")


def _as_number(value: Value) -> Value:
    """As in NumPy, a condition counts as 1 or 0."""
    if not isinstance(value, Expression):
        return float(value)
    return _select(value, 1.0, 0.0) if value.operation in CONDITIONS else value


def _as_condition(value: Value) -> Value:
    """As in NumPy, a number is true unless it is 0."""
    return value != 0 if isinstance(value, Expression) and value.operation not in CONDITIONS else value


def _clip(a: Value, min: Value = None, max: Value = None) -> Value:
    a = a if min is None else np.maximum(a, min)
    return a if max is None else np.minimum(a, max)


def _add(a: Value, b: Value) -> Value:
    return b if is_number(a, 0) else a if is_number(b, 0) else node("add", a, b)


def _subtract(a: Value, b: Value) -> Value:
    return a if is_number(b, 0) else -b if is_number(a, 0) else node("subtract", a, b)


def _multiply(a: Value, b: Value) -> Value:
    if is_number(a, 0) or is_number(b, 0):
        return 0.0
    return b if is_number(a, 1) else a if is_number(b, 1) else node("multiply", a, b)


def _divide(a: Value, b: Value) -> Value:
    # Through the reciprocal, so that all quotients by b, and their derivatives, share one division.
    return a * (node("reciprocal", b) if isinstance(b, Expression) else 1 / b)


def _power(base: Value, exponent: Value) -> Value:
    if not isinstance(exponent, Expression):
        if exponent < 0:
            return 1 / _power(base, -exponent)
        if (2 * exponent).is_integer() and exponent <= 8:
            whole = reduce(_multiply, [base] * int(exponent), 1.0)
            return whole if exponent.is_integer() else whole * np.sqrt(base)
        if exponent.is_integer():  # the base may be negative, so no logarithm will do
            return _power(base * base, exponent // 2) * _power(base, exponent % 2)
    return np.exp(exponent * np.log(np.maximum(base, TINY)))


def _select(condition: Value, yes: Value, no: Value) -> Value:
    if not isinstance(condition, Expression):
        return yes if condition else no
    if yes is no or (not isinstance(no, Expression) and is_number(yes, no)):
        return yes
    return node("select", condition, yes, no)


def _logical(operation: str, neutral: bool) -> Callable[[Value, Value], Value]:
    """`neutral` is the constant that leaves the other operand as it is."""

    def combine(a: Value, b: Value) -> Value:
        if not isinstance(a, Expression):
            a, b = b, a
        if isinstance(b, Expression):
            return node(operation, a, b)
        return a if bool(b) == neutral else not neutral

    return combine


def _primitive(operation: str) -> Callable[..., Value]:
    return lambda *arguments: node(operation, *arguments)


_LOGICAL: dict[np.ufunc, Callable[..., Value]] = {
    **dict.fromkeys((np.bitwise_and, np.logical_and), _logical("and", True)),
    **dict.fromkeys((np.bitwise_or, np.logical_or), _logical("or", False)),
    **dict.fromkeys((np.invert, np.logical_not), lambda a: np.equal(a, 0)),
}
UFUNCS: dict[np.ufunc, Callable[..., Value]] = {
    **_LOGICAL,
    np.add: _add,
    np.subtract: _subtract,
    np.multiply: _multiply,
    np.divide: _divide,
    np.power: _power,
    np.square: lambda a: a * a,
    np.hypot: lambda a, b: np.sqrt(a * a + b * b),
    np.absolute: lambda a: np.maximum(a, -a),
    np.maximum: lambda a, b: _select(a > b, a, b),
    np.minimum: lambda a, b: _select(a < b, a, b),
    np.radians: lambda a: a * (np.pi / 180),
    np.degrees: lambda a: a * (180 / np.pi),
    np.tan: lambda a: np.sin(a) / np.cos(a),
    np.tanh: lambda a: 1 - 2 / (np.exp(2 * a) + 1),
    np.arcsin: lambda a: 2 * np.arctan(a / (1 + np.sqrt(1 - a * a))),
    np.arccos: lambda a: np.pi / 2 - np.arcsin(a),
    np.greater: lambda a, b: node("less", b, a),
    np.greater_equal: lambda a, b: node("less_equal", b, a),
    np.not_equal: lambda a, b: ~np.equal(a, b),
    **{
        ufunc: _primitive(ufunc.__name__)
        for ufunc in (
            *(np.negative, np.sqrt, np.exp, np.log, np.sin, np.cos, np.arctan, np.floor),
            *(np.less, np.less_equal, np.equal),
        )
    },
}
# The operations that `substitute` may find cancelled by a constant.
_FOLDING: dict[str, Callable[..., Value]] = {
    "add": _add,
    "subtract": _subtract,
    "multiply": _multiply,
    "negative": lambda a: -a,
    "select": _select,
    "and": UFUNCS[np.bitwise_and],
    "or": UFUNCS[np.bitwise_or],
}
