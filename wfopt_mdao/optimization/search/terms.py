"""What a layout is worth besides its wakes: the ground under each turbine, and the cables between them.

Values are in units of one unwaked turbine's energy, and points in m from the border's origin.
"""

import math
from typing import NamedTuple

import numpy as np

from wfopt_mdao.jit import entry, inner
from wfopt_mdao.plant.validation import Array


class Terms(NamedTuple):
    """A network is priced as a shortest spanning tree, plus each turbine's share of a feeder."""

    worth: Array  # (columns, rows): what a turbine gains on each node of a grid; empty on even ground
    west: float
    south: float
    cell: float
    substations: Array  # (S, 2); empty where cables are free
    link: float  # the price of each m of the tree
    feeder: float  # the price of each m from a turbine to the nearest substation


@entry(allocates=True)
def terms_value(terms: Terms, points: Array, count: int, gradient: Array) -> float:
    """The terms of the first `count` points. Their gradient is added to `gradient`."""
    total = 0.0
    for i in range(count if len(terms.worth) or len(terms.substations) else 0):
        value, east, north = _alone(terms, points[i, 0], points[i, 1])
        total += value
        gradient[i, 0] += east
        gradient[i, 1] += north
    if not len(terms.substations):
        return total
    # Prim's algorithm. Each turbine outside the tree has its squared gap, and the point that it would join.
    gap, ends, parent = np.empty(count), np.empty((count, 2)), np.empty(count, np.int64)
    for i in range(count):
        hub, gap[i] = _nearest(terms.substations, len(terms.substations), points[i, 0], points[i, 1])
        ends[i, 0], ends[i, 1], parent[i] = terms.substations[hub, 0], terms.substations[hub, 1], -1
    for _ in range(count):
        new = 0
        for i in range(count):
            new = i if gap[i] < gap[new] else new
        length, gap[new] = math.sqrt(gap[new]) + 1e-9, math.inf
        total -= terms.link * length
        for k in range(2):
            pull = terms.link * (points[new, k] - ends[new, k]) / length
            gradient[new, k] -= pull
            if parent[new] >= 0:
                gradient[parent[new], k] += pull
        for i in range(count):
            squared = (points[i, 0] - points[new, 0]) ** 2 + (points[i, 1] - points[new, 1]) ** 2
            if squared < gap[i] < math.inf:
                gap[i], ends[i, 0], ends[i, 1], parent[i] = squared, points[new, 0], points[new, 1], new
    return total


@entry()
def added_value(terms: Terms, points: Array, count: int, x: float, y: float) -> float:
    """The terms that a turbine on this spot would add to the first `count` points."""
    value = _alone(terms, x, y)[0]
    if len(terms.substations):
        to_hub = _nearest(terms.substations, len(terms.substations), x, y)[1]
        value -= terms.link * math.sqrt(min(to_hub, _nearest(points, count, x, y)[1]))
    return value


@entry()
def add_values(terms: Terms, points: Array, count: int, spots: Array, gains: Array) -> None:
    """Add each spot's `added_value` to its gain."""
    for k in range(len(spots)):
        gains[k] += added_value(terms, points, count, spots[k, 0], spots[k, 1])


@inner()
def _nearest(points: Array, count: int, x: float, y: float) -> tuple[int, float]:
    """Which of the first `count` points is nearest, and its squared distance."""
    best, least = 0, math.inf
    for i in range(count):
        squared = (points[i, 0] - x) ** 2 + (points[i, 1] - y) ** 2
        if squared < least:
            best, least = i, squared
    return best, least


@inner()
def _alone(terms: Terms, x: float, y: float) -> tuple[float, float, float]:
    """The terms that no other turbine affects, and their derivatives by x and y."""
    value = east = north = 0.0
    if len(terms.worth):
        column, across, d_across = _weights((x - terms.west) / terms.cell, terms.worth.shape[0])
        row, along, d_along = _weights((y - terms.south) / terms.cell, terms.worth.shape[1])
        for i in range(3):
            for j in range(3):
                worth = terms.worth[column + i, row + j]
                value += worth * across[i] * along[j]
                east += worth * d_across[i] * along[j] / terms.cell
                north += worth * across[i] * d_along[j] / terms.cell
    if len(terms.substations):
        hub, squared = _nearest(terms.substations, len(terms.substations), x, y)
        length = math.sqrt(squared) + 1e-9
        value -= terms.feeder * length
        east -= terms.feeder * (x - terms.substations[hub, 0]) / length
        north -= terms.feeder * (y - terms.substations[hub, 1]) / length
    return value, east, north


@inner()
def _weights(place: float, nodes: int) -> tuple[int, tuple[float, ...], tuple[float, ...]]:
    """A quadratic B-spline's first node, its three weights, and their slopes."""
    place = min(max(place, 0.5), nodes - 1.5 - 1e-9)
    first = int(place - 0.5)
    t = place - 0.5 - first
    return first, ((1 - t) ** 2 / 2, 0.5 + t * (1 - t), t * t / 2), (t - 1, 1 - 2 * t, t)
