"""The closest point at which a spline's value is zero."""

import numpy as np
from scipy.spatial import KDTree

from wfopt_mdao.arrays import Array
from wfopt_mdao.geometry.splines.grid import SplineGrid
from wfopt_mdao.plant.validation import InputError

_STARTS = 4  # for each point, since the nearest crossing of the grid may belong to a farther stretch
_HALVINGS = 40  # of a cell, to find a crossing
_SLIDES = 60  # steps along the level, at most
_NEWTON_STEPS = 4  # back to the level, after each
_LONGER, _SHORTER = 1.3, 0.4  # the next step, after one that gained and one that did not


class ZeroLevel:
    """The zero level of a spline, known by where it crosses the lines between the grid's nodes."""

    def __init__(self, grid: SplineGrid, control_points: Array) -> None:
        self._grid, self._net = grid, control_points
        # Answers lie this far inside, so that rounding leaves none of them outside.
        self._depth = max(1e-9 * grid.cell, 8 * float(np.spacing(np.abs(grid.bounds).max())))
        nodes = np.moveaxis(grid.nodes(), 0, -1)
        legal = (self._field(nodes.reshape(-1, len(grid.shape)))[0] <= 0).reshape(grid.shape)
        if legal.all() or not legal.any():
            raise InputError("the fitted boundary has no border: its value has one sign at every node")
        pairs = []  # of neighbouring nodes, the first inside and the second outside
        for axis in range(legal.ndim):
            side, place = np.moveaxis(legal, axis, 0), np.moveaxis(nodes, axis, 0)
            for here, there in ((np.s_[:-1], np.s_[1:]), (np.s_[1:], np.s_[:-1])):
                crossed = side[here] & ~side[there]
                pairs.append([place[here][crossed], place[there][crossed]])
        inner, outer = np.concatenate(pairs, axis=1)
        for _ in range(_HALVINGS):
            middle = (inner + outer) / 2
            within = self._field(middle)[0][:, None] <= 0
            inner, outer = np.where(within, middle, inner), np.where(within, outer, middle)
        self._crossings = KDTree(inner)

    def closest(self, targets: Array) -> Array:
        """For finite targets (P, dimensions), the closest points of the level. Their values are at most 0."""
        count = min(_STARTS, self._crossings.n)
        starts = self._crossings.data[self._crossings.query(targets, count)[1].ravel()]
        found = self._slide(starts, np.repeat(targets, count, axis=0)).reshape(len(targets), count, -1)
        best = np.linalg.norm(found - targets[:, None], axis=2).argmin(axis=1)
        return found[np.arange(len(targets)), best]

    def _slide(self, points: Array, targets: Array) -> Array:
        """Move points along the level toward their targets. A step that gains nothing is shortened."""
        cell = self._grid.cell
        stride, active = np.ones(len(points)), np.arange(len(points))
        for _ in range(_SLIDES):
            here, wanted = points[active], targets[active] - points[active]
            gradient = self._field(here)[1]
            # The way to the target, less its part along the gradient.
            step = stride[active, None] * (wanted - _rise(np.sum(wanted * gradient, axis=1), gradient))
            length = np.linalg.norm(step, axis=1)
            shortening = cell / np.maximum(length, cell)
            trial = here + shortening[:, None] * step
            for _ in range(_NEWTON_STEPS):
                trial -= _rise(*self._field(trial))
            gain = np.linalg.norm(wanted, axis=1) - np.linalg.norm(targets[active] - trial, axis=1)
            better = (gain > 0) & (np.abs(self._field(trial)[0]) < self._depth)
            points[active[better]] = trial[better]
            stride[active] *= shortening * np.where(better, _LONGER, _SHORTER)
            active = active[length > 1e-6 * cell]
            if not active.size:
                break
        return points

    def _field(self, points: Array) -> tuple[Array, Array]:
        values, gradients, _ = self._grid.evaluate(self._net, points)
        return values + self._depth, gradients


def _rise(heights: Array, gradients: Array) -> Array:
    """The steps along the gradients that raise the value by `heights`, to first order."""
    return gradients * (heights / np.maximum(np.sum(gradients**2, axis=1), 1e-12))[:, None]
