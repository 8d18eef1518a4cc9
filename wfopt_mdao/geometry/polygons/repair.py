"""Mending the polygons of a map."""

import numpy as np
import shapely
from numpy.typing import NDArray
from shapely import MultiPolygon, Polygon

from wfopt_mdao.arrays import Array

_SPIKE_WIDTH = 0.02  # m; seven decimals of a degree round by half of this
_SPIKE_ANGLE = 1e-3  # radians
_SHORTEST_SLIVER = 2.0  # m round it; a shorter one is the tip of a sharp corner
_MOST_VERTICES = 30_000  # looking for slivers among more takes seconds


def repair(polygons: NDArray, wound: bool = False) -> tuple[NDArray, dict[str, NDArray]]:
    """Valid polygons, empty where nothing is left, and the indices of those that had each fault.

    With `wound`, an outer ring that runs clockwise counts as a fault.
    """
    polygons = shapely.force_2d(polygons)  # a copy
    faults = {"ring order": wound & ~shapely.is_ccw(shapely.get_exterior_ring(polygons))}
    for index in np.flatnonzero(shapely.get_num_interior_rings(polygons)):
        rings = shapely.get_rings(polygons[index])
        boxes = shapely.envelope(rings)
        if (outer := shapely.area(boxes).argmax()) and boxes[outer].covers(boxes[0]):  # a hole came first
            polygons[index] = Polygon(rings[outer], list(np.delete(rings, outer)))
            faults["ring order"][index] = True

    faults["repeated points"], faults["spikes"] = _repeats_and_spikes(polygons)
    for index in np.flatnonzero(faults["repeated points"] | faults["spikes"]):
        rings = shapely.get_rings(polygons[index])
        shell, *holes = (_trimmed(shapely.get_coordinates(ring)) for ring in rings)
        polygons[index] = Polygon(shell, [hole for hole in holes if len(hole)]) if len(shell) else Polygon()

    invalid = faults["self-crossings"] = ~shapely.is_valid(polygons)
    polygons[invalid] = shapely.make_valid(polygons[invalid], method="structure", keep_collapsed=False)
    return polygons, {name: np.flatnonzero(found) for name, found in faults.items() if found.any()}


def slivers(area: Polygon | MultiPolygon) -> list[Polygon]:
    """Covers of the hairlines in `area` that rounding leaves between outlines that were drawn to meet."""
    if shapely.get_num_coordinates(area) > _MOST_VERTICES:
        return []
    # What does not come back when the area is shrunk and grown again is thinner than twice the shrinking.
    body = _offset(_offset(area, -_SPIKE_WIDTH), 1.5 * _SPIKE_WIDTH)
    parts = shapely.get_parts(area.difference(body)) if not body.is_empty else []
    return [_offset(part, _SPIKE_WIDTH / 10) for part in parts if part.length > _SHORTEST_SLIVER]


def sealed(area: Polygon | MultiPolygon) -> Polygon | MultiPolygon:
    """Without the hairline gaps that rounding leaves between parcels that abut."""
    return _offset(_offset(area, _SPIKE_WIDTH), -_SPIKE_WIDTH)


def _offset(area: Polygon | MultiPolygon, distance: float) -> Polygon | MultiPolygon:
    return area.buffer(distance, join_style="mitre", mitre_limit=100)


def _repeats_and_spikes(polygons: NDArray) -> tuple[NDArray[np.bool_], NDArray[np.bool_]]:
    """Which polygons have a repeated point, and which a spike. All at once, for large maps."""
    rings, owner = shapely.get_rings(polygons, return_index=True)
    points, ring = shapely.get_coordinates(rings, return_index=True)
    in_ring = ring[:-1] == ring[1:]
    steps, ring = np.diff(points, axis=0)[in_ring], ring[:-1][in_ring]
    moves = steps.any(axis=1)
    repeated, steps, ring = ring[~moves], steps[moves], ring[moves]
    is_last = np.diff(ring, append=-1) != 0  # a ring's last step is followed by its first
    following = np.where(is_last, np.searchsorted(ring, ring), np.arange(len(ring)) + 1)
    every = np.arange(len(polygons))
    return np.isin(every, owner[repeated]), np.isin(every, owner[ring[_folds(steps, following)]])


def _folds(steps: Array, following: NDArray) -> NDArray[np.bool_]:
    """Whether each of the steps (S, 2) ends in a spike: the one that `following` names goes back along it."""
    back = steps[following]
    lengths = np.hypot(*steps.T), np.hypot(*back.T)
    cross = np.abs(steps[:, 0] * back[:, 1] - steps[:, 1] * back[:, 0])
    thin = (cross <= _SPIKE_WIDTH * np.maximum(*lengths)) & (cross <= _SPIKE_ANGLE * lengths[0] * lengths[1])
    return thin & ((steps * back).sum(axis=1) < 0)


def _trimmed(ring: Array) -> Array:
    """Without repeated points and the tips of spikes. Empty where no area is left."""
    while True:
        ring = ring[(ring != np.roll(ring, 1, axis=0)).any(axis=1)]
        if len(ring) < 3:
            return ring[:0]
        tips = _folds(ring - np.roll(ring, 1, axis=0), np.roll(np.arange(len(ring)), -1))
        if not tips.any():
            return ring
        ring = np.delete(ring, tips.argmax(), axis=0)
