"""A quadtree over scattered samples (Reddy 2021, section 3), whose leaves overlap, for blending.

Each square cell reaches over a disc about its centre, with its side for a radius. A cell is split while that
disc holds too many samples. A child's disc lies within its parent's, so a search can stop at a parent.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from wfopt_mdao.arrays import Array

Indices = NDArray[np.intp]
_MARGIN = 0.1  # of the samples' span, by which the root reaches beyond them
_DEEPEST = 30  # levels
# The children's centres, in their parent's sides.
_CORNERS = np.array([[-1, -1], [1, -1], [-1, 1], [1, 1]]) / 4


class Quadtree:
    """Cells over `points` (P, 2), with at most `most` points in the disc of any leaf."""

    def __init__(self, points: Array, most: int) -> None:
        self.samples = KDTree(points, balanced_tree=False, compact_nodes=False)
        low, high = points.min(axis=0), points.max(axis=0)
        margin = _MARGIN * (high - low).max()
        self.low, self.high = low - margin, high + margin
        level, side = (low + high)[None] / 2, float((self.high - self.low).max())
        centres, sides = [], []
        splits: list[NDArray[np.bool_]] = []
        while len(level):
            crowded = np.isfinite(self.samples.query(level, [most + 1], distance_upper_bound=side)[0][:, 0])
            centres.append(level)
            sides.append(np.full(len(level), side))
            splits.append(crowded & (len(splits) < _DEEPEST))
            level, side = (level[splits[-1], None] + side * _CORNERS).reshape(-1, 2), side / 2
        self.centres, self.sides, split = map(np.concatenate, (centres, sides, splits))
        # Stored level by level, the k-th cell that is split has the children 4k - 3 to 4k. 0 marks a leaf.
        self._first_child = np.where(split, 4 * np.cumsum(split) - 3, 0)

    def reaching(self, points: Array) -> tuple[Indices, Indices]:
        """Every pair of a point and a leaf whose disc holds it, as the indices of each."""
        point, cell = np.arange(len(points)), np.zeros(len(points), dtype=np.intp)
        east, north = points.T.copy()
        found_points, found_cells = [point[:0]], [cell[:0]]
        while point.size:  # one level at a time, so all cells have one side
            dx, dy = east[point] - self.centres[cell, 0], north[point] - self.centres[cell, 1]
            near, child = dx * dx + dy * dy < self.sides[cell[0]] ** 2, self._first_child[cell]
            leaf, parent = near & (child == 0), near & (child > 0)
            found_points.append(point[leaf])
            found_cells.append(cell[leaf])
            point, cell = np.repeat(point[parent], 4), (child[parent, None] + np.arange(4)).ravel()
        return np.concatenate(found_points), np.concatenate(found_cells)
