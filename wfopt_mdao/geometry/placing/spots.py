"""Spots: sample points where a turbine may stand. Also a start for a case that gives only a count."""

from collections.abc import Iterator

import numpy as np
import shapely
from scipy.spatial import KDTree

from wfopt_mdao.arrays import Array
from wfopt_mdao.geometry.placing.rules import Rules

_MOST_GRID_POINTS = 400_000
_LATTICES = 40
_ROW = np.sqrt(3) / 2  # of the spacing, between the rows of a closest packing
_INSET = 1e-8  # of the spacing, so that rounding leaves a node on the border inside
_LEAST_SPOTS, _SPOTS_PER_TURBINE = 2000, 20


def legal_spots(rules: Rules, count: int, rng: np.random.Generator) -> Array:
    """Up to about `count` points inside the site, as many on its border, and one in every parcel.

    They keep the spacing from the fixed turbines, unless none would be left.
    """
    area = rules.site.area
    west, south, east, north = rules.site.bounds
    step = np.sqrt(max(area.area / count, (east - west) * (north - south) / _MOST_GRID_POINTS))
    grid = np.stack(np.meshgrid(np.arange(west, east, step), np.arange(south, north, step)), axis=-1)
    grid = grid.reshape(-1, 2) + rng.uniform(0, step, (grid.size // 2, 2))
    inside = grid[rules.boundary.contains(*grid.T.copy())]

    parcels = shapely.get_parts(area)
    outlines = shapely.get_exterior_ring(parcels)
    border = shapely.get_coordinates(shapely.segmentize(outlines, shapely.length(outlines).sum() / count))
    border = rng.permutation(border)[: 2 * count]
    spots = np.vstack([inside, border, shapely.get_coordinates(shapely.point_on_surface(parcels))])
    free = rules.clearance(spots, spots[:0]) >= rules.spacing
    return spots[free] if free.any() else spots


def spots_for(rules: Rules, turbines: int, rng: np.random.Generator) -> Array:
    """Enough `legal_spots` for a farm of so many turbines."""
    return legal_spots(rules, max(_LEAST_SPOTS, _SPOTS_PER_TURBINE * turbines), rng)


def clearance(spots: Array, points: Array) -> Array:
    """The distance from each spot to the nearest of `points`."""
    return KDTree(points).query(spots)[0] if len(points) else np.full(len(spots), np.inf)


def spread(spots: Array, room: Array, count: int, metric: Array | None = None) -> Array:
    """`count` spots, each in turn the one farthest from all others. `room` is their clearance at first."""
    chosen, seen = np.empty((count, 2)), spots if metric is None else spots @ metric
    for index in range(count):
        chosen[index] = spots[best := np.argmax(room)]
        room = np.minimum(room, np.hypot(*(seen - seen[best]).T))
    return chosen


def seeded_start(rules: Rules, spots: Array, count: int, rng: np.random.Generator) -> Array:
    """Turbines spread over the site; legal, unless no way to fit them was found."""
    first = spots[rng.integers(len(spots))]
    start = np.vstack([first, spread(spots, rules.clearance(spots, first[None]), count - 1, rules.metric)])
    if rules.feasible(settled := rules.settle(start)):
        return settled
    # Spreading fills only about 60 % of what a hexagonal lattice holds.
    packed = max((_hexagonal(rules, rng) for _ in range(_LATTICES)), key=len)
    if len(packed) < count:
        packed = max(_aligned(rules), key=len)
    if len(packed) >= count:
        return rng.permutation(packed)[:count]
    return start


def _hexagonal(rules: Rules, rng: np.random.Generator) -> Array:
    """The legal points of a closest packing, turned and shifted at random."""
    corners = np.reshape(rules.site.bounds, (2, 2))
    reach = int(np.hypot(*np.ptp(corners, axis=0)) / rules.spacing / np.sqrt(3)) + 2
    reach = min(reach, int(np.sqrt(_MOST_GRID_POINTS) / 2))
    angles = rng.uniform(0, np.pi / 3) + np.array([0, np.pi / 3])
    basis = rules.spacing * np.column_stack([np.cos(angles), np.sin(angles)]) @ np.linalg.inv(rules.metric)
    cells = np.mgrid[-reach : reach + 1, -reach : reach + 1].reshape(2, -1).T + rng.random(2)
    return _legal(rules, corners.mean(axis=0) + cells @ basis)


def _aligned(rules: Rules) -> Iterator[Array]:
    """Square and hexagonal packings from each corner of the site's rectangle, which a chance one misses."""
    rectangle = shapely.oriented_envelope(shapely.transform(rules.site.area, lambda xy: xy @ rules.metric))
    corners = shapely.get_coordinates(rectangle)[:4]
    for index, corner in enumerate(corners):
        sides = corners[[index - 1, index - 3]] - corner
        lengths = np.hypot(*sides.T)
        steps = rules.spacing * sides / lengths[:, None]
        reach = np.minimum(lengths / rules.spacing / (1, _ROW) + 1, np.sqrt(_MOST_GRID_POINTS))
        place, row = np.indices(reach.astype(int)).reshape(2, -1)
        for cells in ((place, row), (place + row % 2 / 2, _ROW * row)):
            points = corner + _INSET * steps.sum(axis=0) + np.column_stack(cells) @ steps
            yield _legal(rules, points @ np.linalg.inv(rules.metric))


def _legal(rules: Rules, points: Array) -> Array:
    points = points[rules.boundary.contains(*points.T.copy())]
    return points[rules.clearance(points, points[:0]) >= rules.spacing]
