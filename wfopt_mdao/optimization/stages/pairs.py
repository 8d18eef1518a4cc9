"""The pairs of turbines that get a spacing constraint."""

import numpy as np
from scipy.spatial import KDTree

from wfopt_mdao.geometry.spacing import Pairs, all_pairs, near_pairs, pair_distances
from wfopt_mdao.plant.validation import Array


def closest_pairs(points: Array, count: int, own: int | None = None) -> Pairs:
    """The `count` closest pairs (count, 2), each with its lower index first, and that one below `own`."""
    if not count:
        return all_pairs(0)
    x, y = points.T
    within = max(np.median(KDTree(points).query(points, 2)[0][:, 1]), 1.0)
    while True:
        pairs = near_pairs(x, y, within)
        if len(pairs := pairs[pairs[:, 0] < (own or len(points))]) >= count:
            break
        within *= 1.5
    return pairs[np.argsort(pair_distances(x, y, pairs)[0], kind="stable")[:count]]
