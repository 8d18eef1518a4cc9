"""A cheap form of effective turbulence: a load from each neighbour, by its distance and bearing.

It has a row for each of a few wind speeds. Intensities are in units of their limit, and lengths in m.
"""

import math
from typing import NamedTuple

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.jit import entry, inner

SCALE = 0.1  # of the limit: about what a rotor diameter more between two close turbines takes off
_FADE = 1 / 11  # of the reach


class Crowding(NamedTuple):
    """A wake adds an intensity of 1 / (a + b d), in squares, for a share of the time."""

    decay: Array = np.empty((0, 2))  # (rows, 2): a and b
    shares: Array = np.empty((0, 0))  # (rows, 361): of the time behind a neighbour at each whole bearing
    power: int = 10  # Wöhler's exponent
    reach: float = 0.0
    fixed: Array = np.empty((0, 2))  # the fixed turbines


@inner()
def pair_load(
    crowding: Crowding, row: int, ambient: float, distance: float, bearing: float
) -> tuple[float, float, float, float]:
    """What a neighbour adds to a turbine's sum of I^m, and its slopes by the last three arguments."""
    place = math.degrees(bearing) % 360
    cell = min(int(place), 359)
    rise = crowding.shares[row, cell + 1] - crowding.shares[row, cell]
    share = crowding.shares[row, cell] + (place - cell) * rise
    t = min((1 - distance / crowding.reach) / _FADE, 1.0)
    fade, by_fade = t * t * (3 - 2 * t), -6 * t * (1 - t) / (_FADE * crowding.reach)
    added = 1 / (crowding.decay[row, 0] + crowding.decay[row, 1] * distance)
    square, power = ambient * ambient + added * added, crowding.power
    waked, free = raised(math.sqrt(square), power - 2), raised(ambient, power - 2)
    excess = waked * square - free * ambient * ambient
    by_distance = by_fade * excess - fade * power * waked * added * added * added * crowding.decay[row, 1]
    return (
        share * fade * excess,
        share * fade * power * ambient * (waked - free),
        share * by_distance,
        math.degrees(rise) * fade * excess,
    )


@inner()
def raised(base: float, power: int) -> float:
    found = 1.0
    while power:
        found, base, power = found * base if power & 1 else found, base * base, power >> 1
    return found


@inner()
def overload(crowding: Crowding, total: float) -> tuple[float, float]:
    """By how many rotor diameters a turbine with this sum is too crowded, and the slope of that."""
    if total <= 1:
        return 0.0, 0.0
    ratio = math.exp(math.log(total) / crowding.power)
    return (ratio - 1) / SCALE, ratio / (total * crowding.power * SCALE)


@inner()
def load_from(crowding: Crowding, row: int, ambient: float, dx: float, dy: float) -> float:
    """`pair_load` of a neighbour at any offset."""
    square = dx * dx + dy * dy
    if square >= crowding.reach * crowding.reach:
        return 0.0
    return pair_load(crowding, row, ambient, math.sqrt(square), math.atan2(dx, dy))[0]


@inner()
def load_at(
    crowding: Crowding, row: int, ambient: float, x: float, y: float, points: Array, count: int, own: int
) -> float:
    """A turbine's whole sum among the fixed ones and the first `count` points. It may be point `own`."""
    total = raised(ambient, crowding.power)
    for j in range(count):
        total += load_from(crowding, row, ambient, points[j, 0] - x, points[j, 1] - y) if j != own else 0.0
    for j in range(len(crowding.fixed)):
        total += load_from(crowding, row, ambient, crowding.fixed[j, 0] - x, crowding.fixed[j, 1] - y)
    return total


@entry(allocates=True)
def loads_of(crowding: Crowding, ambient: Array, points: Array) -> Array:
    """Each turbine's sums, from its `ambient` intensities (turbines, rows)."""
    found = np.empty(ambient.shape)
    for i in range(len(points)):
        for row in range(ambient.shape[1]):
            found[i, row] = load_at(
                crowding, row, ambient[i, row], points[i, 0], points[i, 1], points, len(points), i
            )
    return found
