"""What a layout is worth besides its wakes: the ground, the cables, and sums that have a limit.

Values are in units of one unwaked turbine's energy, and points in m from the border's origin.
"""

import math
from typing import NamedTuple

import numpy as np

from wfopt_mdao.jit import entry, inner
from wfopt_mdao.plant.validation import Array

_STIFFNESS = 6.0  # for each squared rotor diameter by which a sum is broken


class Terms(NamedTuple):
    """A network is priced as a shortest spanning tree, plus each turbine's share of a feeder."""

    worth: Array  # (columns, rows): what a turbine gains on each node of a grid; empty on even ground
    west: float
    south: float
    cell: float
    substations: Array  # (S, 2); empty where cables are free
    link: float  # the price of each m of the tree
    feeder: float  # the price of each m from a turbine to the nearest substation
    loads: Array = np.empty((0, 0, 0))  # (columns, rows, K), on the same grid
    limits: Array = np.empty(0)  # (K), of their sums over the turbines


@entry(allocates=True)
def terms_value(terms: Terms, points: Array, count: int, gradient: Array) -> float:
    """The terms of the first `count` points. Their gradient is added to `gradient`."""
    total = -_overload(terms, points, count, gradient) if len(terms.limits) else 0.0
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


@entry(allocates=True)
def add_values(terms: Terms, points: Array, count: int, spots: Array, gains: Array) -> None:
    """Add to each spot's gain the terms that a turbine there would add to the first `count` points."""
    excess, load = _excess(terms, points, count), np.empty((3, len(terms.limits)))
    for k in range(len(spots)):
        x, y = spots[k, 0], spots[k, 1]
        gains[k] += _alone(terms, x, y)[0]
        if len(terms.substations):
            to_hub = _nearest(terms.substations, len(terms.substations), x, y)[1]
            gains[k] -= terms.link * math.sqrt(min(to_hub, _nearest(points, count, x, y)[1]))
        _load(terms, x, y, load)
        for row in range(len(excess)):
            gains[k] -= _STIFFNESS / 2 * (max(excess[row] + load[0, row], 0) ** 2 - max(excess[row], 0) ** 2)


@inner(allocates=True)
def _overload(terms: Terms, points: Array, count: int, gradient: Array) -> float:
    """The penalty on the sums that are broken. Its gradient is subtracted from `gradient`."""
    excess, load, total = _excess(terms, points, count), np.empty((3, len(terms.limits))), 0.0
    for row in range(len(excess)):
        excess[row] = max(excess[row], 0.0)
        total += _STIFFNESS / 2 * excess[row] ** 2
    for i in range(count if total else 0):
        _load(terms, points[i, 0], points[i, 1], load)
        for row in range(len(excess)):
            gradient[i, 0] -= _STIFFNESS * excess[row] * load[1, row]
            gradient[i, 1] -= _STIFFNESS * excess[row] * load[2, row]
    return total


@inner(allocates=True)
def _excess(terms: Terms, points: Array, count: int) -> Array:
    excess, load = np.empty(len(terms.limits)), np.empty((3, len(terms.limits)))
    for row in range(len(excess)):
        excess[row] = -terms.limits[row]
    for i in range(count if len(excess) else 0):
        _load(terms, points[i, 0], points[i, 1], load)
        for row in range(len(excess)):
            excess[row] += load[0, row]
    return excess


@inner()
def _load(terms: Terms, x: float, y: float, load: Array) -> None:
    """Fill `load` (3, K) with one turbine's, and its derivatives by x and y."""
    if not len(terms.limits):
        return
    column, across, d_across = _weights((x - terms.west) / terms.cell, terms.loads.shape[0])
    line, along, d_along = _weights((y - terms.south) / terms.cell, terms.loads.shape[1])
    for row in range(len(terms.limits)):
        load[0, row] = load[1, row] = load[2, row] = 0.0
    for i in range(3):
        for j in range(3):
            for row in range(len(terms.limits)):
                node = terms.loads[column + i, line + j, row]
                load[0, row] += node * across[i] * along[j]
                load[1, row] += node * d_across[i] * along[j] / terms.cell
                load[2, row] += node * across[i] * d_along[j] / terms.cell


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
