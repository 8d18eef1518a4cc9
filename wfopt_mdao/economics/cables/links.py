"""The links that a network may use, each with its way round the fixed obstacles."""

import math
from typing import NamedTuple

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.economics.cables.detours import detour, first_obstacle, segments_cross
from wfopt_mdao.economics.cables.network import Indices
from wfopt_mdao.economics.cables.obstacles import Obstacles
from wfopt_mdao.jit import entry

_UNREACHABLE = 1e3  # times its length is what a link with no way round counts for, so it is a last resort
_NUDGE = (1.3e-4, 0.7e-4)  # m east and north; see `first_crossing`


class Links(NamedTuple):
    """Link `i * S + s` is the feeder from turbine i to substation s. Those between turbines follow."""

    ends: Indices  # (L, 2), the lower node first
    lengths: Array  # (L,), m
    boxes: Array  # (L, 4): west, south, east, north
    first_point: Indices  # (L + 1,): link k's path is `points[first_point[k]:first_point[k + 1]]`
    points: Array  # rows of x, y, waypoint and lane, as in `detours`


def candidate_links(
    nodes: Array, n_turbines: int, obstacles: Obstacles, sectors: int, parents: Indices | None
) -> Links:
    """Every feeder, a turbine's link to its nearest neighbour in each sector, and those to `parents`."""
    turbines, substations = np.arange(n_turbines), np.arange(n_turbines, len(nodes))
    neighbours = _neighbours(nodes[:n_turbines], sectors)
    if parents is not None:
        neighbours = np.column_stack([neighbours, np.where(parents < n_turbines, parents, -1)])
    one, slot = np.nonzero(neighbours >= 0)
    other = neighbours[one, slot]
    pairs = np.divmod(np.unique(np.minimum(one, other) * n_turbines + np.maximum(one, other)), n_turbines)
    feeders = turbines.repeat(len(substations)), np.tile(substations, n_turbines)
    ends = np.concatenate([np.column_stack(feeders), np.column_stack(pairs)])
    return Links(ends, *_traced(nodes, ends, obstacles))


@entry(allocates=True)
def _neighbours(points: Array, sectors: int) -> Indices:
    """Each point's nearest neighbour in each sector round it, or -1: (N, sectors).

    This is a Yao graph. Unlike the k nearest, it joins rows and clusters however far apart they stand.
    """
    nearest = np.full((len(points), sectors), -1)
    squares = np.full((len(points), sectors), math.inf)
    for one in range(len(points)):
        for other in range(one):
            dx, dy = points[other, 0] - points[one, 0], points[other, 1] - points[one, 1]
            # The turn of 0.1 keeps the rows of a north-south grid off the sectors' edges.
            sector = int((math.atan2(dy, dx) + 0.1 + 2 * math.pi) * sectors / (2 * math.pi))
            for here, there, slot in ((one, other, sector), (other, one, sector + sectors // 2)):
                if dx * dx + dy * dy < squares[here, slot % sectors]:
                    nearest[here, slot % sectors], squares[here, slot % sectors] = there, dx * dx + dy * dy
    return nearest


@entry(allocates=True)
def _traced(nodes: Array, ends: Indices, obstacles: Obstacles) -> tuple[Array, Array, Indices, Array]:
    """The other fields of `Links`. A link is straight unless an obstacle is in its way."""
    everything, no_corners = np.arange(len(obstacles.ends)), np.empty((0, 4))
    lengths, boxes = np.zeros(len(ends)), np.empty((len(ends), 4))
    first, points = np.zeros(len(ends) + 1, np.int64), np.empty((4 * len(ends), 4))
    straight = np.full((2, 4), -1.0)
    for link in range(len(ends)):
        a, b = ends[link, 0], ends[link, 1]
        for axis in range(2):
            straight[0, axis], straight[1, axis] = nodes[a, axis], nodes[b, axis]
            boxes[link, axis] = boxes[link, 2 + axis] = nodes[a, axis]
        path, weight = straight, 1.0
        if (
            first_obstacle(obstacles, everything, nodes[a, 0], nodes[a, 1], nodes[b, 0], nodes[b, 1], a, b)
            >= 0
        ):
            path = detour(obstacles, a, b, no_corners)
            if not len(path):
                path, weight = straight, _UNREACHABLE
        first[link + 1] = first[link] + len(path)
        while first[link + 1] > len(points):
            points = np.concatenate((points, points))
        for row in range(len(path)):
            for column in range(4):
                points[first[link] + row, column] = path[row, column]
            if row:
                step = math.hypot(path[row, 0] - path[row - 1, 0], path[row, 1] - path[row - 1, 1])
                lengths[link] += weight * step
                for axis in range(2):
                    boxes[link, axis] = min(boxes[link, axis], path[row, axis])
                    boxes[link, 2 + axis] = max(boxes[link, 2 + axis], path[row, axis])
    return lengths, boxes, first, points


@entry(allocates=True, inlined=True)
def first_crossing(links: Links, link: int, used: Indices, removed: int) -> int:
    """A turbine other than `removed` whose link in `used` crosses `link`, or -1.

    Detours may share corners and stretches without crossing, and get lanes of their own when they are laid.
    So one of the two is nudged aside, and they cross if they then cut an odd number of times. Shortest paths
    from one node never cross.
    """
    ends, boxes, first, points = links.ends, links.boxes, links.first_point, links.points
    west, south, east, north = boxes[link, 0], boxes[link, 1], boxes[link, 2], boxes[link, 3]
    for turbine in range(len(used)):
        other = used[turbine]
        if (
            (boxes[other, 0] > east)
            | (boxes[other, 2] < west)
            | (boxes[other, 1] > north)
            | (boxes[other, 3] < south)
        ):
            continue
        pair = ends[other, 0], ends[other, 1]
        if turbine == removed or ends[link, 0] in pair or ends[link, 1] in pair:
            continue
        odd = False
        for i in range(first[link], first[link + 1] - 1):
            ax, ay = points[i, 0] + _NUDGE[0], points[i, 1] + _NUDGE[1]
            bx, by = points[i + 1, 0] + _NUDGE[0], points[i + 1, 1] + _NUDGE[1]
            for j in range(first[other], first[other + 1] - 1):
                odd ^= segments_cross(
                    ax, ay, bx, by, points[j, 0], points[j, 1], points[j + 1, 0], points[j + 1, 1]
                )
        if odd:
            return turbine
    return -1
