"""The straight and circular pieces of a border, and how outlines are cut into them.

A piece is a row `(ax, ay, bx, by, cx, cy, radius)` that runs from a to b. A straight one has radius 0,
and c is its unit normal toward the illegal side. An arc runs counter-clockwise about c within one quadrant,
so its ends bound it; its radius is negative where the inside of the circle is the illegal side.

An edge is a row `(ax, ay, bx, by)`, and a circle a row `(x, y, radius)`. All are in m.
"""

import math
from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import NDArray

from wfopt_mdao.arrays import Array

START, END, ENDS, RADIUS = slice(0, 2), slice(2, 4), slice(0, 4), 6  # a piece's columns
NORMAL = CENTRE = slice(4, 6)  # of a straight piece, and of an arc
TOUCH = 1e-7  # m: outlines this close touch; 100 times the rounding of UTM coordinates
_SHORTEST = 1e-9  # m: a shorter piece comes from rounding, and has no direction

_Cuts = tuple[NDArray, NDArray]  # which edges and the fractions along them, or which circles and the angles


def lengths(pieces: Array) -> Array:
    """The length of each piece."""
    result = np.hypot(*(pieces[:, END] - pieces[:, START]).T)
    arc = pieces[:, RADIUS] != 0
    diameter = 2 * np.abs(pieces[arc, RADIUS])
    result[arc] = diameter * np.arcsin(result[arc] / diameter)
    return result


def along(pieces: Array, fraction: Array) -> tuple[Array, Array]:
    """The point a fraction of the way along each piece, and the normal there."""
    points = pieces[:, START] + fraction[:, None] * (pieces[:, END] - pieces[:, START])
    normals = pieces[:, NORMAL].copy()
    arc = pieces[:, RADIUS] != 0
    centre, radius = pieces[arc, CENTRE], pieces[arc, RADIUS]
    angle = _angle(pieces[arc, START] - centre) + fraction[arc] * lengths(pieces[arc]) / np.abs(radius)
    points[arc] = centre + np.abs(radius)[:, None] * _unit(angle)
    normals[arc] = np.sign(radius)[:, None] * _unit(angle)
    return points, normals


def edges_of(lines: shapely.Geometry) -> Array:
    """The edges (M, 4) of one or more lines, without those that have no length."""
    points, line = shapely.get_coordinates(shapely.get_parts(lines), return_index=True)
    return _with_length(np.hstack([points[:-1], points[1:]])[line[:-1] == line[1:]])


def straight(edges: Array) -> Array:
    """Pieces from edges that have the legal side on their left."""
    dx, dy = (edges[:, END] - edges[:, START]).T
    length = np.hypot(dx, dy)
    return np.column_stack([edges, dy / length, -dx / length, np.zeros(len(edges))])


def circle_boxes(circles: Array) -> shapely.STRtree:
    """An index of the boxes round the circles."""
    x, y, reach = circles[:, 0], circles[:, 1], circles[:, 2] + TOUCH
    return shapely.STRtree(shapely.box(x - reach, y - reach, x + reach, y + reach))


def cut(edges: Array, circles: Array) -> Array:
    """Edges that do not cross one another, and circles, as pieces that end wherever they cross or touch."""
    lines, boxes = shapely.linestrings(edges.reshape(-1, 2, 2)), circle_boxes(circles)
    edge_cuts, circle_cuts = _edges_on_circles(edges, circles, *boxes.query(lines))
    edge_cuts += [(np.arange(len(edges)), np.full(len(edges), end)) for end in (0.0, 1.0)]
    edge_cuts.append(_ends_on_edges(edges, lines))
    circle_cuts += [(np.arange(len(circles)), np.full(len(circles), k * math.pi / 2)) for k in range(-2, 3)]
    circle_cuts += _circles_on_circles(circles, *boxes.query(boxes.geometries))

    edge, *fractions = _intervals(edge_cuts)
    start, step = edges[edge, START], edges[edge, END] - edges[edge, START]
    short_edges = _with_length(np.hstack([start + t[:, None] * step for t in fractions]))
    circle, *angles = _intervals(circle_cuts)
    arc_ends = [circles[circle, :2] + circles[circle, 2:] * _unit(angle) for angle in angles]
    pieces = np.vstack([straight(short_edges), np.hstack([*arc_ends, circles[circle]])])
    return pieces[lengths(pieces) > _SHORTEST]


def _ends_on_edges(edges: Array, lines: NDArray) -> _Cuts:
    """Where an edge ends on another, of which it may fall short by rounding. `lines` are Shapely's edges."""
    corners = np.unique(edges.reshape(-1, 2), axis=0)
    corner, edge = shapely.STRtree(lines).query(shapely.points(corners), "dwithin", TOUCH)
    start, step = edges[edge, START], edges[edge, END] - edges[edge, START]
    foot = ((corners[corner] - start) * step).sum(axis=1) / (step**2).sum(axis=1)
    return edge, foot.clip(0, 1)


def _edges_on_circles(
    edges: Array, circles: Array, edge: NDArray, circle: NDArray
) -> tuple[list[_Cuts], list[_Cuts]]:
    """Where each `edge` meets its `circle`: the cuts of the edges, and those of the circles."""
    step, radius = edges[edge, END] - edges[edge, START], circles[circle, 2]
    to_centre, length = circles[circle, :2] - edges[edge, START], np.hypot(*step.T)
    foot = (to_centre * step).sum(axis=1) / length**2  # the fraction at which the edge passes the centre
    miss = np.hypot(*(to_centre - foot[:, None] * step).T)
    half_chord = np.sqrt(np.maximum(radius**2 - miss**2, 0)) / length
    edge_cuts: list[_Cuts] = []
    circle_cuts: list[_Cuts] = []
    for t in (foot - half_chord, foot + half_chord):
        hit = (miss <= radius + TOUCH) & (np.abs(t - 0.5) <= 0.5 + TOUCH / length)
        edge_cuts.append((edge[hit], t[hit].clip(0, 1)))
        circle_cuts.append((circle[hit], _angle(t[:, None] * step - to_centre)[hit]))
    return edge_cuts, circle_cuts


def _circles_on_circles(circles: Array, own: NDArray, other: NDArray) -> list[_Cuts]:
    """Where each `own` circle meets its `other`, by the law of cosines."""
    offset, radius, other_radius = circles[other, :2] - circles[own, :2], circles[own, 2], circles[other, 2]
    apart = np.hypot(*offset.T)
    larger, smaller = np.maximum(radius, other_radius), np.minimum(radius, other_radius)
    hit = (apart > 0) & (np.abs(apart - larger) <= smaller + TOUCH)
    cosine = (apart**2 + radius**2 - other_radius**2)[hit] / (2 * apart * radius)[hit]
    toward, turn = _angle(offset[hit]), np.arccos(cosine.clip(-1, 1))
    return [(own[hit], _angle(_unit(angle))) for angle in (toward - turn, toward + turn)]  # from -π to π


def _intervals(cuts: Sequence[_Cuts]) -> tuple[NDArray, Array, Array]:
    """The edge or circle, the start and the end of each stretch between neighbouring cuts."""
    owner, where = (np.concatenate(column) for column in zip(*cuts, strict=True))
    order = np.lexsort((where, owner))
    owner, where = owner[order], where[order]
    same = owner[:-1] == owner[1:]
    return owner[:-1][same], where[:-1][same], where[1:][same]


def _with_length(edges: Array) -> Array:
    return edges[(edges[:, START] != edges[:, END]).any(axis=1)]


def _angle(vectors: Array) -> Array:
    return np.arctan2(vectors[:, 1], vectors[:, 0])


def _unit(angles: Array) -> Array:
    return np.column_stack([np.cos(angles), np.sin(angles)])
