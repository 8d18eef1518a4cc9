"""The exact border of a site, as straight and circular `pieces` that know which side is legal."""

import math
from collections.abc import Iterator, Sequence

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from wfopt_mdao.arrays import Array
from wfopt_mdao.geometry.regions.pieces import (
    ENDS,
    NORMAL,
    RADIUS,
    TOUCH,
    along,
    circle_boxes,
    cut,
    edges_of,
    lengths,
    straight,
)
from wfopt_mdao.plant.site import Cutout, Disc, Shape, Site, merge

_WELD = 1e-5  # m: ends this close are one, since a piece between them is too short to tell its sides apart


class _Cover:
    """The union of polygons, exact discs and cutouts of both."""

    def __init__(self, shapes: Sequence[Shape]) -> None:
        self.polygons = merge(shape for shape in shapes if not isinstance(shape, Disc | Cutout))
        self.discs = np.array([(d.x, d.y, d.radius) for d in shapes if isinstance(d, Disc)]).reshape(-1, 3)
        self._boxes = circle_boxes(self.discs)
        self._cutouts = [(_Cover([s.outline]), _Cover(s.holes)) for s in shapes if isinstance(s, Cutout)]

    def covers(self) -> Iterator["_Cover"]:
        """This one and all that are nested in it."""
        yield self
        for outline, holes in self._cutouts:
            yield outline
            yield from holes.covers()

    def holds(self, points: Array) -> NDArray[np.bool_]:
        """Whether each of the points (P, 2) is strictly inside."""
        shapely.prepare(self.polygons)  # here, since pickling undoes it
        inside = shapely.contains_xy(self.polygons, points)
        point, disc = self._boxes.query(shapely.points(points))
        inside[point[np.hypot(*(points[point] - self.discs[disc, :2]).T) < self.discs[disc, 2]]] = True
        for outline, holes in self._cutouts:
            rows = np.flatnonzero(outline.holds(points) & ~inside)
            inside[rows] = ~holes.holds(points[rows])
        return inside


class Border:
    """`pieces` (M, 7), measured from `origin` so that large coordinates cost no digits."""

    def __init__(self, site: Site) -> None:
        self.origin = np.round(np.reshape(site.bounds, (2, 2)).mean(axis=0))
        if any(isinstance(shape, Disc | Cutout) for shape in (*site.include, *site.exclude)):
            self._included, self._excluded = _Cover(site.include), _Cover(site.exclude)
            self.pieces = self._trace()
        else:
            self._included, self._excluded = _Cover([]), _Cover([])
            self._included.polygons = site.area
            self.pieces = straight(edges_of(self._centred(shapely.orient_polygons(site.area)).boundary))

    def is_legal(self, points: Array) -> NDArray[np.bool_]:
        """Whether points (P, 2), measured from `origin` and not on the border, are inside."""
        points = points + self.origin
        return self._included.holds(points) & ~self._excluded.holds(points)

    def sample(self, spacing: float) -> tuple[Array, Array]:
        """Evenly spread points (P, 2), at most `spacing` apart along the border, with outward normals."""
        length = lengths(self.pieces)
        ends = np.cumsum(length)
        count = math.ceil(ends[-1] / spacing)
        travelled = (np.arange(count) + 0.5) * ends[-1] / count
        piece = np.searchsorted(ends, travelled)
        points, normals = along(self.pieces[piece], 1 - (ends[piece] - travelled) / length[piece])
        return points + self.origin, normals

    def _centred(self, shape: shapely.Geometry) -> shapely.Geometry:
        return shapely.transform(shape, lambda points: points - self.origin)

    def _trace(self) -> Array:
        """Cut all outlines where they cross, and keep the pieces that are legal on just one side."""
        covers = [*self._included.covers(), *self._excluded.covers()]
        # Centred first: where lines all but coincide, GEOS snaps them by a share of their coordinates' size.
        edges = edges_of(shapely.union_all([self._centred(cover.polygons).boundary for cover in covers]))
        circles = np.unique(np.vstack([cover.discs for cover in covers]), axis=0) - [*self.origin, 0]
        pieces = cut(edges, circles)
        middle, normal = along(pieces, np.full(len(pieces), 0.5))
        ahead, behind = self.is_legal(middle + TOUCH * normal), self.is_legal(middle - TOUCH * normal)
        pieces[ahead & (pieces[:, RADIUS] == 0), NORMAL] *= -1  # so that every normal faces the illegal side
        pieces[ahead, RADIUS] *= -1
        return _welded(pieces[ahead != behind])


def _welded(pieces: Array) -> Array:
    """With ends that all but meet made one, as where three lines cross. The sign at a vertex needs that."""
    ends = pieces[:, ENDS].reshape(-1, 2)
    close = KDTree(ends).query_pairs(_WELD, output_type="ndarray")
    groups = connected_components(coo_array((np.ones(len(close)), close.T), shape=(len(ends),) * 2))[1]
    first_of_group = np.unique(groups, return_index=True)[1]
    pieces[:, ENDS] = ends[first_of_group[groups]].reshape(-1, 4)
    # Edges that lie on each other give one piece twice.
    keys = np.column_stack([np.sort(groups.reshape(-1, 2)), pieces[:, RADIUS]])
    first = np.sort(np.unique(keys, axis=0, return_index=True)[1])
    has_length = keys[first, 0] != keys[first, 1]
    return pieces[first[has_length]]
