"""Interpolation on a rectangular grid, by cubic Hermite patches or bilinearly.

The slope at a node is the weighted harmonic mean of those on either side, and zero at a peak or beside a
plateau, as in SciPy's `PchipInterpolator`. So slopes are continuous, and a step in the data does not ring.
"""

import numpy as np

from wfopt_mdao.arrays import Array

_GHOSTS = 3  # nodes beyond each edge: the first carries the trend on, and the others level it off
_AROUND = np.arange(-1, 3)  # the nodes that shape a cell
_DERIVATIVES = ((0, 0), (1, 0), (0, 1), (2, 0), (1, 1), (0, 2))  # how often by x, and by y
# Coefficients of 1, t, t² and t³ (rows) for the two values and the two slopes of a cell (columns).
_HERMITE = np.array([[1.0, 0, 0, 0], [0, 0, 1, 0], [-3, 3, -2, -1], [2, -2, 1, 1]])
_LINEAR = np.array([[1.0, 0, 0, 0], [-1, 1, 0, 0], [0, 0, 0, 0], [0, 0, 0, 0]])


class GridInterpolant:
    """Through `values` (y, x, ...) on rising axes. A node with NaN copies its nearest neighbour."""

    def __init__(self, x: Array, y: Array, values: Array, linear: bool = False) -> None:
        self._x, self._y = (np.pad(axis, _GHOSTS, "reflect", reflect_type="odd") for axis in (x, y))
        self._shape, self._basis = values.shape[2:], _LINEAR if linear else _HERMITE
        values = _filled(values.reshape(y.size, x.size, -1))
        values = np.pad(values, [(1, 1), (1, 1), (0, 0)], "reflect", reflect_type="odd")
        self._values = np.pad(values, [(_GHOSTS - 1,) * 2] * 2 + [(0, 0)], "edge")

    def derivatives(self, x: Array, y: Array, order: int = 1) -> Array:
        """(3 order, points, ...): z, z_x and z_y, and for order 2 also z_xx, z_xy and z_yy."""
        columns, steps_x, along_x = self._cells(self._x, x, order)
        rows, steps_y, along_y = self._cells(self._y, y, order)
        _, first, cell = np.unique(
            rows[0] * self._x.size + columns[0], return_index=True, return_inverse=True
        )
        nodes = self._values[rows[:, None, first], columns[None, :, first]]  # (4 in y, 4 in x, cells, fields)
        by_x = _ends(nodes.swapaxes(0, 1), steps_x[:, first])
        # Each point's 4 × 4 values and slopes.
        data = _ends(by_x.swapaxes(0, 1), steps_y[:, first])[:, :, cell]
        across = [np.einsum("ip,jipf->jpf", weights, data) for weights in along_x]
        out = [np.einsum("jp,jpf->pf", along_y[j], across[i]) for i, j in _DERIVATIVES[: 3 * order]]
        return np.reshape(out, (len(out), x.size, *self._shape))

    def _cells(self, axis: Array, at: Array, order: int) -> tuple[np.ndarray, Array, list[Array]]:
        """Each point's 4 nodes, their 3 steps, and the weights (4, points) of `_ends` in each derivative."""
        at = np.clip(at, axis[1], axis[-2])
        cell = np.clip(np.searchsorted(axis, at, "right") - 1, 1, axis.size - 3)
        nodes = cell + _AROUND[:, None]
        steps = np.diff(axis[nodes], axis=0)
        t, zero, one = (at - axis[cell]) / steps[1], np.zeros(at.size), np.ones(at.size)
        powers = ([one, t, t * t, t * t * t], [zero, one, 2 * t, 3 * t * t], [zero, zero, 2 * one, 6 * t])
        return nodes, steps, [self._basis.T @ powers[n] / steps[1] ** n for n in range(order + 1)]


def _ends(nodes: Array, steps: Array) -> Array:
    """From four nodes along the first axis: the middle two, and their slopes times the step between them."""
    h = steps[:, None, :, None]
    secants = np.diff(nodes, axis=0) / h
    before, after = secants[:2], secants[1:]
    early, late = 2 * h[1:] + h[:2], h[1:] + 2 * h[:2]  # the weights of the harmonic mean
    product = before * after
    slopes = np.divide(
        (early + late) * product, early * after + late * before, out=np.zeros_like(product), where=product > 0
    )
    return np.concatenate([nodes[1:3], slopes * h[1]])


def _filled(values: Array) -> Array:
    """`values` (y, x, fields), where each node with a NaN has those of the nearest node without one."""
    missing = np.isnan(values).any(axis=2)
    if not missing.any():
        return values
    from scipy.ndimage import distance_transform_edt  # slow to import

    return values[tuple(distance_transform_edt(missing, return_distances=False, return_indices=True))]
