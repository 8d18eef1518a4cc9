"""From a tree of links to cables that touch nowhere but at their ends."""

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.economics.cables.detours import detour
from wfopt_mdao.economics.cables.links import Links
from wfopt_mdao.economics.cables.network import Indices
from wfopt_mdao.economics.cables.obstacles import Obstacles, cable_obstacles, joined
from wfopt_mdao.economics.cables.trees import Tree

_ATTEMPTS = 8  # at an order in which every cable finds a way


def lay_cables(
    nodes: Array, obstacles: Obstacles, links: Links, tree: Tree
) -> tuple[Indices, Indices, Array]:
    """The cable, the anchor and the offset of every corner.

    Straight cables lie as they are. Each of the others is traced again round all those laid before it.
    """
    first, used = links.first_point, tree.used
    is_bent = first[used + 1] - first[used] > 2
    if not is_bent.any():
        return np.empty(0, np.int64), np.empty(0, np.int64), np.empty((0, 2))
    ends = links.ends[used[~is_bent]]
    obstacles = _with_cables(obstacles, nodes[ends].reshape(-1, 4), ends, len(nodes))
    bent = np.flatnonzero(is_bent).tolist()
    # Of cables that run side by side the shorter is mostly the inner. One shut in goes first next time.
    order = sorted(bent, key=lambda turbine: links.lengths[used[turbine]])
    for attempt in range(_ATTEMPTS):
        # In a narrow corridor the usual lanes have no room, so later attempts lay them ever closer.
        closer = obstacles.waypoints * [1, 1, 1, 1, 1, 0.4 ** max(attempt - 2, 0)]
        laid = _in_order(order, tree.parents, obstacles._replace(waypoints=closer), len(nodes))
        if len(laid) == len(order):
            break
        order.sort(key=laid.__contains__)
    for turbine in set(bent) - set(laid):  # it keeps its link's corners, and `network_faults` tells of it
        path = links.points[first[used[turbine]] : first[used[turbine] + 1]]
        laid[turbine] = path[1:-1] if turbine < tree.parents[turbine] else path[-2:0:-1]
    corners = np.vstack([laid[turbine] for turbine in bent])
    owners = _owners(corners, obstacles)
    anchors = np.where(owners < len(nodes), owners, -1)
    cables = np.repeat(bent, [len(laid[turbine]) for turbine in bent])
    return cables, anchors, corners[:, :2] - np.vstack([nodes, [0, 0]])[anchors]


def _in_order(turbines: list[int], parents: Indices, obstacles: Obstacles, n_nodes: int) -> dict[int, Array]:
    """The corners of each turbine's cable that finds a way."""
    laid, taken = {}, np.empty((0, 4))
    for turbine in turbines:
        path = detour(obstacles, turbine, parents[turbine], taken)
        if len(path):
            laid[turbine], taken = path[1:-1], np.vstack([taken, path[1:-1]])
            owners = np.concatenate([[turbine], _owners(path[1:-1], obstacles), [parents[turbine]]])
            walls, ends = np.hstack([path[:-1, :2], path[1:, :2]]), np.column_stack([owners[:-1], owners[1:]])
            obstacles = _with_cables(obstacles, walls, ends, n_nodes)
    return laid


def _owners(corners: Array, obstacles: Obstacles) -> Indices:
    """The obstacle that each corner leads round."""
    return np.searchsorted(obstacles.first_waypoint, corners[:, 2].astype(np.int64), side="right") - 1


def _with_cables(obstacles: Obstacles, walls: Array, ends: Indices, n_nodes: int) -> Obstacles:
    """Add stretches of cable, less half a berth where they end on a node, so that others can reach it."""
    points, nodes = walls.reshape(-1, 2, 2), np.minimum(ends, n_nodes - 1)
    on_node = (points == obstacles.walls[nodes, :2]).all(axis=2)
    along = points[:, ::-1] - points
    share = on_node * obstacles.boxes[nodes, 4] / 2 / np.hypot(along[..., 0], along[..., 1])
    return joined(obstacles, cable_obstacles((points + share[..., None] * along).reshape(-1, 4), ends))
