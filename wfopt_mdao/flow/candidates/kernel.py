"""The flow among candidates in Numba. Energy is in units of an average candidate's, without wakes."""

import math
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wfopt_mdao.arrays import Array
from wfopt_mdao.jit import entry, inner

CELLS = 128  # of the energy table, over depths from 0 to 1
RING, BEARINGS = 0.02, 900  # the width of a ring, as a share of its radius; the sectors of a half circle
_SOFT = 1e-3  # a depth; a root has no slope at zero, so for densities it is straightened below this


class Wakes(NamedTuple):
    """A rotor's terms join into a total. Its `depth`, the total's root by its power, gives the energy."""

    points: Array  # (M, 2), in units of the innermost ring's radius
    kinds: NDArray[np.int32]  # (source, target); empty where there are too many pairs to keep
    starts: NDArray[np.uint32]  # each kind's stretch of the next two
    directions: NDArray[np.uint16]  # those in which the source's wake reaches the target
    terms: NDArray[np.float32]
    base: NDArray[np.float32]  # (M, directions), the totals of the fixed turbines' wakes
    table: Array  # (directions, CELLS, 4), cubics of the share of the unwaked energy
    free: Array  # (M), the unwaked energy
    powers: NDArray[np.uint8]  # (directions), 1 or 2
    takes_greatest: NDArray[np.bool_]  # (directions)
    any_greatest: bool
    strength: float  # multiplies every depth


@entry(inlined=True)
def kind_of(east: float, north: float) -> int:
    """An offset's cell of a polar grid. The opposite offset's differs in the lowest bit only."""
    flipped = north < 0 or (north == 0 and east < 0)
    bearing = math.atan2(abs(north), -east if flipped else east)
    ring = 0.5 * math.log(max(east * east + north * north, 1.0)) / RING
    return 2 * (int(ring + 0.5) * (BEARINGS + 1) + int(bearing * BEARINGS / math.pi + 0.5)) + flipped


@entry()
def sort_pairs(points: Array, kinds: NDArray[np.int32], offsets: Array) -> None:
    """Fill `kinds`, and give each kind that occurs the offset of one of its pairs."""
    for i in range(len(points)):
        kinds[i, i] = 0
        for j in range(i):
            east, north = points[j, 0] - points[i, 0], points[j, 1] - points[i, 1]
            kind = kind_of(east, north)
            kinds[i, j], kinds[j, i] = kind, kind ^ 1
            offsets[kind, 0], offsets[kind, 1] = east, north
            offsets[kind ^ 1, 0], offsets[kind ^ 1, 1] = -east, -north


@inner(inline="always")
def pair_kind(wakes: Wakes, source: int, target: int) -> Any:
    if len(wakes.kinds):
        return np.int64(wakes.kinds[source, target])
    points = wakes.points
    return kind_of(points[target, 0] - points[source, 0], points[target, 1] - points[source, 1])


@inner(inline="always")
def root(wakes: Wakes, direction: Any, total: float) -> float:
    total = max(total, 0.0)  # rounding may leave less where wakes were added and taken away
    return total if wakes.powers[direction] == 1 else math.sqrt(total)


@inner(inline="always")
def joined(wakes: Wakes, direction: Any, total: float, term: float) -> float:
    return max(total, term) if wakes.any_greatest and wakes.takes_greatest[direction] else total + term


@inner(inline="always")
def share_at(wakes: Wakes, direction: Any, depth: float) -> tuple[float, float]:
    """One direction's share of the unwaked energy that is left at a depth, and its slope."""
    place = min(depth * wakes.strength, 1 - 1e-9) * CELLS
    cell, table = np.uint64(place), wakes.table
    t = place - cell
    a, b, c = table[direction, cell, 0], table[direction, cell, 1], table[direction, cell, 2]
    slope = ((3 * a * t + 2 * b) * t + c) * CELLS * wakes.strength if depth * wakes.strength < 1 else 0.0
    return ((a * t + b) * t + c) * t + table[direction, cell, 3], slope


@entry()
def weighted_energy(wakes: Wakes, weights: Array, room: Array, gradient: Array) -> float:
    """Pollini's eq. 3 to 6: a weight scales both a turbine's energy and its terms. Fills `gradient`.

    `room` has two rows of directions.
    """
    energy, totals, slopes = 0.0, room[0], room[1]
    for j in range(len(weights)):
        gradient[j] = 0.0
    for j in range(len(weights)):
        for k in range(len(totals)):
            totals[k] = wakes.base[j, k]
        for i in range(len(weights)):
            if i != j and weights[i] != 0:
                kind = pair_kind(wakes, j, i) ^ 1  # along a row of `kinds`, which is in the cache
                for at in range(wakes.starts[kind], wakes.starts[kind + 1]):
                    way = wakes.directions[at]
                    totals[way] = joined(wakes, way, totals[way], weights[i] * wakes.terms[at])
        for k in range(len(totals)):
            total = max(totals[k], 0.0)
            padded = total + _SOFT ** wakes.powers[k]
            ratio, bend = root(wakes, k, padded) / padded, 1 - 1 / wakes.powers[k]
            share, slope = share_at(wakes, k, total * ratio)
            energy += weights[j] * wakes.free[j] * share
            gradient[j] += wakes.free[j] * share
            slopes[k] = weights[j] * wakes.free[j] * slope * ratio * (1 - bend * total / padded)  # d/d total
        for i in range(len(weights) if weights[j] != 0 else 0):
            if i != j:
                kind = pair_kind(wakes, j, i) ^ 1
                for at in range(wakes.starts[kind], wakes.starts[kind + 1]):
                    way = wakes.directions[at]
                    if not wakes.takes_greatest[way] or weights[i] * wakes.terms[at] >= totals[way]:
                        gradient[i] += slopes[way] * wakes.terms[at]
    return energy
