"""Elementary functions as short series, accurate to rounding.

A call to the C library would handle one number at a time; arithmetic handles a whole vector.
"""

from collections.abc import Callable, Sequence
from math import factorial

import numpy as np
from numpy.polynomial import Chebyshev, Polynomial

from wfopt_mdao.formula.expression import Value, node

_ROUNDER = 1.5 * 2.0**52  # adding it rounds to a whole number, which then fills the low bits
_LOG2_HIGH = 0.693145751953125  # short enough that its whole multiples are exact
_LOG2_LOW = 1.42860682030941723212e-6


def _polynomial(x: Value, coefficients: Sequence[float]) -> Value:
    """Even and odd powers apart, which halves the chain of dependent operations."""
    square, even, odd = x * x, 0.0, 0.0
    for coefficient in coefficients[::2][::-1]:
        even = even * square + coefficient
    for coefficient in coefficients[1::2][::-1]:
        odd = odd * square + coefficient
    return even + odd * x


def _economized(coefficients: Sequence[float], radius: float, degree: int) -> list[float]:
    """Fewer terms that do as well within the radius: the series less its highest Chebyshev components."""
    series = Polynomial(coefficients)
    highest = series.convert([-radius, radius], Chebyshev)
    highest.coef[: degree + 1] = 0
    return (series - highest.convert(kind=Polynomial)).coef[: degree + 1].tolist()


_EXP = _economized([1 / factorial(n) for n in range(13)], np.log(2) / 2, 10)


def _exp(x: Value) -> Value:
    x = np.clip(x, -200.0, 700.0)  # e^-200 is nil, and its cube is still no slow subnormal number
    shifted = x * (1 / np.log(2)) + _ROUNDER
    whole = shifted - _ROUNDER
    rest = x - whole * _LOG2_HIGH - whole * _LOG2_LOW
    return node("scale", _polynomial(rest, _EXP), shifted)


def _log(x: Value) -> Value:
    """For x > 0, from x = m 2^e with m near 1, and log m = 2 artanh((m - 1) / (m + 1))."""
    mantissa = node("mantissa", x)
    ratio = (mantissa - 1) / (mantissa + 1)
    series = _polynomial(ratio * ratio, [2 / (2 * n + 1) for n in range(10)])
    return node("exponent", x) * np.log(2) + ratio * series


def _half_turns(x: Value) -> tuple[Value, Value]:
    """x brought within a right angle of zero, and the sign that this gives its sine and cosine."""
    turns = np.floor(x * (1 / np.pi) + 0.5)
    return x - turns * np.pi, 1 - 2 * (turns - 2 * np.floor(turns * 0.5))


def _sin(x: Value) -> Value:
    x, sign = _half_turns(x)
    return sign * x * _polynomial(x * x, [(-1) ** n / factorial(2 * n + 1) for n in range(11)])


def _cos(x: Value) -> Value:
    x, sign = _half_turns(x)
    return sign * _polynomial(x * x, [(-1) ** n / factorial(2 * n) for n in range(11)])


_EIGHTH = 2**0.5 - 1  # the tangent of an eighth of a half turn
_ARCTAN = _economized([(n % 2 == 0) * (-1) ** (n // 2) / (n + 1) for n in range(41)], _EIGHTH, 20)[::2]


def _arctan(x: Value) -> Value:
    """From the nearest of 0°, 45° and 90°, which takes one division."""
    size = np.abs(x)
    low, high = size < _EIGHTH, size > 1 / _EIGHTH

    def either(*values: Value) -> Value:
        return np.where(low, values[0], np.where(high, values[2], values[1]))

    rest = either(size, size - 1, -1.0) / either(1.0, size + 1, size)
    angle = either(0.0, np.pi / 4, np.pi / 2) + rest * _polynomial(rest * rest, _ARCTAN)
    return np.where(x < 0, -angle, angle)


SERIES: dict[str, Callable[[Value], Value]] = {
    "exp": _exp,
    "log": _log,
    "sin": _sin,
    "cos": _cos,
    "arctan": _arctan,
}
