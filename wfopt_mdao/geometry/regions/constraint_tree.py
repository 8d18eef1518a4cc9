"""A site as a tree of convex polygons and discs (Quaeghebeur 2019)."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from numpy.typing import ArrayLike, NDArray
from shapely import MultiPoint, MultiPolygon, Polygon

from wfopt_mdao.arrays import Array
from wfopt_mdao.geometry.boundary import Region, coordinates
from wfopt_mdao.geometry.regions.exact import ExactBoundary
from wfopt_mdao.geometry.regions.tree_nodes import Circle, Node, checked_nodes, clip
from wfopt_mdao.plant.site import Cutout, Disc, Shape, Site
from wfopt_mdao.plant.validation import InputError, number

_WORLD = 1e8  # m; a parcel that reaches so far is open
_ROOM = 10.0  # m by which an open node is drawn past its parent
_ROUNDING = 1e-6  # m


@dataclass(frozen=True)
class _Branch:
    """A node with the rotor's clearance applied."""

    limits: Array | Disc  # rows a, b, c of its lines
    outline: Polygon | Disc
    children: list["_Branch"]

    def height(self, x: Array, y: Array) -> Array:
        """By how much, in m, each point breaks its worst constraint. Negative inside."""
        if isinstance(self.limits, Disc):
            return np.hypot(x - self.limits.x, y - self.limits.y) - self.limits.radius
        return (self.limits[:, :1] * x + self.limits[:, 1:2] * y + self.limits[:, 2:]).max(axis=0)

    def shape(self) -> Shape:
        return Cutout(self.outline, tuple(child.shape() for child in self.children))


class ConstraintTree(Region):
    """The union of `parcels`. A constraint with the rotor flag keeps towers `rotor_radius` (m) from itself.

    `site` is the same ground, exactly, for a case.
    """

    def __init__(self, parcels: Sequence[Node], rotor_radius: float = 0.0) -> None:
        self.parcels = checked_nodes("parcels", parcels)
        self.rotor_radius = number("rotor_radius", rotor_radius, least=0)
        self._roots, world = [], np.array([[-_WORLD] * 2, [_WORLD] * 2])
        for index, parcel in enumerate(self.parcels, start=1):
            roots = _branches([parcel], self.rotor_radius, world)
            if any(np.abs(_box(root.outline)).max() >= _WORLD for root in roots):
                raise InputError(
                    f"parcel {index} is open: its constraints must enclose it; check their signs"
                )
            self._roots += roots
            if not roots and not _branches([parcel], 0.0, world):
                raise InputError(f"parcel {index} is empty: no point meets all its constraints")
        if not self._roots:
            raise InputError(f"the tree has no parcel that holds a rotor of {2 * self.rotor_radius:g} m")
        self.site = Site([root.shape() for root in self._roots])

    @property
    def area(self) -> Polygon | MultiPolygon:
        return self.site.area

    @cached_property
    def _exact(self) -> ExactBoundary:
        return ExactBoundary(self.site)

    def evaluate(self, x: ArrayLike, y: ArrayLike) -> tuple[Array, Array, Array]:
        return self._exact.evaluate(x, y)

    def contains(self, x: ArrayLike, y: ArrayLike, tolerance: float = 1e-6) -> NDArray[np.bool_]:
        x, y = coordinates(x, y)
        east, north = x.ravel(), y.ravel()
        near = np.zeros(x.size, dtype=bool)
        legal = _walk(self._roots, east, north, np.arange(x.size), near, abs(tolerance) + _ROUNDING)
        if near.any():  # a line may be no border there, as between two exclusions that abut
            legal[near] = self._exact.contains(east[near], north[near], tolerance)
        return legal.reshape(x.shape)

    def closest_legal(self, x: ArrayLike, y: ArrayLike) -> tuple[Array, Array]:
        """Each point itself if it is legal, else the closest point of the border.

        The paper tries the feet on the broken constraints, and then the parcels' vertices. That misses the
        corners where two nodes cross, so the candidates here are the pieces of the border itself.
        """
        x, y = (each.copy() for each in coordinates(x, y))
        out = ~self.contains(x, y, 0.0)
        x[out], y[out] = self._exact.closest_legal(x[out], y[out])
        return x, y


def _walk(branches: list[_Branch], x: Array, y: Array, rows: NDArray, near: NDArray, band: float) -> NDArray:
    """Whether any of the branches holds each of `rows`. Marks in `near` those within `band` of a line.

    A child sees only the points inside its parent, and a sibling only those that are still undecided.
    """
    held, undecided = np.zeros(len(rows), dtype=bool), np.arange(len(rows))
    for branch in branches:
        if not undecided.size:
            break
        asked = rows[undecided]
        height = branch.height(x[asked], y[asked])
        near[asked[np.abs(height) <= band]] = True
        inside = undecided[height <= 0]
        held[inside] = ~_walk(branch.children, x, y, rows[inside], near, band)
        undecided = undecided[~held[undecided]]
    return held


def _branches(nodes: Sequence[Node], inset: float, box: Array) -> list[_Branch]:
    """The nodes that hold any of `box`. Flagged constraints move in by `inset`, and their children's out."""
    branches = []
    for node in nodes:
        limits: Array | Disc
        outline: Polygon | Disc
        if isinstance(node.constraints, Circle):
            circle = node.constraints
            if (radius := circle.radius - inset * circle.rotor) <= 0:
                continue
            limits = outline = Disc(circle.x, circle.y, radius)
        else:
            limits = np.array([(line.a, line.b, line.c + inset * line.rotor) for line in node.constraints])
            corners = clip(_corners(box), limits)
            if len(corners) > 2 and box.max() >= _WORLD:  # again from nearby, which keeps more digits
                corners = clip(_corners(_box(Polygon(corners))), limits)
            if not isinstance(outline := MultiPoint(corners).convex_hull, Polygon):
                continue
        children = _branches(node.children, -inset, _box(outline))
        branches.append(_Branch(limits, outline, children))
    return branches


def _box(outline: Polygon | Disc) -> Array:
    """The south-west and north-east corners, with room to spare."""
    if isinstance(outline, Disc):
        return [outline.x, outline.y] + (outline.radius + _ROOM) * np.array([[-1], [1]])
    return np.reshape(outline.bounds, (2, 2)) + _ROOM * np.array([[-1], [1]])


def _corners(box: Array) -> Array:
    """All four, counter-clockwise."""
    return box[[[0, 0], [1, 0], [1, 1], [0, 1]], [0, 1]]
