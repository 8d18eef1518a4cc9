"""The six random starts of Cirillo (MSc thesis, TU Delft, 2018, ch. 5.3), and their mix (ch. 6.2).

Each is `start(rules, spots, count, rng)`, and gives `count` points (count, 2) in m. `spots` are from
`legal_spots`. None keeps any state, so threads may share the rules and the spots.
"""

from collections.abc import Callable
from functools import partial
from typing import TypeAlias

import numpy as np
from scipy.spatial import KDTree

from wfopt_mdao.arrays import Array
from wfopt_mdao.geometry.placing.rules import TOLERANCE, Rules
from wfopt_mdao.geometry.placing.spots import spread

Start: TypeAlias = Callable[[Rules, Array, int, np.random.Generator], Array]

_MOST_DRAWS = 20_000  # points tested against the site at once
_NODES_PER_TURBINE = 64  # at most, so that a spacing near zero still gives a grid
_TRIES_PER_NODE = 12  # of a random packing


def random_start(rules: Rules, spots: Array, count: int, rng: np.random.Generator) -> Array:
    """Anywhere in the box around the site: it may break both rules."""
    low, high = np.reshape(rules.site.bounds, (2, 2))
    return rng.uniform(low, high, (count, 2))


def random_inside(rules: Rules, spots: Array, count: int, rng: np.random.Generator) -> Array:
    """Anywhere in the site: it may break the spacing."""
    box = np.ptp(np.reshape(rules.site.bounds, (2, 2)), axis=0).prod()
    draws = min(int((1.2 * count + 20) * box / rules.site.area.area), max(_MOST_DRAWS, 2 * count))
    points = random_start(rules, spots, draws, rng)
    points = points[rules.boundary.contains(*points.T.copy())][:count]
    missing = count - len(points)  # where the site fills little of its box
    return np.vstack([points, rng.choice(spots, missing, replace=missing > len(spots))])


def smart_random(rules: Rules, spots: Array, count: int, rng: np.random.Generator) -> Array:
    """One turbine after another, each at random where it is legal; on triangles if that jams."""
    points = _packed(rules, random_inside(rules, spots, 4 * count, rng), np.empty((0, 2)), count, count)
    if len(points) < count:
        points = _packed(rules, rng.permutation(spots), points, count, count)
    return points if len(points) == count else _on_grid(triangle_nodes, rules, spots, count, rng)


def square_nodes(rules: Rules, spots: Array, count: int, rng: np.random.Generator) -> Array:
    """The legal nodes of the finest grid that spans the site's box and keeps the spacing."""
    return _lattice_nodes(rules, spots, count, rng, triangles=False)


def triangle_nodes(rules: Rules, spots: Array, count: int, rng: np.random.Generator) -> Array:
    """The legal nodes of equilateral triangles whose side is the spacing."""
    return _lattice_nodes(rules, spots, count, rng, triangles=True)


def random_nodes(rules: Rules, spots: Array, count: int, rng: np.random.Generator) -> Array:
    """Random legal points that keep the spacing, added until hardly another fits."""
    pitch = _pitch(rules, count)
    room = int(rules.site.area.area * abs(np.linalg.det(rules.metric)) / pitch**2) + 1
    tries = random_inside(rules, spots, min(_TRIES_PER_NODE * max(room, count), _MOST_DRAWS), rng)
    return _packed(rules, tries, np.empty((0, 2)), len(tries), room, pitch)


def _on_grid(grid: Start, rules: Rules, spots: Array, count: int, rng: np.random.Generator) -> Array:
    """Nodes of the grid, at random. Any turbines beyond its nodes go to the roomiest spots, legal or not."""
    points = rng.permutation(grid(rules, spots, count, rng))[:count]
    if len(points) == count:
        return points
    room = rules.clearance(spots, points)
    return np.vstack([points, spread(spots, room, count - len(points), rules.metric)])


GRIDS: dict[str, Start] = {  # these give every node, however many
    "square-grid": square_nodes,
    "triangle-grid": triangle_nodes,
    "random-grid": random_nodes,
}
STARTS: dict[str, Start] = {
    "random": random_start,
    "random-inside": random_inside,
    **{name: partial(_on_grid, grid) for name, grid in GRIDS.items()},
    "smart-random": smart_random,
}
# Half legal and half not, as in the thesis's blocks 16 and 17 together.
MIX = {"smart-random": 0.5, "random": 0.25, "random-inside": 0.25}


def mixed_start(rules: Rules, spots: Array, count: int, rng: np.random.Generator) -> Array:
    """A start of a kind drawn with the odds of `MIX`."""
    return STARTS[rng.choice(list(MIX), p=list(MIX.values()))](rules, spots, count, rng)


def _pitch(rules: Rules, count: int) -> float:
    area = rules.site.area.area * abs(np.linalg.det(rules.metric))
    return max(rules.spacing, float(np.sqrt(area / (_NODES_PER_TURBINE * count))))


def _packed(rules: Rules, tries: Array, placed: Array, most: int, batch: int, pitch: float = 0.0) -> Array:
    """`placed`, and up to `most` in all of the `tries` that keep clear of those before them."""
    pitch = pitch or rules.spacing + TOLERANCE / 1000
    tries = tries[rules.clearance(tries, placed) >= pitch]
    while len(tries) and len(placed) < most:
        later = KDTree(tries[:batch] @ rules.metric).query_pairs(pitch, output_type="ndarray")[:, 1]
        added = np.delete(tries[:batch], later, axis=0)
        placed, tries = np.vstack([placed, added]), tries[rules.clearance(tries, added) > pitch]
    return placed[:most]


def _lattice_nodes(
    rules: Rules, spots: Array, count: int, rng: np.random.Generator, triangles: bool
) -> Array:
    """Laid out where the spacing is a circle, so that an elliptical one stretches the grid."""
    metric, pitch = rules.metric, _pitch(rules, count)
    west, south, east, north = rules.site.bounds
    corner = np.array([west, south])
    box = (np.array([[west, south], [east, south], [west, north], [east, north]]) - corner) @ metric
    low, size = box.min(axis=0), np.ptp(box, axis=0)
    if triangles:
        step = pitch * np.array([1, np.sqrt(3) / 2])
    else:
        step = np.maximum(size / np.maximum(np.floor(size / pitch + 1e-9), 1), pitch)
    columns, rows = (size / step + 1 + 1e-9).astype(int)
    if columns * rows <= _MOST_DRAWS:
        cells = np.mgrid[:columns, :rows].reshape(2, -1).T
    else:  # only the nodes next to some legal point
        near = (np.vstack([spots, random_inside(rules, spots, len(spots), rng)]) - corner) @ metric
        cells = np.unique(np.rint((near - low) / step).astype(int), axis=0)
    shift = np.outer(cells[:, 1] % 2, [0.5 * triangles, 0])
    nodes = corner + (low + (cells + shift) * step) @ np.linalg.inv(metric)
    nodes = nodes[rules.boundary.contains(*nodes.T.copy())]
    return nodes[rules.clearance(nodes, nodes[:0]) >= rules.spacing]
