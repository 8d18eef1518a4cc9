"""From a tree of links to cables that touch nowhere but at their ends."""

import numpy as np

from wfopt_mdao.economics.cables.detours import detour
from wfopt_mdao.economics.cables.links import Links
from wfopt_mdao.economics.cables.network import Indices
from wfopt_mdao.economics.cables.obstacles import Obstacles, joined, of_cables
from wfopt_mdao.economics.cables.trees import Tree
from wfopt_mdao.plant.validation import Array


def lay(nodes: Array, obstacles: Obstacles, links: Links, tree: Tree) -> tuple[Indices, Indices, Array]:
    """The cable, the anchor and the offset of every corner.

    Straight cables lie as they are. Each of the others is traced again round all those laid before it.
    """
    first, used = links.first_point, tree.used
    is_bent = first[used + 1] - first[used] > 2
    if not is_bent.any():
        return np.empty(0, np.int64), np.empty(0, np.int64), np.empty((0, 2))
    paths = {
        turbine: links.points[first[used[turbine]] : first[used[turbine] + 1]]
        for turbine in np.flatnonzero(is_bent)
    }
    ends = links.ends[used[~is_bent]]
    walls, taken = nodes[ends].reshape(-1, 4), np.empty((0, 4))
    # The sharpest bend at a corner is the innermost, and the first cable there takes the lane nearest to it.
    for turbine in sorted(paths, key=lambda turbine: -_turning(paths[turbine])):
        obstacles = joined(obstacles, of_cables(_trimmed(walls, ends, obstacles, len(nodes)), ends))
        parent = tree.parents[turbine]
        path = detour(obstacles, turbine, parent, taken)
        if not len(path):  # walled in: `network_faults` tells of it
            path = paths[turbine] if turbine < parent else paths[turbine][::-1]
        paths[turbine], taken = path, np.vstack([taken, path[1:-1]])
        owners = np.concatenate([[turbine], _owners(path[1:-1], obstacles), [parent]])
        walls, ends = np.hstack([path[:-1, :2], path[1:, :2]]), np.column_stack([owners[:-1], owners[1:]])
    corners = np.vstack([path[1:-1] for path in paths.values()])
    cables = np.repeat(list(paths), [len(path) - 2 for path in paths.values()])
    owners = _owners(corners, obstacles)
    anchors = np.where(owners < len(nodes), owners, -1)
    return cables, anchors, corners[:, :2] - np.vstack([nodes, [0, 0]])[anchors]


def _owners(corners: Array, obstacles: Obstacles) -> Indices:
    return np.searchsorted(obstacles.first_waypoint, corners[:, 2].astype(np.int64), side="right") - 1


def _trimmed(walls: Array, ends: Indices, obstacles: Obstacles, n_nodes: int) -> Array:
    """The walls without half a berth where they end on a node, so that other cables can reach it."""
    points, nodes = walls.reshape(-1, 2, 2), np.minimum(ends, n_nodes - 1)
    on_node = (points == obstacles.walls[nodes, :2]).all(axis=2)
    along = points[:, ::-1] - points
    share = on_node * obstacles.boxes[nodes, 4] / 2 / np.hypot(along[..., 0], along[..., 1])
    return (points + share[..., None] * along).reshape(-1, 4)


def _turning(path: Array) -> float:
    """The sum of a path's turns, in rad."""
    steps = np.diff(path[:, 0] + 1j * path[:, 1])
    return float(np.abs(np.angle(steps[1:] * steps[:-1].conj())).sum())
