"""What a cable must go round, as flat arrays: turbines and substations, zones, and cables already laid."""

import math
from functools import lru_cache
from typing import NamedTuple

import numpy as np
import shapely

from wfopt_mdao.arrays import Array
from wfopt_mdao.economics.cables.network import Indices
from wfopt_mdao.jit import entry
from wfopt_mdao.plant.cables import Collection
from wfopt_mdao.plant.validation import InputError

_BERTH = 20.0  # m that a cable keeps from a node that it does not serve; less where nodes stand close
_GAP = 5.0  # m between a zone and a corner, and between cables that round one corner
SLACK = 2e-3  # m taken off each zone, so that a turbine that is feasible on its border stands outside
_TOUCH = 1e-6  # m: lines this close meet
_PIECE = 16  # walls under one bounding box
_MOST_CORNERS = 4000  # of all zones; in a maze of many more, one network takes minutes
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))
# A square round each node, turned so that no corner lies on a row or a diagonal of a usual grid.
_SQUARE = np.array([[math.cos(angle), math.sin(angle)] for angle in 0.6 + math.pi / 2 * np.arange(4)])
_REACH = 1.6  # berths from a node to its square's corners; the sides clear the berth from √2 on


class Obstacles(NamedTuple):
    """An obstacle has pieces, which have walls; and it has waypoints, at which a cable may turn round it.

    Obstacle k has the pieces `first_piece[k]:first_piece[k + 1]`, and so on. Node k is obstacle k.
    """

    first_piece: Indices
    first_waypoint: Indices
    ends: Indices  # (K, 2): the obstacles whose waypoints lead round this one; itself, unless it is a cable
    first_wall: Indices  # of each piece
    boxes: Array  # (pieces, 5): west, south, east, north, and the distance to keep from its walls
    walls: Array  # (W, 4): x and y of both ends
    waypoints: Array  # (P, 6): x, y, the outward direction, the room inward, and the step to a lane outward


def _node_obstacles(nodes: Array, berths: Array) -> Obstacles:
    """Each node is one wall of no length, to be passed at its berth, with four waypoints round it."""
    waypoints = np.empty((len(nodes), 4, 6))
    waypoints[..., :2] = nodes[:, None] + _REACH * berths[:, None, None] * _SQUARE
    waypoints[..., 2:4] = _SQUARE
    waypoints[..., 4:] = berths[:, None, None] * [_REACH - math.sqrt(2), _GAP / _BERTH]
    first = np.arange(len(nodes) + 1)
    walls, ends = np.hstack([nodes, nodes]), first[:-1].repeat(2).reshape(-1, 2)
    return Obstacles(first, 4 * first, ends, first, _boxes(walls, berths), walls, waypoints.reshape(-1, 6))


def cable_obstacles(walls: Array, ends: Indices) -> Obstacles:
    """Straight stretches (W, 4) of cable, between the obstacles `ends`."""
    first = np.arange(len(walls) + 1)
    return Obstacles(first, 0 * first, ends, first, _boxes(walls, _TOUCH), walls, np.empty((0, 6)))


def joined(one: Obstacles, other: Obstacles) -> Obstacles:
    return Obstacles(
        np.concatenate([one.first_piece[:-1], other.first_piece + len(one.boxes)]),
        np.concatenate([one.first_waypoint[:-1], other.first_waypoint + len(one.waypoints)]),
        np.concatenate([one.ends, other.ends]),
        np.concatenate([one.first_wall[:-1], other.first_wall + len(one.walls)]),
        np.concatenate([one.boxes, other.boxes]),
        np.concatenate([one.walls, other.walls]),
        np.concatenate([one.waypoints, other.waypoints]),
    )


def find_obstacles(nodes: Array, collection: Collection) -> tuple[Array, Obstacles]:
    """The positions to route between, and the obstacles among them.

    In mid-search a node may stand in a zone or on another. It is then routed as if it stood just clear.
    """
    nodes, zones = nodes.copy(), _zones(collection)
    if zones:  # step out over the nearest border
        tree = zones[0]
        inside, parts = tree.query(shapely.points(nodes), predicate="within")
        if inside.size:
            exits = shapely.shortest_line(
                shapely.points(nodes[inside]), shapely.boundary(tree.geometries[parts])
            )
            steps = shapely.get_coordinates(exits)[1::2] - nodes[inside]
            nodes[inside] += steps * (1 + 0.1 * _GAP / np.maximum(np.hypot(*steps.T), _TOUCH))[:, None]
    apart = _nearest(nodes)
    if (heaped := np.flatnonzero(apart < SLACK)).size:  # spread them over centimetres
        turns = np.arange(heaped.size)
        spiral = 0.01 * np.sqrt(turns + 1) * np.exp(1j * _GOLDEN_ANGLE * turns)
        nodes[heaped] += np.column_stack([spiral.real, spiral.imag])
        apart = _nearest(nodes)
    obstacles = _node_obstacles(nodes, np.minimum(_BERTH, apart / 5))
    if zones:
        obstacles = joined(obstacles, zones[1]._replace(ends=zones[1].ends + len(nodes)))
    return nodes, obstacles


@entry(allocates=True)
def _nearest(nodes: Array) -> Array:
    """Each node's distance to the next. For a farm's count, all pairs take less time than a tree's set-up."""
    squares = np.full(len(nodes), math.inf)
    for one in range(len(nodes)):
        for other in range(one):
            square = (nodes[one, 0] - nodes[other, 0]) ** 2 + (nodes[one, 1] - nodes[other, 1]) ** 2
            squares[one], squares[other] = min(squares[one], square), min(squares[other], square)
    return np.sqrt(squares)


@lru_cache(maxsize=4)
def _zones(collection: Collection) -> tuple[shapely.STRtree, Obstacles] | None:
    """The zones' polygons in a tree, and as obstacles, one for each."""
    if collection.barred is None:
        return None
    parts = shapely.get_parts(
        shapely.buffer(shapely.get_parts(collection.barred), -SLACK, join_style="mitre")
    )
    parts = parts[~shapely.is_empty(parts)]
    if not parts.size:
        return None
    starts, stops, owners, _ = _sides(parts)
    walls = np.hstack([starts, stops])
    first_wall = np.flatnonzero((np.arange(len(walls)) - np.searchsorted(owners, owners)) % _PIECE == 0)
    boxes = _boxes(walls, _TOUCH)
    boxes = np.hstack(
        [np.minimum.reduceat(boxes[:, :2], first_wall), np.maximum.reduceat(boxes[:, 2:], first_wall)]
    )
    waypoints, guided = _waypoints(parts)
    if len(waypoints) > _MOST_CORNERS:
        raise InputError(
            f"the zones that cables may not enter have {len(waypoints):,} corners to route round, and the "
            f"limit is {_MOST_CORNERS:,}; list only those that bind cables, or simplify their outlines"
        )
    first = np.arange(len(parts) + 1)
    return shapely.STRtree(parts), Obstacles(
        np.searchsorted(owners[first_wall], first),
        np.searchsorted(guided, first),
        first[:-1].repeat(2).reshape(-1, 2),
        np.append(first_wall, len(walls)),
        boxes,
        walls,
        waypoints,
    )


def _waypoints(parts: Array) -> tuple[Array, Indices]:
    """The outward corners of a coarse outline round each polygon, and the polygon of each."""
    outlines = shapely.simplify(shapely.buffer(parts, _GAP, join_style="mitre", mitre_limit=2), _GAP / 2)
    starts, corners, owners, following = _sides(shapely.orient_polygons(outlines))
    before = corners - starts
    before /= np.hypot(*before.T)[:, None]
    after = before[following]
    convex = before[:, 0] * after[:, 1] > before[:, 1] * after[:, 0] + 1e-9
    outward = (before - after)[convex]
    outward /= np.hypot(*outward.T)[:, None]
    return np.hstack([corners[convex], outward, np.full_like(outward, [_GAP / 2, _GAP])]), owners[convex]


def _sides(polygons: Array) -> tuple[Array, Array, Indices, Indices]:
    """Each side's start, its end, its polygon, and the side that follows it round its ring."""
    parts, owners = shapely.get_parts(polygons, return_index=True)
    rings, ring_parts = shapely.get_rings(parts, return_index=True)
    points, point_rings = shapely.get_coordinates(rings, return_index=True)
    sides = np.flatnonzero(np.diff(point_rings) == 0)
    ring = point_rings[sides]
    following = np.where(np.diff(ring, append=-1) == 0, np.arange(len(ring)) + 1, np.searchsorted(ring, ring))
    return points[sides], points[sides + 1], owners[ring_parts[ring]], following


def _boxes(walls: Array, keep: Array | float) -> Array:
    boxes = np.empty((len(walls), 5))
    boxes[:, 4] = keep
    boxes[:, :2] = np.minimum(walls[:, :2], walls[:, 2:]) - boxes[:, 4:]
    boxes[:, 2:4] = np.maximum(walls[:, :2], walls[:, 2:]) + boxes[:, 4:]
    return boxes
