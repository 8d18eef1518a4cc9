"""Polygons round the ground that a field rules out. Only the field's sign is used, so it may have kinks."""

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import shapely
from contourpy import contour_generator
from numpy.typing import NDArray
from shapely import MultiPolygon, Polygon

from wfopt_mdao.arrays import Array
from wfopt_mdao.geometry.boundary import Boundary, at_points
from wfopt_mdao.plant.site import merge
from wfopt_mdao.plant.validation import number

_NODES = (200**2, 1000**2)  # the fewest and the most in the grid that looks for the border
_CELLS_PER_FEATURE = 3
_SAG = 1 / 400  # of a cell: how far a chord may stray from the border
_HALVINGS = 12  # of a bracket of about one cell, which leaves a tenth of the sag
_REFINEMENTS = 10  # times that a chord may be split
_BATCH = 20_000  # points in one call of the field, to bound its memory

_Test = Callable[[Array], NDArray[np.bool_]]


def trace(field: Boundary, area: Polygon | MultiPolygon) -> tuple[Polygon | MultiPolygon, Array]:
    """A cover of the ground in `area` where `field` is positive or NaN, and points (P, 2) on its border.

    The cover overshoots by about 1 % of the grid's cell. It can miss an island that is smaller than a cell.
    """
    cell = _cell(field, area)
    sag = _SAG * cell
    # The field is asked within `near`. Its border counts within `nearer`, clear of where `near` cuts it off.
    near, nearer = (shapely.simplify(area, cell / 4).buffer(k * cell, join_style="mitre") for k in (3, 2))
    shapely.prepare([near, nearer])

    def illegal(points: Array) -> NDArray[np.bool_]:
        result = shapely.contains_xy(near, points)  # beyond it all counts as legal, so that every ring closes
        asked = np.flatnonzero(result)
        for start in range(0, len(asked), _BATCH):
            batch = asked[start : start + _BATCH]
            result[batch] = ~(at_points(field, points[batch])[0] <= 0)
        return result

    low, high = np.reshape(near.bounds, (2, 2)) + cell * np.array([[-1], [2]])
    grid = np.stack(np.meshgrid(*map(np.arange, low, high, (cell, cell))), axis=-1)
    mask = illegal(grid.reshape(-1, 2)).reshape(grid.shape[:2])
    if not mask.any():
        return Polygon(), np.empty((0, 2))
    middles, ring, owner = _contours(mask)
    points = _bisect(illegal, low + cell * np.floor(middles), low + cell * np.ceil(middles))
    points, ring = _refine(illegal, points, ring, sag, nearer)
    polygons = shapely.polygons(shapely.linearrings(points, indices=ring), indices=owner)
    polygons = shapely.make_valid(shapely.simplify(polygons, sag), method="structure", keep_collapsed=False)
    # Grown by more than the chords and their simplifying have strayed together.
    cover = merge(shapely.buffer(polygons, 4 * sag, join_style="mitre"))
    return cover, points[shapely.contains_xy(nearer, points)]


def _contours(mask: NDArray[np.bool_]) -> tuple[Array, NDArray, NDArray]:
    """Closed rings round the true nodes: their points (P, 2), each point's ring, and each ring's polygon.

    The points are in cells. Each lies midway between a true and a false node.
    """
    contours: Any = contour_generator(z=mask.astype(float), fill_type="OuterOffset")
    outlines, starts = contours.filled(0.5, 2)  # of each polygon: its points, and where its rings start
    sizes = np.concatenate([np.diff(each) for each in starts])
    ring = np.repeat(np.arange(len(sizes)), sizes)
    owner = np.repeat(np.arange(len(starts)), [len(each) - 1 for each in starts])
    return np.round(2 * np.vstack(outlines)) / 2, ring, owner


def _cell(field: Boundary, area: Polygon | MultiPolygon) -> float:
    """The grid's spacing in m."""
    coarsest, finest = (math.sqrt(area.envelope.area / nodes) for nodes in _NODES)
    if (resolution := getattr(field, "resolution", None)) is None or resolution == math.inf:
        return coarsest / 2
    return min(max(number("resolution", resolution, above=0) / _CELLS_PER_FEATURE, finest), coarsest)


def _bisect(illegal: _Test, first: Array, second: Array) -> Array:
    """A point just on the legal side of the border between each two points, of which one is legal."""
    swap = illegal(first)[:, None]
    good, bad = np.where(swap, second, first), np.where(swap, first, second)
    for _ in range(_HALVINGS):
        middle = (good + bad) / 2
        out = illegal(middle)[:, None]
        good, bad = np.where(out, good, middle), np.where(out, middle, bad)
    return good


def _refine(
    illegal: _Test, points: Array, ring: NDArray, sag: float, within: Polygon
) -> tuple[Array, NDArray]:
    """Split each chord of the closed rings where the border passes its middle, until within `sag` of it."""
    rough = np.append(ring[:-1] == ring[1:], False)  # of the chord that starts at each point
    for _ in range(_REFINEMENTS):
        chord = np.flatnonzero(rough)
        step = points[chord + 1] - points[chord]
        middle, length = points[chord] + step / 2, np.hypot(*step.T)
        keep = (length > sag) & shapely.contains_xy(within, middle)
        chord, middle, length = chord[keep], middle[keep], length[keep, None]
        normal = step[keep, ::-1] * [1, -1] / length  # to the right, which is the legal side
        side = illegal(middle)
        normal[~side] *= -1  # toward the border
        beyond = np.full_like(middle, np.nan)
        searching = np.flatnonzero(illegal(middle + sag * normal) == side)
        for reach in (0.125, 0.5, 2, 8):  # chords; the longer ones find the tip of a sharp corner
            probe = middle[searching] + reach * length[searching] * normal[searching]
            crossed = illegal(probe) != side[searching]
            beyond[searching[crossed]] = probe[crossed]
            searching = searching[~crossed]
        found = ~np.isnan(beyond[:, 0])
        if not found.any():
            break
        chord = chord[found]
        rough[:] = False
        rough[chord] = True
        points = np.insert(points, chord + 1, _bisect(illegal, middle[found], beyond[found]), axis=0)
        ring, rough = np.insert(ring, chord + 1, ring[chord]), np.insert(rough, chord + 1, True)
    return points, ring
