"""The site and the spacing as the search's kernels see them: a projection, and a quadratic penalty.

Points are in m from the origin of the site's border, and energies in units of one unwaked turbine's.
"""

import math
from typing import NamedTuple

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.geometry.placing.rules import Rules
from wfopt_mdao.geometry.regions.nearest import signed_distance
from wfopt_mdao.jit import entry, inner

STIFFNESS = 3.0  # for each squared rotor diameter of spacing broken


class Limits(NamedTuple):
    pieces: Array  # of the border, and the tree of their `boxes`, as in `geometry.nearest`
    boxes: Array
    fixed: Array  # (F, 2), the fixed turbines
    diameter: float
    spacing: float  # as measured in `points @ metric`
    metric: tuple[float, float, float]  # xx, xy, yy
    reach: float  # the longest distance that can break the spacing
    stiffness: float  # of the penalty, for each m²


def limits_of(rules: Rules, diameter: float) -> Limits:
    """Rotors are kept a diameter apart whatever the spacing: abreast, they would gain by standing as one."""
    fixed = rules.fixed - rules.boundary.border.origin
    (xx, xy), (_, yy) = rules.metric.tolist()
    spacing = max(rules.spacing, diameter)
    reach = spacing / float(np.linalg.eigvalsh(rules.metric)[0])
    return Limits(
        *rules.boundary.tree, fixed, diameter, spacing, (xx, xy, yy), reach, STIFFNESS / diameter**2
    )


@entry(allocates=True, from_python=False)
def pull_inside(limits: Limits, points: Array, depth: Array) -> None:
    """Pull onto the site those points whose `depth` inside it is not above zero, and measure theirs anew.

    The others are known to be inside. One whose depth is minus infinity goes onto the border from any side.
    """
    x, y, found, count = np.empty(len(depth)), np.empty(len(depth)), np.empty((4, len(depth))), 0
    for i in range(len(depth)):
        x[count], y[count] = points[i, 0], points[i, 1]
        count += depth[i] <= 0
    signed_distance(limits.pieces, limits.boxes, x[:count], y[:count], found)
    count = 0
    for i in range(len(depth)):
        if depth[i] <= 0:
            outside = found[0, count] if depth[i] == -math.inf else max(found[0, count], 0.0)
            points[i, 0] -= outside * found[1, count]
            points[i, 1] -= outside * found[2, count]
            depth[i] = outside - found[0, count]
            count += 1


@inner()
def spacing_penalty(limits: Limits, points: Array, gradient: Array) -> float:
    """Of own turbines (N) followed by the fixed ones. Its gradient is subtracted from `gradient` (N, 2)."""
    total, least = 0.0, limits.spacing
    for i in range(len(gradient)):
        for j in range(i + 1, len(points)):
            dx, dy = points[i, 0] - points[j, 0], points[i, 1] - points[j, 1]
            if dx * dx + dy * dy < limits.reach**2:
                dx, dy = _in_metric(limits.metric, dx + 1e-9 * (dx == 0), dy)  # two on one spot part too
                apart = min(math.sqrt(dx * dx + dy * dy), least)
                total += limits.stiffness / 2 * (least - apart) ** 2
                push = limits.stiffness * (least - apart) / apart
                dx, dy = _in_metric(limits.metric, dx, dy)
                gradient[i, 0] += push * dx
                gradient[i, 1] += push * dy
                if j < len(gradient):
                    gradient[j, 0] -= push * dx
                    gradient[j, 1] -= push * dy
    return total


@inner()
def added_penalty(limits: Limits, points: Array, x: float, y: float) -> float:
    """What a turbine at (x, y) would add to the penalty of `points`."""
    total = 0.0
    for i in range(len(points)):
        dx, dy = points[i, 0] - x, points[i, 1] - y
        if dx * dx + dy * dy < limits.reach**2:
            dx, dy = _in_metric(limits.metric, dx, dy)
            total += limits.stiffness / 2 * max(limits.spacing - math.sqrt(dx * dx + dy * dy), 0.0) ** 2
    return total


@inner()
def _in_metric(metric: tuple[float, float, float], dx: float, dy: float) -> tuple[float, float]:
    xx, xy, yy = metric
    return xx * dx + xy * dy, xy * dx + yy * dy
