"""Interpolation of scattered samples: IDW or an RBF on each leaf of a quadtree (Reddy 2021, section 3).

The paper takes a point's value from its own leaf alone, which jumps at the leaf's edge. Here it is the mean
over all leaves whose disc holds it, by weights that fade smoothly. Each leaf's fit passes through every
sample in its disc, so the blend passes through every sample too, but for those of `_reconciled`.

A leaf's stencil is the set of samples that its fit uses. Arrays over stencils are (leaves, S, ...).
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial import KDTree

from wfopt_mdao.arrays import Array
from wfopt_mdao.geometry.terrain.kernels import RBFS, bump, radial_sum
from wfopt_mdao.geometry.terrain.quadtree import Indices, Quadtree

_IN_DISC = 30  # samples in a leaf's disc, at most
_STENCIL = 52  # samples in a leaf's fit
# So many of those are the nearest. The rest come from a thinned set, so that a fit on one survey line or
# contour sees the next ones.
_NEAR = 36
_THINNING = 4  # the thinned set has one sample in each square of so many mean spacings
_RELATIVE_WIDTHS = 2.0 ** np.arange(-3, 1.6, 0.5)  # a kernel's candidate widths, in local spacings
_TRIAL_LEAVES = 64  # on which the candidates are compared
_NUGGET = 1e-12  # added to the matrix's diagonal, which keeps it regular
_IGNORED = 1e12  # on the diagonal, it leaves a sample without weight
_CLOSE = 0.2  # local spacings, within which two samples may conflict
_TOO_STEEP = 2  # times the steepest slope between samples that are not close
_BATCH = 256  # leaves fitted at a time


class _Stencils(NamedTuple):
    """What the fits of some leaves need, whatever the kernel's width."""

    squared: Array  # (leaves, S, S), m²: distances between the samples
    spacing: Array  # (leaves,), m
    tilt: Array  # (leaves, 2): the gradient of the best plane through the samples
    right_side: Array  # (leaves, S + 1, 1), m: the elevations less that tilt, and a 0 for the weights' sum
    ignored: NDArray[np.bool_]  # (leaves, S): samples that were averaged into another


class QuadtreeInterpolant:
    """Through distinct samples. A leaf is fitted when a point first needs it."""

    def __init__(self, x: Array, y: Array, z: Array, method: str, power: float, width: float | None) -> None:
        self._points, self._z, self._power, self._width = np.column_stack([x, y]), z, power, width
        self._kernel = None if method == "idw" else RBFS[method]
        self._tree = Quadtree(self._points, _IN_DISC)
        side = _THINNING * np.sqrt(np.ptp(x) * np.ptp(y) / z.size)
        self._thinned = np.unique(x // side + 1j * (y // side), return_index=True)[1]
        self._thinned_tree = KDTree(self._points[self._thinned])
        cells, self._size = len(self._tree.sides), min(_STENCIL, z.size)
        self._fitted = np.zeros(cells, dtype=bool)
        self._stencils = np.zeros((cells, self._size), dtype=np.intp)
        self._weights, self._planes = np.zeros((cells, self._size)), np.zeros((cells, 3))
        self._widths = np.zeros(cells)
        self._relative_width = self._validated_width() if self._kernel and width is None else 1.0

    def derivatives(self, x: Array, y: Array, order: int = 1) -> Array:
        """Rows z, z_x and z_y, and for order 2 (of an RBF) also z_xx, z_xy and z_yy."""
        tree, given = self._tree, np.column_stack([x, y])
        points = np.clip(given, tree.low, tree.high)
        point, leaf = tree.reaching(points)
        new = np.unique(leaf[~self._fitted[leaf]])
        for start in range(0, new.size, _BATCH):
            self._fit(new[start : start + _BATCH])
        at, stencil = points[point], self._stencils[leaf]
        dx, dy = at[:, :1] - self._points[stencil, 0], at[:, 1:] - self._points[stencil, 1]
        offset = at - tree.centres[leaf]
        local = self._rbf(leaf, offset, dx, dy, order) if self._kernel else self._idw(stencil, dx, dy)
        u, v = (offset / tree.sides[leaf, None]).T[:, :, None]
        out = _blend(point, local, radial_sum(bump(u * u + v * v), 1.0, u, v, tree.sides[leaf], order))
        # Along an axis on which a point was clipped, the ground is level.
        free_x, free_y = (given == points).T
        out[1:] *= np.array([free_x, free_y, free_x, free_x & free_y, free_y])[: len(out) - 1]
        return out

    def _idw(self, stencil: Indices, dx: Array, dy: Array) -> Array:
        """Inverse distance weighting, eq. 12. `dx` and `dy` (pairs, S) run from the samples to the point."""
        squared = dx * dx + dy * dy + 1e-30  # on a sample, its weight swamps the others
        weights = (squared.min(axis=1, keepdims=True) / squared) ** (self._power / 2)
        weights /= weights.sum(axis=1, keepdims=True)
        # From the nearest sample, so that the largest weight multiplies no rounding error.
        nearest = self._z[stencil[np.arange(len(stencil)), squared.argmin(axis=1)]]
        rise = self._z[stencil] - nearest[:, None]
        mean = (weights * rise).sum(axis=1)
        pull = -self._power * weights * (rise - mean[:, None]) / squared
        return np.array([nearest + mean, (pull * dx).sum(axis=1), (pull * dy).sum(axis=1)])

    def _rbf(self, leaf: Indices, offset: Array, dx: Array, dy: Array, order: int) -> Array:
        """Radial basis functions, eq. 13, on top of the leaf's plane. `offset` is from the leaf's centre."""
        assert self._kernel
        width, plane = self._widths[leaf], self._planes[leaf]
        u, v = dx / width[:, None], dy / width[:, None]
        out = radial_sum(self._kernel(u * u + v * v), self._weights[leaf], u, v, width, order)
        out[0] += plane[:, 0] + (plane[:, 1:] * offset).sum(axis=1)
        out[1:3] += plane[:, 1:].T
        return out

    def _fit(self, leaves: Indices) -> None:
        stencils = self._stencils[leaves] = self._nearest(leaves)
        if self._kernel:
            data = self._detrended(leaves, stencils)
            widths = self._widths[leaves] = self._width or self._relative_width * data.spacing
            solution = np.linalg.solve(self._system(data, widths), data.right_side)[..., 0]
            self._weights[leaves] = solution[:, :-1]
            self._planes[leaves] = np.column_stack([solution[:, -1], data.tilt])
        self._fitted[leaves] = True

    def _nearest(self, leaves: Indices) -> Indices:
        """Each leaf's stencil, the nearest samples first."""
        centres = self._tree.centres[leaves]
        near = self._tree.samples.query(centres, self._size)[1]
        ranks = range(1, min(self._size, self._thinned.size) + 1)
        far = self._thinned[self._thinned_tree.query(centres, ranks)[1]]
        wanted = np.hstack([near[:, :_NEAR], far, near[:, _NEAR:]])
        repeated = np.tril(wanted[:, :, None] == wanted[:, None], -1).any(axis=2)
        distinct_first = np.argsort(repeated, axis=1, kind="stable")
        return np.take_along_axis(wanted, distinct_first[:, : self._size], axis=1)

    def _detrended(self, leaves: Indices, stencils: Indices) -> _Stencils:
        points, z = self._points[stencils] - self._tree.centres[leaves, None], self._z[stencils, None]
        centred = points - points.mean(axis=1, keepdims=True)
        # Samples along one survey line say nothing of the tilt across it.
        tilt = np.linalg.pinv(centred, rcond=0.02) @ (z - z.mean(axis=1, keepdims=True))
        dx, dy = (each[:, :, None] - each[:, None] for each in np.moveaxis(points, 2, 0))
        squared = dx * dx + dy * dy
        near = points[:, :_NEAR]
        spacing = np.sqrt(2 * np.pi * near.var(axis=1).sum(axis=1) / near.shape[1])  # as if in a disc
        z, ignored = _reconciled(z - points @ tilt, squared / spacing[:, None, None] ** 2)
        return _Stencils(squared, spacing, tilt[..., 0], np.pad(z, [(0, 0), (0, 1), (0, 0)]), ignored)

    def _system(self, data: _Stencils, widths: Array | float) -> Array:
        """The kernel's matrix, bordered for a constant term and for weights that sum to zero."""
        assert self._kernel
        matrix = np.ones((len(data.squared), self._size + 1, self._size + 1))
        matrix[:, :-1, :-1] = self._kernel(data.squared / np.reshape(widths, (-1, 1, 1)) ** 2)[0]
        diagonal = np.arange(self._size)
        matrix[:, diagonal, diagonal] += np.where(data.ignored, _IGNORED, _NUGGET)
        matrix[:, -1, -1] = 0
        return matrix

    def _validated_width(self) -> float:
        """The width, in local spacings, with the least leave-one-out error near the middle of some leaves."""
        _, leaves = self._tree.reaching(self._points[:: max(1, len(self._points) // _TRIAL_LEAVES)])
        leaves = np.unique(leaves)
        leaves = leaves[:: max(1, leaves.size // _TRIAL_LEAVES)]
        data = self._detrended(leaves, self._nearest(leaves))
        errors = []
        for width in _RELATIVE_WIDTHS:
            inverse = np.linalg.inv(self._system(data, width * data.spacing))
            # A sample's weight over its diagonal entry is the error of the fit that leaves it out.
            missed = (inverse @ data.right_side)[:, :-1, 0] / np.diagonal(inverse, axis1=1, axis2=2)[:, :-1]
            errors.append(np.mean(missed[:, : _IN_DISC // 2] ** 2))
        return float(_RELATIVE_WIDTHS[np.argmin(errors)])


def _reconciled(z: Array, squared: Array) -> tuple[Array, NDArray[np.bool_]]:
    """Elevations (leaves, S, 1) with those that conflict averaged, and which samples that makes redundant.

    Samples conflict if they are close, and the slope between them is far steeper than any other, as where
    two surveys overlap. An RBF through both would carry that slope on for a whole spacing.
    `squared` (leaves, S, S) holds their squared distances, in local spacings.
    """
    close, rise_squared = squared < _CLOSE**2, (z - z.transpose(0, 2, 1)) ** 2
    steepest_squared = (rise_squared / np.where(close, np.inf, squared)).max(axis=(1, 2), keepdims=True)
    conflict = close & (rise_squared > _TOO_STEEP**2 * steepest_squared * squared)
    group = conflict | np.eye(z.shape[1], dtype=bool)
    return group @ z / group.sum(axis=2, keepdims=True), np.tril(conflict).any(axis=2)


def _blend(point: Indices, local: Array, weight: Array) -> Array:
    """The weighted mean of the leaves' values at each point, with its derivatives by the quotient rule.

    `local` and `weight` have the rows of `derivatives`, and a column for each pair of a `point` and a leaf.
    """

    def total(values: Array) -> Array:
        return np.bincount(point, values).astype(float, copy=False)

    w = weight / total(weight[0])[point]
    z = total(w[0] * local[0])
    off = local[0] - z[point]
    first = [total(w[0] * local[i] + w[i] * off) for i in (1, 2)]
    rows = [z, *first]
    if len(local) > 3:
        tilt = {i: local[i] - first[i - 1][point] for i in (1, 2)}
        for row, (i, j) in enumerate(((1, 1), (1, 2), (2, 2)), start=3):
            rows.append(total(w[0] * local[row] + w[i] * tilt[j] + w[j] * tilt[i] + w[row] * off))
    return np.array(rows)
