"""What a layout is worth besides its wakes: the ground, the cables, sums that have a limit, and crowding.

Values are in units of one unwaked turbine's energy, and points in m from the border's origin.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.jit import entry, inner
from wfopt_mdao.optimization.study.crowding import Crowding, load_at, load_from, overload, pair_load, raised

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
    ambient: Array = np.empty((0, 0, 0))  # (columns, rows, those of `crowding`), on the same grid
    crowding: Crowding = Crowding()


@entry(allocates=True)
def terms_value(terms: Terms, points: Array, count: int, gradient: Array) -> float:
    """The terms of the first `count` points. Their gradient is added to `gradient`."""
    total = -_overload(terms, points, count, gradient) if len(terms.limits) else 0.0
    total -= _crowded(terms, points, count, gradient) if len(terms.ambient) else 0.0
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
    for k in range(len(spots)):
        x, y = spots[k, 0], spots[k, 1]
        gains[k] += _alone(terms, x, y)[0]
        if len(terms.substations):
            to_hub = _nearest(terms.substations, len(terms.substations), x, y)[1]
            gains[k] -= terms.link * math.sqrt(min(to_hub, _nearest(points, count, x, y)[1]))
    if len(terms.limits):
        _add_overload(terms, points, count, spots, gains)
    if len(terms.ambient):
        _add_crowding(terms, points, count, spots, gains)


@entry(allocates=True, from_python=False)
def _add_overload(terms: Terms, points: Array, count: int, spots: Array, gains: Array) -> None:
    excess, load = _excess(terms, points, count), np.empty((3, len(terms.limits)))
    for k in range(len(spots)):
        _load(terms, terms.loads, spots[k, 0], spots[k, 1], load, np.False_)
        for row in range(len(excess)):
            gains[k] -= _STIFFNESS / 2 * (max(excess[row] + load[0, row], 0) ** 2 - max(excess[row], 0) ** 2)


@entry(allocates=True, from_python=False)
def _crowded(terms: Terms, points: Array, count: int, gradient: Array) -> float:
    """The penalty on crowded turbines. Its gradient is subtracted from `gradient`."""
    crowding, ambient, total = terms.crowding, np.empty((3, len(terms.crowding.decay))), 0.0
    for i in range(count):
        x, y = points[i, 0], points[i, 1]
        _load(terms, terms.ambient, x, y, ambient, np.True_)
        for row in range(ambient.shape[1]):
            excess, slope = overload(
                crowding, load_at(crowding, row, ambient[0, row], x, y, points, count, i)
            )
            total, weight = total + _STIFFNESS / 2 * excess * excess, _STIFFNESS * excess * slope
            by_ambient = crowding.power * raised(ambient[0, row], crowding.power - 1)
            for j in range(count + len(crowding.fixed) if excess else 0):
                dx = (points[j, 0] if j < count else crowding.fixed[j - count, 0]) - x
                dy = (points[j, 1] if j < count else crowding.fixed[j - count, 1]) - y
                distance = math.sqrt(dx * dx + dy * dy) + 1e-9
                if j != i and distance < crowding.reach:
                    _, part, along, across = pair_load(
                        crowding, row, ambient[0, row], distance, math.atan2(dx, dy)
                    )
                    by_ambient = by_ambient + part
                    along = weight * along / distance
                    across = weight * across / (distance * distance)
                    for axis, pull in enumerate((along * dx + across * dy, along * dy - across * dx)):
                        gradient[i, axis] += pull
                        if j < count:
                            gradient[j, axis] -= pull
            for axis in range(2):
                gradient[i, axis] -= weight * by_ambient * ambient[1 + axis, row]
    return total


@entry(allocates=True, from_python=False)
def _add_crowding(terms: Terms, points: Array, count: int, spots: Array, gains: Array) -> None:
    crowding, rows = terms.crowding, len(terms.crowding.decay)
    ambient, totals = np.empty((count + 1, 3, rows)), np.empty((count + 1, rows))
    for k in range(count + len(spots)):  # the turbines, and then each spot in the last row
        i = min(k, count)
        x, y = (points[k, 0], points[k, 1]) if k < count else (spots[k - count, 0], spots[k - count, 1])
        _load(terms, terms.ambient, x, y, ambient[i], np.False_)
        for row in range(rows):
            totals[i, row] = load_at(crowding, row, ambient[i, 0, row], x, y, points, count, i)
            for j in range(count + 1 if k >= count else 0):
                before, after = 0.0, totals[j, row]
                if j < count:
                    before = after
                    after += load_from(crowding, row, ambient[j, 0, row], x - points[j, 0], y - points[j, 1])
                if after > before:
                    was, now = overload(crowding, before)[0], overload(crowding, after)[0]
                    gains[k - count] -= _STIFFNESS / 2 * (now * now - was * was)


@entry(allocates=True, from_python=False)
def _overload(terms: Terms, points: Array, count: int, gradient: Array) -> float:
    """The penalty on the sums that are broken. Its gradient is subtracted from `gradient`."""
    excess, load, total = _excess(terms, points, count), np.empty((3, len(terms.limits))), 0.0
    for row in range(len(excess)):
        excess[row] = max(excess[row], 0.0)
        total += _STIFFNESS / 2 * excess[row] ** 2
    for i in range(count if total else 0):
        _load(terms, terms.loads, points[i, 0], points[i, 1], load, np.True_)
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
        _load(terms, terms.loads, points[i, 0], points[i, 1], load, np.False_)
        for row in range(len(excess)):
            excess[row] += load[0, row]
    return excess


@inner()
def _load(terms: Terms, field: Array, x: float, y: float, load: Array, slopes: Any) -> None:
    """Fill `load` (3, K) with a field's values at a point, and any `slopes` by x and y."""
    if not len(field):
        return
    column, across, d_across = _weights((x - terms.west) / terms.cell, field.shape[0])
    line, along, d_along = _weights((y - terms.south) / terms.cell, field.shape[1])
    for part in range(3 if slopes else 1):
        found = load[part]
        for row in range(len(found)):
            found[row] = 0.0
        for i in range(3):
            for j in range(3):
                weight = (d_across[i] / terms.cell if part == 1 else across[i]) * (
                    d_along[j] / terms.cell if part == 2 else along[j]
                )
                node = field[column + i, line + j]
                for row in range(len(found)):
                    found[row] += weight * node[row]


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
