"""Distances between turbines. A list of pairs is an integer array (P, 2)."""

import math

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy.spatial import KDTree

from wfopt_mdao.arrays import Array
from wfopt_mdao.geometry.boundary import coordinates

Pairs = NDArray[np.intp]

_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))


def all_pairs(count: int) -> Pairs:
    """Every pair of `count` turbines, in the order of `np.triu_indices`."""
    return np.column_stack(np.triu_indices(count, 1))


def pair_distances(
    x: ArrayLike, y: ArrayLike, pairs: Pairs | None = None, metric: Array | None = None
) -> tuple[Array, Array, Array]:
    """Each pair's distance, and its derivatives by the x and y of the pair's first turbine.

    Those by the second are their negatives. Two turbines on one spot have no direction between them, so
    they get one from their numbers: each pair another, so that a heap spreads over the plane.
    With a `metric` (2, 2), distances are those of `points @ metric`.
    """
    x, y = coordinates(x, y)
    first, second = (all_pairs(x.size) if pairs is None else pairs).T
    dx, dy = x[first] - x[second], y[first] - y[second]
    if metric is not None:
        dx, dy = metric.T @ np.array([dx, dy])
    distance = length = np.sqrt(dx * dx + dy * dy)
    if not distance.all():
        same = distance == 0
        # As if turbine k stood a hair's breadth away, at k golden angles round a circle.
        offset = np.exp(1j * _GOLDEN_ANGLE * first[same]) - np.exp(1j * _GOLDEN_ANGLE * second[same])
        length = distance.copy()
        dx[same], dy[same], length[same] = offset.real, offset.imag, np.abs(offset)
    if metric is not None:
        dx, dy = metric @ np.array([dx, dy])
    return distance, dx / length, dy / length


def near_pairs(x: ArrayLike, y: ArrayLike, within: float) -> Pairs:
    """The pairs at most `within` apart, in the order of `all_pairs`."""
    pairs = KDTree(np.column_stack(coordinates(x, y))).query_pairs(within, output_type="ndarray")
    return pairs[np.lexsort((pairs[:, 1], pairs[:, 0]))]


def spacing_violations(x: ArrayLike, y: ArrayLike, minimum: float) -> tuple[Pairs, Array]:
    """The pairs closer than `minimum`, and by how much each falls short."""
    pairs = near_pairs(x, y, minimum)
    shortfall = minimum - pair_distances(x, y, pairs)[0]
    return pairs[shortfall > 0], shortfall[shortfall > 0]


def closest_pairs(points: Array, count: int, own: int | None = None) -> Pairs:
    """The `count` closest pairs (count, 2), each with its lower index first, and that one below `own`."""
    if not count:
        return all_pairs(0)
    x, y = points.T
    within = max(np.median(KDTree(points).query(points, 2)[0][:, 1]), 1.0)
    while True:
        pairs = near_pairs(x, y, within)
        if len(pairs := pairs[pairs[:, 0] < (own or len(points))]) >= count:
            break
        within *= 1.5
    return pairs[np.argsort(pair_distances(x, y, pairs)[0], kind="stable")[:count]]
