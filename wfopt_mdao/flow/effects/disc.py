"""Means over a rotor's disc: by quadrature, and in closed form for top-hat and Gaussian wakes.

A disc of radius zero is a point, and its mean is the value there.
"""

from collections.abc import Callable
from math import cos, factorial, pi, sin, sqrt

import numpy as np

from wfopt_mdao.formula.expression import Value, sloped, usually

Nodes = tuple[tuple[float, float, float], ...]  # y and z in radii, and a weight

NARROWEST = 0.25  # the least σ, in radii of the disc, for which `gaussian_mean` is exact
_TERMS = 32  # leave less than 1e-11 at that width, and less than rounding from σ = 0.3 radii on
_WIDE, _FEW_TERMS = 2.0, 16  # below that R²/2σ², so many leave less than 1e-11 too
_LEAST = 1e-9  # m


def _ring(count: int, radius: float, weight: float, start: float = 0.0) -> Nodes:
    angles = (start + 2 * pi * k / count for k in range(count))
    # Rounded, so that nodes at one height share their terms.
    return tuple((round(radius * cos(a), 14), round(radius * sin(a), 14), weight) for a in angles)


# Abramowitz and Stegun 1964, 25.4.61: exact for polynomials of degree 3, 5 and 9.
QUADRATURES: dict[str, Nodes] = {
    "center": ((0.0, 0.0, 1.0),),
    "disc-4": _ring(4, sqrt(1 / 2), 1 / 4, start=pi / 4),
    "disc-7": ((0.0, 0.0, 1 / 4), *_ring(6, sqrt(2 / 3), 1 / 8)),
    "disc-21": (
        (0.0, 0.0, 1 / 9),
        *_ring(10, sqrt((6 - sqrt(6)) / 10), (16 + sqrt(6)) / 360),
        *_ring(10, sqrt((6 + sqrt(6)) / 10), (16 - sqrt(6)) / 360),
    ),
}


def quadrature(rule: str, field: Callable[[Value, Value], Value], y: Value, z: Value, radius: Value) -> Value:
    """The mean of `field(y, z)` over the disc around (y, z)."""
    return sum(weight * field(y + a * radius, z + b * radius) for a, b, weight in QUADRATURES[rule])


def grid_points(
    height: Value, diameter: Value, shear: float
) -> tuple[list[tuple[Value, Value, Value]], Value]:
    """FLORIS's nine points.

    Each has its y, its z, and its speed over the cubic mean. That mean over the hub's speed comes last.
    """
    offsets = [step * diameter / 4 if step else 0.0 for step in (-1, 0, 1)]
    speeds = [(1 + z / height) ** shear if shear else 1.0 for z in offsets]
    mean = cubic_mean(speeds)
    return [(y, z, speed / mean) for y in offsets for z, speed in zip(offsets, speeds, strict=True)], mean


def cubic_mean(speeds: list[Value]) -> Value:
    return speeds[0] if len(speeds) == 1 else (sum(speed**3 for speed in speeds) / len(speeds)) ** (1 / 3)


def covered(wake: Value, distance: Value, radius: Value) -> Value:
    """The share of a disc that lies in a circle of radius `wake`, whose centre is `distance` away."""
    # Heron's factors of the triangle between the two centres and a point where the circles cross.
    gaps = (wake + radius - distance, distance + wake - radius, distance - wake + radius)
    crossing = (gaps[0] > _LEAST) & (gaps[1] > _LEAST) & (gaps[2] > _LEAST)
    apart, past_disc, past_wake = (np.maximum(gap, _LEAST) for gap in gaps)
    kite = 0.5 * np.sqrt(apart * past_disc * past_wake * (wake + radius + distance))
    half = 0.5 * apart / kite  # times a gap, the tangent of a quarter of a sector's angle
    sectors = 2 * (wake**2 * np.arctan(half * past_wake) + radius**2 * np.arctan(half * past_disc))
    square = np.maximum(radius, _LEAST) ** 2
    nested = np.where(gaps[0] > _LEAST, np.minimum(wake**2 / square, 1.0), 0.0)
    return np.where(crossing, (sectors - kite) / (np.pi * square), nested)


def gaussian_mean(variance: Value, squared_distance: Value, radius: Value) -> Value:
    """The mean of a round Gaussian of peak 1 over a disc.

    With a = R²/2σ² and b = d²/2σ², it is exp(-a - b) Σ_j a^j/(j + 1)! Σ_{k ≤ j} b^k/k!. A wake too narrow
    for the series is spread to the `NARROWEST` width, keeping its integral.
    """
    is_wide = usually(radius**2 < 2 * _WIDE * variance)
    spread = np.where(is_wide, variance, np.maximum(variance, (NARROWEST * radius) ** 2))
    a = 0.5 * radius**2 / spread
    b = np.minimum(0.5 * squared_distance / spread, 150.0)  # nil beyond, where the powers would overflow
    short, whole = _series(a, b, _FEW_TERMS), _series(a, b, _TERMS)
    mean, rim, cross = (np.exp(-a - b) * np.where(is_wide, *both) for both in zip(short, whole, strict=True))
    # The integral, a times the mean, grows with a by the mean on the rim. A point has no slope by its size.
    by_a = (rim - mean) / np.maximum(a, _LEAST)
    return np.where(is_wide, 1.0, variance / spread) * sloped(mean, (a, by_a), (b, -cross))


def _series(a: Value, b: Value, terms: int) -> tuple[Value, Value, Value]:
    """By Horner's rule: the double sum, and the Bessel functions I₀(2√ab) and I₁(2√ab) / √ab."""
    product, inner, total, rim, cross = a * b, 0.0, 0.0, 0.0, 0.0
    for k in range(terms, -1, -1):
        inner = inner * a + 1 / factorial(k + 1)
        total = total * product + inner / factorial(k)
        rim = rim * product + 1 / factorial(k) ** 2
        cross = cross * product + 1 / (factorial(k) * factorial(k + 1))
    return total, rim, cross
