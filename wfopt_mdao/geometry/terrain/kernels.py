"""Radial functions of q, the squared distance in widths, each with its first two derivatives by q.

The three RBFs are those of Reddy 2021, table 2, up to a constant factor.
"""

from collections.abc import Callable

import numpy as np

from wfopt_mdao.arrays import Array

Radial = tuple[Array, Array, Array]


def multiquadric(q: Array) -> Radial:
    root = np.sqrt(1 + q)
    slope = -0.5 / root
    return -root, slope, -0.5 * slope / (1 + q)  # negated, to be definite as the others are


def inverse_multiquadric(q: Array) -> Radial:
    inverse = 1 / (1 + q)
    value = np.sqrt(inverse)
    slope = -0.5 * value * inverse
    return value, slope, -1.5 * slope * inverse


def gaussian(q: Array) -> Radial:
    value = np.exp(-q)
    return value, -value, value


def bump(q: Array) -> Radial:
    """The weight of a leaf within its disc. It fades to zero at q = 1, with its first three derivatives."""
    rest = 1 - q
    square = rest * rest
    return square * square, -4 * square * rest, 12 * square


RBFS: dict[str, Callable[[Array], Radial]] = {
    "multiquadric": multiquadric,
    "inverse-multiquadric": inverse_multiquadric,
    "gaussian": gaussian,
}


def radial_sum(radial: Radial, weights: Array | float, u: Array, v: Array, width: Array, order: int) -> Array:
    """Rows z, z_x, z_y (and z_xx, z_xy, z_yy) of weighted radial functions, summed over the last axis.

    `u` and `v` (pairs, terms) are the offsets from their centres, in units of `width` (pairs).
    """
    value, slope, bend = radial
    slope = 2 * weights * slope
    rows = [(weights * value).sum(axis=1), _dot(slope, u) / width, _dot(slope, v) / width]
    if order == 2:
        bend, both = 4 * weights * bend, slope.sum(axis=1)
        seconds = both + _dot(bend * u, u), _dot(bend * u, v), both + _dot(bend * v, v)
        rows += [each / width**2 for each in seconds]
    return np.array(rows)


def _dot(a: Array, b: Array) -> Array:
    return np.einsum("pk,pk->p", a, b)
