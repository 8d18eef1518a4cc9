"""The shortest way between two nodes, round obstacles.

It is A* on a visibility graph that starts empty: an obstacle joins the graph only once the best path so far
runs into it, so thousands of distant zones cost next to nothing.

A path is an array of rows x, y, waypoint (-1 at both ends) and lane. Cables that turn at one waypoint take
different lanes: a lane is the distance outward from the waypoint, in m.
"""

import math

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.economics.cables.network import Indices
from wfopt_mdao.economics.cables.obstacles import Obstacles
from wfopt_mdao.jit import entry, inner

# Among very many corners, countless paths are about as short. Overrating the way ahead settles for one.
_MANY_STOPS, _OVERRATING = 200, 1.02


@inner(allocates=True)
def segments_cross(
    ax: float, ay: float, bx: float, by: float, cx: float, cy: float, dx: float, dy: float
) -> bool:
    """Whether the segments ab and cd each have an end on either side of the other."""
    if ((bx - ax) * (cy - ay) > (by - ay) * (cx - ax)) == ((bx - ax) * (dy - ay) > (by - ay) * (dx - ax)):
        return False
    return ((dx - cx) * (ay - cy) > (dy - cy) * (ax - cx)) != ((dx - cx) * (by - cy) > (dy - cy) * (bx - cx))


@inner(allocates=True)
def _near(px: float, py: float, ax: float, ay: float, bx: float, by: float, keep: float) -> bool:
    """Whether the point p is within `keep` of the segment ab."""
    x, y, dx, dy = px - ax, py - ay, bx - ax, by - ay
    along = min(max((x * dx + y * dy) / max(dx * dx + dy * dy, 1e-30), 0.0), 1.0)
    return (x - along * dx) ** 2 + (y - along * dy) ** 2 < keep * keep


@inner(allocates=True)
def first_obstacle(
    obstacles: Obstacles, among: Indices, ax: float, ay: float, bx: float, by: float, own: int, other: int
) -> int:
    """The first obstacle `among` these, but for `own` and `other`, that the segment ab meets, or -1."""
    first_piece, first_wall = obstacles.first_piece, obstacles.first_wall
    boxes, walls = obstacles.boxes, obstacles.walls
    west, south, east, north = min(ax, bx), min(ay, by), max(ax, bx), max(ay, by)
    for obstacle in among:
        for piece in range(first_piece[obstacle], first_piece[obstacle + 1]):
            beside = (boxes[piece, 0] > east) | (boxes[piece, 2] < west)
            if beside | (boxes[piece, 1] > north) | (boxes[piece, 3] < south) or obstacle in (own, other):
                continue
            keep = boxes[piece, 4]
            for wall in range(first_wall[piece], first_wall[piece + 1]):
                cx, cy, dx, dy = walls[wall, 0], walls[wall, 1], walls[wall, 2], walls[wall, 3]
                if (
                    _near(cx, cy, ax, ay, bx, by, keep)
                    or _near(dx, dy, ax, ay, bx, by, keep)
                    or _near(ax, ay, cx, cy, dx, dy, keep)
                    or _near(bx, by, cx, cy, dx, dy, keep)
                    or segments_cross(ax, ay, bx, by, cx, cy, dx, dy)
                ):
                    return obstacle
    return -1


@entry(allocates=True)
def detour(obstacles: Obstacles, start: int, end: int, taken: Array) -> Array:
    """The shortest path between two nodes, empty if there is none. `taken` has other cables' corners."""
    everything = np.arange(len(obstacles.ends))
    known, is_known, count = np.empty_like(everything), np.zeros(len(everything), np.bool_), 0
    while True:
        path = _shortest(
            obstacles, known[:count], _stops(obstacles, known[:count], start, end, taken), start, end
        )
        before = count
        for k in range(len(path) - 1):
            own, other = start if k == 0 else -1, end if k == len(path) - 2 else -1
            hit = first_obstacle(
                obstacles, everything, path[k, 0], path[k, 1], path[k + 1, 0], path[k + 1, 1], own, other
            )
            if hit >= 0:
                for obstacle in (hit, obstacles.ends[hit, 0], obstacles.ends[hit, 1]):
                    if not is_known[obstacle]:
                        known[count], is_known[obstacle] = obstacle, True
                        count += 1
        if count == before:
            return path


@inner(allocates=True)
def _stops(obstacles: Obstacles, known: Indices, start: int, end: int, taken: Array) -> Array:
    """The rows that a path may have: its start, its end, and every free lane round the known obstacles."""
    first, waypoints = obstacles.first_waypoint, obstacles.waypoints
    size = 2 + len(taken)
    for obstacle in known:
        size += first[obstacle + 1] - first[obstacle]
    stops, count = np.zeros((size, 4)), 2
    for row, node in enumerate((start, end)):
        stops[row, 0], stops[row, 1], stops[row, 2] = obstacles.walls[node, 0], obstacles.walls[node, 1], -1
    for obstacle in known:
        for waypoint in range(first[obstacle], first[obstacle + 1]):
            # One lane in each gap between those taken, so a cable finds its place in whatever order it comes.
            floor = inner = -waypoints[waypoint, 4]
            while inner < math.inf:
                outer = math.inf
                for row in range(len(taken)):
                    if taken[row, 2] == waypoint and taken[row, 3] > inner:
                        outer = min(outer, taken[row, 3])
                if outer < math.inf:
                    lane = (inner + outer) / 2
                else:
                    lane = 0.0 if inner == floor else inner + waypoints[waypoint, 5]
                for axis in range(2):
                    stops[count, axis] = waypoints[waypoint, axis] + lane * waypoints[waypoint, 2 + axis]
                stops[count, 2], stops[count, 3] = waypoint, lane
                count, inner = count + 1, outer
    return stops[:count]


@inner(allocates=True)
def _shortest(obstacles: Obstacles, known: Indices, stops: Array, start: int, end: int) -> Array:
    """A* from stop 0 to stop 1, clear of the known obstacles. A step is tested only when it is next."""
    size = len(stops)
    travelled, ahead = np.full(size, math.inf), np.empty(size)
    previous, steps, done = np.zeros(size, np.int64), np.zeros(size, np.int64), np.zeros(size, np.bool_)
    barred, reached, count = np.zeros((size, size), np.bool_), np.empty(size, np.int64), 0

    def span(one: int, other: int) -> float:
        return math.sqrt((stops[one, 0] - stops[other, 0]) ** 2 + (stops[one, 1] - stops[other, 1]) ** 2)

    for stop in range(size):
        ahead[stop] = span(stop, 1) * (_OVERRATING if size > _MANY_STOPS else 1.0)
    travelled[0] = 0.0
    while not done[1]:
        here, least = -1, math.inf
        for stop in range(size):
            if not done[stop] and travelled[stop] + ahead[stop] < least:
                here, least = stop, travelled[stop] + ahead[stop]
        if here < 0:
            return np.empty((0, 4))
        last = previous[here]
        own, other = start if last == 0 else -1, end if here == 1 else -1
        ax, ay, bx, by = stops[last, 0], stops[last, 1], stops[here, 0], stops[here, 1]
        if here and first_obstacle(obstacles, known, ax, ay, bx, by, own, other) >= 0:
            barred[here, last], travelled[here] = True, math.inf
            for stop in reached[:count]:
                if not barred[here, stop] and travelled[stop] + span(stop, here) < travelled[here] - 1e-9:
                    travelled[here], previous[here] = travelled[stop] + span(stop, here), stop
            continue
        done[here], steps[here], reached[count], count = True, steps[last] + (here > 0), here, count + 1
        for stop in range(size):
            if not done[stop] and travelled[here] + span(here, stop) < travelled[stop] - 1e-9:
                travelled[stop], previous[stop] = travelled[here] + span(here, stop), here
    path = np.empty((steps[1] + 1, 4))
    for row in range(steps[1], -1, -1):
        for column in range(4):
            path[row, column] = stops[here, column]
        here = previous[here]
    return path
