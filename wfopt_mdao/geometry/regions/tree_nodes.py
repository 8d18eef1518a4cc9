"""The nodes of a constraint tree: convex polygons and discs, and how a parcel's outline becomes them."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely import MultiPolygon, Polygon

from wfopt_mdao.arrays import Array
from wfopt_mdao.plant.site import Disc, Site
from wfopt_mdao.plant.validation import InputError, assign, number

_ON_HULL = 1e-7  # m; 100 times the rounding of UTM coordinates


@dataclass(frozen=True)
class HalfPlane:
    """Where `a x + b y + c <= 0`. With `rotor`, the line binds the whole rotor and not only the tower."""

    a: float
    b: float
    c: float
    rotor: bool = False

    def __post_init__(self) -> None:
        a, b, c = (number("a constraint's coefficient", value) for value in (self.a, self.b, self.c))
        if (size := math.hypot(a, b)) == 0:
            raise InputError("a constraint needs a coefficient of x or of y that is not zero")
        assign(self, a=a / size, b=b / size, c=c / size)  # so that its value is a distance


@dataclass(frozen=True)
class Circle:
    """The inside of a circle, in m. `rotor` is as for a `HalfPlane`."""

    x: float
    y: float
    radius: float
    rotor: bool = False

    def __post_init__(self) -> None:
        Disc(self.x, self.y, self.radius)  # refuses bad numbers


@dataclass(frozen=True)
class Node:
    """The ground within all its `constraints`, less its `children`.

    So levels alternate: a parcel's children are excluded, and theirs are included again.
    """

    constraints: Sequence[HalfPlane] | Circle
    children: Sequence["Node"] = ()

    def __post_init__(self) -> None:
        if not isinstance(self.constraints, Circle):
            assign(self, constraints=tuple(self.constraints))
            if not self.constraints or not all(isinstance(each, HalfPlane) for each in self.constraints):
                raise InputError("a node needs a circle, or one or more constraints that are half-planes")
        assign(self, children=checked_nodes("children", self.children))


def checked_nodes(name: str, nodes: Sequence[Node]) -> tuple[Node, ...]:
    """Refuses all but a flat list of nodes. A list within the list is an easy slip with `decompose`."""
    found = tuple(nodes) if isinstance(nodes, Iterable) else None
    if found is None or not all(isinstance(each, Node) for each in found):
        raise InputError(f"{name} must be a flat list of nodes")
    return found


def decompose(
    outline: Polygon | MultiPolygon | ArrayLike, *, rotor: bool = False, children: Sequence[Node] = ()
) -> list[Node]:
    """A polygon, or its list of vertices, as its convex hull less its pockets and holes, and so on down.

    Gives one node for each part. `children` are taken out of each as well.
    """
    if not isinstance(outline, Polygon | MultiPolygon):
        try:
            outline = Polygon(np.asarray(outline, dtype=float))
        except (TypeError, ValueError):
            raise InputError("an outline needs three or more vertices, each of x and y") from None
    nodes = []
    for part in shapely.get_parts(Site([outline]).area):  # a site repairs an invalid outline
        shell, *holes = (_node(shapely.get_coordinates(ring)[:-1], rotor) for ring in shapely.get_rings(part))
        nodes.append(replace(shell, children=(*shell.children, *holes, *children)))
    return nodes


def _node(ring: Array, rotor: bool, pocket: bool = False) -> Node:
    """A ring (V, 2), which is not closed, as its hull less its pockets.

    A pocket is a stretch of the ring that leaves the hull and returns to it. With `pocket`, this ring is one.
    """
    hull = shapely.orient_polygons(shapely.multipoints(ring).convex_hull).exterior
    lines = _hull_lines(shapely.get_coordinates(hull)[:-1], rotor, mouth=ring[[0, -1]] if pocket else None)
    touching = np.flatnonzero(shapely.distance(hull, shapely.points(ring)) <= _ON_HULL)
    twice = np.vstack([ring, ring])  # so that a pocket may run past the ring's last vertex
    pockets = [twice[i : j + 1] for i, j in pairwise([*touching, touching[0] + len(ring)]) if j > i + 1]
    return Node(lines, [_node(chain, rotor, pocket=True) for chain in pockets])


def _hull_lines(corners: Array, rotor: bool, mouth: Array | None) -> list[HalfPlane]:
    """The sides of a counter-clockwise convex polygon, but for the one through the two points `mouth`."""
    steps = np.roll(corners, -1, axis=0) - corners
    normals = steps[:, ::-1] * [1, -1] / np.hypot(*steps.T)[:, None]
    kept = np.ones(len(corners), dtype=bool)
    if mouth is not None:  # it is no border. Left open, it leaves no sliver, and takes no rotor's clearance
        heights = ((mouth[:, None] - corners) * normals).sum(axis=2)  # (2, sides)
        kept[np.abs(heights).max(axis=0).argmin()] = False
    # Sides that meet at under 60° would carry a rotor's clearance far past their corner: cut it off.
    before = np.roll(normals, 1, axis=0)
    sharp = ((before * normals).sum(axis=1) < -0.5) & kept & np.roll(kept, 1) & rotor
    normals = np.vstack([normals[kept], (before + normals)[sharp]])
    points = np.vstack([corners[kept], corners[sharp]])
    return [HalfPlane(n[0], n[1], -n @ point, rotor) for n, point in zip(normals, points, strict=True)]


def clip(corners: Array, lines: Array) -> Array:
    """The corners (V, 2) of the part of a convex polygon that is within `lines` (L, 3), as rows a, b, c."""
    for line in lines:
        height = corners @ line[:2] + line[2]
        height[np.abs(height) < _ON_HULL / 100] = 0
        ahead, height_ahead = np.roll(corners, -1, axis=0), np.roll(height, -1)
        crosses = height * height_ahead < 0
        share = height / np.where(crosses, height - height_ahead, 1)
        # Keep each corner that is inside, and after it the crossing of the side that starts there.
        both = np.stack([corners, corners + share[:, None] * (ahead - corners)], axis=1)
        corners = both[np.column_stack([height <= 0, crosses])]
    return corners
