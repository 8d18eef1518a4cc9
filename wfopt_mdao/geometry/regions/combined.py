"""Unions, intersections and complements of any boundaries."""

from functools import cached_property

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely import MultiPolygon, Polygon

from wfopt_mdao.arrays import Array
from wfopt_mdao.geometry.boundary import Boundary, Region, at_points, coordinates
from wfopt_mdao.geometry.regions.exact import ExactBoundary
from wfopt_mdao.geometry.regions.field_boundary import FieldBoundary
from wfopt_mdao.plant.site import Site, polygonal
from wfopt_mdao.plant.validation import InputError

_LEGAL = 1e-7  # m; a point that was put on a border is no farther out than this
_NEWTON_STEPS = 5


class _Combination(Region):
    """The value is that of the member that decides: exact in sign, and never more than the true distance.

    `within` is the ground in which `closest_legal` looks for corners where two members' borders cross. It is
    needed only where no member has an `area`.
    """

    def __init__(self, *members: Boundary, within: Polygon | MultiPolygon | None = None) -> None:
        if not members or not all(isinstance(member, Boundary) for member in members):
            raise InputError(f"{type(self).__name__} takes one or more boundaries, each with evaluate(x, y)")
        self.members, self._within = members, within

    def closest_legal(self, x: ArrayLike, y: ArrayLike) -> tuple[Array, Array]:
        x, y = coordinates(x, y)
        points = np.column_stack([x.ravel(), y.ravel()])
        rows = np.flatnonzero(at_points(self, points)[0] > 0)
        if rows.size:
            points[rows] = self._correct(points[rows])
        return points[:, 0].reshape(x.shape), points[:, 1].reshape(x.shape)

    def _correct(self, points: Array) -> Array:
        """The closest legal points to illegal ones (P, 2).

        Polygons say roughly where each is. It lies on one member's border or where two cross, so those are
        the candidates. The nearest legal one is taken, or failing that the least illegal.
        """
        leaves = self._leaves()
        rough = np.column_stack(self._guide.closest_legal(*points.T.copy()))
        candidates = [rough, _crossing(leaves, rough)]
        for leaf in leaves:
            candidates += [_foot(leaf, points, points), _foot(leaf, points, _foot(leaf, points, rough))]
        options = np.stack(candidates)  # (candidates, P, 2)
        excess = at_points(self, options.reshape(-1, 2))[0].reshape(options.shape[:2])
        distance = np.where(excess <= _LEGAL, np.linalg.norm(options - points, axis=2), np.inf)
        best = np.where(np.isfinite(distance).any(axis=0), distance.argmin(axis=0), excess.argmin(axis=0))
        return options[best, np.arange(len(points))]

    @cached_property
    def _guide(self) -> ExactBoundary:
        """The combination, approximated by polygons."""
        frame = self._within
        if frame is None:
            areas = [leaf.area for leaf in self._leaves() if hasattr(leaf, "area")]
            if (frame := shapely.GeometryCollection(areas).envelope).is_empty:
                raise InputError("no member of the combination has an area, so give it `within`, a polygon")
            frame = frame.buffer(frame.length / 8, join_style="mitre")  # room for a complement
        if (area := polygonal(_area(self, frame))).is_empty:
            raise InputError("the combination of boundaries has no legal area")
        return ExactBoundary(Site([area]))

    def _leaves(self) -> list[Boundary]:
        """The members at any depth that are not combinations."""
        nested = (each._leaves() if isinstance(each, _Combination) else [each] for each in self.members)
        return [leaf for leaves in nested for leaf in leaves]

    def _select(self, x: ArrayLike, y: ArrayLike, sign: float) -> tuple[Array, Array, Array]:
        """What the member with the greatest `sign * value` gives at each point."""
        x, y = coordinates(x, y)
        results = np.array([np.broadcast_arrays(*member.evaluate(x, y)) for member in self.members])
        deciding = (sign * results[:, :1]).argmax(axis=0, keepdims=True)  # of (members, 3, ...)
        value, d_dx, d_dy = np.take_along_axis(results, deciding, axis=0)[0]
        return value, d_dx, d_dy


class Union(_Combination):
    """Legal where any member is."""

    def evaluate(self, x: ArrayLike, y: ArrayLike) -> tuple[Array, Array, Array]:
        return self._select(x, y, -1.0)


class Intersection(_Combination):
    """Legal where every member is."""

    def evaluate(self, x: ArrayLike, y: ArrayLike) -> tuple[Array, Array, Array]:
        return self._select(x, y, 1.0)


class Complement(_Combination):
    """Legal outside a boundary, and on its border."""

    def __init__(self, member: Boundary, *, within: Polygon | MultiPolygon | None = None) -> None:
        super().__init__(member, within=within)

    def evaluate(self, x: ArrayLike, y: ArrayLike) -> tuple[Array, Array, Array]:
        value, d_dx, d_dy = self._select(x, y, 1.0)
        return -value, -d_dx, -d_dy


def _area(boundary: Boundary, frame: Polygon | MultiPolygon) -> shapely.Geometry:
    """Polygons that are close to the legal part of `frame`."""
    if not isinstance(boundary, _Combination):
        return frame & boundary.area if hasattr(boundary, "area") else FieldBoundary(boundary, frame).area
    areas = [polygonal(_area(member, frame)) for member in boundary.members]
    if isinstance(boundary, Complement):
        return frame - areas[0]
    return shapely.union_all(areas) if isinstance(boundary, Union) else shapely.intersection_all(areas)


def _foot(boundary: Boundary, points: Array, near: Array) -> Array:
    """Each point, projected on the tangent that touches the border closest to `near`."""
    value, normal = at_points(boundary, near)
    return points - (value + ((points - near) * normal).sum(axis=1))[:, None] * normal


def _crossing(leaves: list[Boundary], starts: Array) -> Array:
    """Where the two borders that are nearest to each start cross, by Newton's method."""
    points, rows = starts.copy(), np.arange(len(starts))
    for _ in range(_NEWTON_STEPS if len(leaves) > 1 else 0):
        values, normals = map(np.array, zip(*(at_points(leaf, points) for leaf in leaves), strict=True))
        pair = np.argsort(np.abs(values), axis=0)[:2].T  # (P, 2)
        step = np.linalg.pinv(normals[pair, rows[:, None]]) @ values[pair, rows[:, None], None]
        points -= step[..., 0]
        if np.abs(step).max() < _LEGAL:
            break
    return points
