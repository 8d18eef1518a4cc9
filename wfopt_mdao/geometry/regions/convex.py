"""The nodes of a constraint tree: convex polygons and discs, and how a parcel's outline becomes them."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import shapely
from numpy.typing import ArrayLike
from shapely import MultiPolygon, Polygon

from wfopt_mdao.plant.site import Disc, Site
from wfopt_mdao.plant.validation import Array, InputError, assign, number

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
            if not self.constraints:
                raise InputError("a node needs a circle, or one or more constraints")
        assign(self, children=tuple(self.children))


def decompose(
    outline: Polygon | MultiPolygon | ArrayLike, *, rotor: bool = False, children: Sequence[Node] = ()
) -> list[Node]:
    """A polygon, or its list of vertices, as its convex hull less its pockets and holes, and so on down.

    Gives one node for each part. `children` are taken out of each as well.
    """
    polygon = outline if isinstance(outline, Polygon | MultiPolygon) else Polygon(np.asarray(outline))
    nodes = []
    for part in shapely.get_parts(Site([polygon]).area):
        shell, *holes = (_node(shapely.get_coordinates(ring)[:-1], rotor) for ring in shapely.get_rings(part))
        nodes.append(replace(shell, children=(*shell.children, *holes, *children)))
    return nodes


def _node(ring: Array, rotor: bool, pocket: bool = False) -> Node:
    """Of a ring (V, 2) that is not closed. A pocket's ring starts and ends on its parent's hull."""
    hull = shapely.orient_polygons(shapely.multipoints(ring).convex_hull).exterior
    corners = shapely.get_coordinates(hull)[:-1]
    steps = np.roll(corners, -1, axis=0) - corners
    normals = steps[:, ::-1] * [1, -1] / np.hypot(*steps.T)[:, None]
    # A pocket's mouth is no border. Left open, it leaves no sliver, and takes no rotor's clearance.
    walls = np.ones(len(corners), dtype=bool)
    if pocket:
        walls[np.abs(((ring[[0, -1], None] - corners) * normals).sum(axis=2)).max(axis=0).argmin()] = False
    # Lines that meet sharply would carry a rotor's clearance far past their corner: cut it off.
    before = np.roll(normals, 1, axis=0)
    sharp = ((before * normals).sum(axis=1) < -0.5) & walls & np.roll(walls, 1) & rotor
    lines = zip(
        [*normals[walls], *(before + normals)[sharp]], [*corners[walls], *corners[sharp]], strict=True
    )
    touching = np.flatnonzero(shapely.distance(hull, shapely.points(ring)) <= _ON_HULL)
    twice = np.vstack([ring, ring])
    pockets = [twice[i : j + 1] for i, j in pairwise([*touching, touching[0] + len(ring)]) if j > i + 1]
    return Node(
        [HalfPlane(normal[0], normal[1], -normal @ corner, rotor) for normal, corner in lines],
        [_node(chain, rotor, pocket=True) for chain in pockets],
    )


def clip(corners: Array, lines: Array) -> Array:
    """The corners (V, 2) of the part of a convex polygon that is within `lines` (L, 3), as rows a, b, c."""
    for line in lines:
        height = corners @ line[:2] + line[2]
        height[np.abs(height) < _ON_HULL / 100] = 0
        ahead, rise = np.roll(corners, -1, axis=0), np.roll(height, -1)
        crosses = height * rise < 0
        share = height / np.where(crosses, height - rise, 1)
        both = np.stack([corners, corners + share[:, None] * (ahead - corners)], axis=1)
        corners = both[np.column_stack([height <= 0, crosses])]
    return corners
