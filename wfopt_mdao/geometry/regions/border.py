"""The exact border of a site, as straight and circular pieces that know which side is legal.

A piece is a row `(ax, ay, bx, by, cx, cy, radius)` that runs from a to b. A straight one has radius 0,
and c is its unit normal toward the illegal side. An arc runs counter-clockwise about c within one quadrant,
so its ends bound it; its radius is negative where the inside of the circle is the illegal side.
"""

import math
from collections.abc import Iterator, Sequence

import numpy as np
import shapely
from numpy.typing import NDArray
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from wfopt_mdao.plant.site import Cutout, Disc, Shape, Site, merge
from wfopt_mdao.plant.validation import Array

_PROBE = 1e-7  # m: how far to each side of a piece legality is sampled; 100 times the rounding of UTM
_WELD = 1e-5  # m: a piece that is shorter may be too short for the probe


class _Cover:
    """The union of polygons, exact discs and cutouts of both."""

    def __init__(self, shapes: Sequence[Shape]) -> None:
        self.polygons = merge(shape for shape in shapes if not isinstance(shape, Disc | Cutout))
        self.discs = np.array([(d.x, d.y, d.radius) for d in shapes if isinstance(d, Disc)]).reshape(-1, 3)
        self._boxes = shapely.STRtree(_boxes(self.discs))
        self._cutouts = [(_Cover([s.outline]), _Cover(s.holes)) for s in shapes if isinstance(s, Cutout)]

    def covers(self) -> Iterator["_Cover"]:
        """This one and all that are nested in it."""
        yield self
        for outline, holes in self._cutouts:
            yield outline
            yield from holes.covers()

    def holds(self, points: Array) -> NDArray[np.bool_]:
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
            self.pieces = _straight(_edges(self._centred(shapely.orient_polygons(site.area)).boundary))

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
        points, normals = _along(self.pieces[piece], 1 - (ends[piece] - travelled) / length[piece])
        return points + self.origin, normals

    def _centred(self, shape: shapely.Geometry) -> shapely.Geometry:
        return shapely.transform(shape, lambda points: points - self.origin)

    def _trace(self) -> Array:
        """Cut all outlines where they cross, and keep the pieces that are legal on just one side."""
        covers = [*self._included.covers(), *self._excluded.covers()]
        # Centred first: where lines all but coincide, GEOS snaps them by a share of their coordinates' size.
        edges = _edges(shapely.union_all([self._centred(cover.polygons).boundary for cover in covers]))
        edges = edges[(edges[:, :2] != edges[:, 2:]).any(axis=1)]
        circles = np.unique(np.vstack([cover.discs for cover in covers]), axis=0) - [*self.origin, 0]
        pieces = _cut(edges, circles)
        middle, normal = _along(pieces, np.full(len(pieces), 0.5))
        ahead, behind = self.is_legal(middle + _PROBE * normal), self.is_legal(middle - _PROBE * normal)
        pieces[ahead & (pieces[:, 6] == 0), 4:6] *= -1
        pieces[ahead, 6] *= -1
        return _welded(pieces[ahead != behind])


def _edges(lines: shapely.Geometry) -> Array:
    points, line = shapely.get_coordinates(shapely.get_parts(lines), return_index=True)
    return np.hstack([points[:-1], points[1:]])[line[:-1] == line[1:]]


def _welded(pieces: Array) -> Array:
    """With ends that all but meet made one, as where three lines cross. The sign at a vertex needs that."""
    ends = pieces[:, :4].reshape(-1, 2)
    close = KDTree(ends).query_pairs(_WELD, output_type="ndarray")
    groups = connected_components(coo_array((np.ones(len(close)), close.T), shape=(len(ends),) * 2))[1]
    pieces[:, :4] = ends[np.unique(groups, return_index=True)[1][groups]].reshape(-1, 4)
    # Edges that lie on each other give one piece twice.
    names = np.column_stack([np.sort(groups.reshape(-1, 2)), pieces[:, 6]])
    first = np.sort(np.unique(names, axis=0, return_index=True)[1])
    return pieces[first[names[first, 0] != names[first, 1]]]


def lengths(pieces: Array) -> Array:
    """The length of each piece."""
    result = np.hypot(*(pieces[:, 2:4] - pieces[:, :2]).T)
    arc = pieces[:, 6] != 0
    diameter = 2 * np.abs(pieces[arc, 6])
    result[arc] = diameter * np.arcsin(result[arc] / diameter)
    return result


def _along(pieces: Array, fraction: Array) -> tuple[Array, Array]:
    """The point a fraction of the way along each piece, and the normal there."""
    points = pieces[:, :2] + fraction[:, None] * (pieces[:, 2:4] - pieces[:, :2])
    normals = pieces[:, 4:6].copy()
    arc = pieces[:, 6] != 0
    centre, radius = pieces[arc, 4:6], pieces[arc, 6:]
    angle = _angle(pieces[arc, :2] - centre) + fraction[arc] * lengths(pieces[arc]) / np.abs(radius[:, 0])
    points[arc] = centre + np.abs(radius) * _unit(angle)
    normals[arc] = np.sign(radius) * _unit(angle)
    return points, normals


def _straight(edges: Array) -> Array:
    """Pieces from edges (M, 4) that have the legal side on their left."""
    edges = edges[(edges[:, :2] != edges[:, 2:]).any(axis=1)]
    dx, dy = (edges[:, 2:] - edges[:, :2]).T
    length = np.hypot(dx, dy)
    return np.column_stack([edges, dy / length, -dx / length, np.zeros(len(edges))])


def _cut(edges: Array, circles: Array) -> Array:
    """Edges (M, 4) and circles (K, 3) as pieces that end wherever they cross or touch."""
    boxes = shapely.STRtree(_boxes(circles))
    start, step = edges[:, :2], edges[:, 2:] - edges[:, :2]
    # Each cut is (which edge, fraction along it) or (which circle, angle).
    edge_cuts = [(np.arange(len(edges)), np.full(len(edges), end)) for end in (0.0, 1.0)]
    circle_cuts = [(np.arange(len(circles)), np.full(len(circles), k * math.pi / 2)) for k in range(-2, 3)]

    # An edge that ends on another may fall short of it by rounding.
    lines, corners = shapely.linestrings(edges.reshape(-1, 2, 2)), np.unique(edges.reshape(-1, 2), axis=0)
    corner, edge = shapely.STRtree(lines).query(shapely.points(corners), "dwithin", _PROBE)
    foot = ((corners[corner] - start[edge]) * step[edge]).sum(axis=1) / (step[edge] ** 2).sum(axis=1)
    edge_cuts.append((edge, foot.clip(0, 1)))

    edge, circle = boxes.query(lines)
    offset, length = circles[circle, :2] - start[edge], np.hypot(*step[edge].T)
    foot = (offset * step[edge]).sum(axis=1) / length**2
    miss = np.hypot(*(offset - foot[:, None] * step[edge]).T)
    half_chord = np.sqrt(np.maximum(circles[circle, 2] ** 2 - miss**2, 0)) / length
    for t in (foot - half_chord, foot + half_chord):
        hit = (miss <= circles[circle, 2] + _PROBE) & (np.abs(t - 0.5) <= 0.5 + _PROBE / length)
        edge_cuts.append((edge[hit], t[hit].clip(0, 1)))
        circle_cuts.append((circle[hit], _angle(t[:, None] * step[edge] - offset)[hit]))

    own, other = boxes.query(boxes.geometries)
    offset, radius, other_radius = circles[other, :2] - circles[own, :2], circles[own, 2], circles[other, 2]
    apart = np.hypot(*offset.T)
    hit = (apart > 0) & (
        np.abs(apart - np.maximum(radius, other_radius)) <= np.minimum(radius, other_radius) + _PROBE
    )
    cosine = (apart**2 + radius**2 - other_radius**2)[hit] / (2 * apart * radius)[hit]
    for turn in np.multiply.outer((-1, 1), np.arccos(cosine.clip(-1, 1))):
        circle_cuts.append((own[hit], _angle(_unit(_angle(offset[hit]) + turn))))

    edge, *fractions = _intervals(edge_cuts)
    straight = _straight(np.hstack([start[edge] + t[:, None] * step[edge] for t in fractions]))
    circle, *angles = _intervals(circle_cuts)
    ends = [circles[circle, :2] + circles[circle, 2:] * _unit(angle) for angle in angles]
    pieces = np.vstack([straight, np.hstack([*ends, circles[circle]])])
    return pieces[lengths(pieces) > 1e-9]  # a shorter one comes from rounding, and has no direction


def _intervals(cuts: Sequence[tuple[NDArray, NDArray]]) -> tuple[NDArray, Array, Array]:
    """Owner, start and end of each stretch between neighbouring cuts."""
    owner, where = (np.concatenate(column) for column in zip(*cuts, strict=True))
    order = np.lexsort((where, owner))
    owner, where = owner[order], where[order]
    same = owner[:-1] == owner[1:]
    return owner[:-1][same], where[:-1][same], where[1:][same]


def _boxes(discs: Array) -> NDArray:
    x, y, reach = discs[:, 0], discs[:, 1], discs[:, 2] + _PROBE
    return shapely.box(x - reach, y - reach, x + reach, y + reach)


def _angle(vectors: Array) -> Array:
    return np.arctan2(vectors[:, 1], vectors[:, 0])


def _unit(angles: Array) -> Array:
    return np.column_stack([np.cos(angles), np.sin(angles)])
