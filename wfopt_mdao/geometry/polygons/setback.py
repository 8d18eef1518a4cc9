"""Shapes moved out or in by a distance. Each is exact, or errs toward the legal side."""

import math

import numpy as np
import shapely
from numpy.typing import NDArray

from wfopt_mdao.geometry.polygons.repair import sealed
from wfopt_mdao.plant.site import Disc, Shape, merge
from wfopt_mdao.plant.validation import InputError

_MANY = 5000  # vertices; beyond this many, arcs get fewer sides
_MOST_DISCS = 500  # a site takes seconds to merge more exact ones
_ROUNDING = 1e-6  # m


def widened(shapes: NDArray, distance: float) -> list[Shape]:
    """At least all the ground within `distance` (m) of points, lines and polygons."""
    if distance == 0:
        return list(shapes)
    discs, shapes = _discs(shapes, distance)
    return [*discs, *_buffered(shapes, shapes, distance)]


def narrowed(polygons: NDArray, distance: float) -> list[Shape]:
    """At most the ground that is `distance` (m) or more inside the union of the polygons."""
    if distance == 0:
        return list(polygons)
    parts = shapely.get_parts(sealed(merge(polygons)))
    return [part for part in _buffered(parts, shapely.boundary(parts), -distance) if not part.is_empty]


def surroundings(shapes: NDArray, distance: float) -> list[Shape]:
    """At most the ground within `distance` (m) of points and lines."""
    discs, shapes = _discs(shapes, distance)
    points, owner = shapely.get_coordinates(shapes, return_index=True)
    # Edge by edge, because the buffer of a whole line fills its shallow bends.
    edges = shapely.linestrings(np.stack([points[:-1], points[1:]], axis=1)[owner[:-1] == owner[1:]])
    pieces = np.concatenate([edges, shapes[shapely.get_dimensions(shapes) == 0]])
    return [*discs, *shapely.get_parts(merge(shapely.buffer(pieces, distance, quad_segs=_sides(shapes))))]


def _discs(shapes: NDArray, radius: float) -> tuple[list[Disc], NDArray]:
    """Discs round the points, and the other shapes."""
    exact = shapely.get_dimensions(shapes) == 0
    exact &= exact.sum() <= _MOST_DISCS
    return [Disc(x, y, radius) for x, y in shapely.get_coordinates(shapes[exact]).tolist()], shapes[~exact]


def _sides(shapes: NDArray) -> int:
    """The sides of a quarter circle: fewer in a large layer, where each shape counts as 8 more vertices."""
    return 64 if shapely.get_num_coordinates(shapes).sum() + 8 * len(shapes) <= _MANY else 16


def _buffered(shapes: NDArray, sources: NDArray, distance: float) -> NDArray:
    """Buffers whose borders are proven to keep the distance from `sources`.

    Their arcs are chords, and GEOS takes shortcuts at slight bends, so each is enlarged until it does.
    """
    sides = _sides(shapes)
    # The share of its radius by which an arc must grow for its chords to clear it.
    chord = 1 / math.cos(0.75 * math.pi / (2 * sides)) - 1  # a chord spans up to 1.5 of its nominal angle
    result, rows = shapes.copy(), np.arange(len(shapes))
    shapely.prepare(sources)
    excesses = [chord * 2**k for k in range(8)]
    for excess in [0.0, *excesses] if distance < 0 else excesses:  # inward, a convex shape has no arcs
        result[rows] = shapely.buffer(shapes[rows], distance * (1 + excess), quad_segs=sides)
        rows = rows[shapely.dwithin(sources[rows], shapely.boundary(result[rows]), abs(distance) - _ROUNDING)]
        if not rows.size:
            return result
    x, y = shapely.get_coordinates(shapes[rows[0]])[0]
    raise InputError(
        f"no setback of {abs(distance):g} m could be drawn round the shape at ({x:.0f}, {y:.0f})"
    )
