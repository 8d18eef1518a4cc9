"""Arithmetic in place on (N, 2) arrays. Numba compiles these loops far sooner than NumPy's expressions."""

import math

from wfopt_mdao.arrays import Array
from wfopt_mdao.jit import inner


@inner()
def copy(source: Array, target: Array, count: int) -> None:
    """The first `count` rows."""
    for i in range(count):
        target[i, 0], target[i, 1] = source[i, 0], source[i, 1]


@inner(fastmath={"reassoc", "contract"})
def dot(a: Array, b: Array) -> float:
    total = 0.0
    for i in range(len(a)):
        total += a[i, 0] * b[i, 0] + a[i, 1] * b[i, 1]
    return total


@inner()
def combine(target: Array, keep: float, source: Array, add: float) -> None:
    """target = keep * target + add * source."""
    for i in range(len(target)):
        target[i, 0] = keep * target[i, 0] + add * source[i, 0]
        target[i, 1] = keep * target[i, 1] + add * source[i, 1]


@inner()
def project(projectors: Array, vectors: Array) -> None:
    """Multiply each row by its symmetric matrix. `projectors` (N, 3) holds their xx, xy and yy."""
    for i in range(len(vectors)):
        x, y = vectors[i, 0], vectors[i, 1]
        vectors[i, 0] = projectors[i, 0] * x + projectors[i, 1] * y
        vectors[i, 1] = projectors[i, 1] * x + projectors[i, 2] * y


@inner()
def longest(vectors: Array) -> float:
    """The length of the longest row."""
    most = 0.0
    for i in range(len(vectors)):
        most = max(most, vectors[i, 0] ** 2 + vectors[i, 1] ** 2)
    return math.sqrt(most)
