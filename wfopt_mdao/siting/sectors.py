"""The directions in which a turbine stands behind others, and how these change as turbines move."""

import numpy as np

from wfopt_mdao.arrays import Array

BINS = 360
HALF_VIEW = 10.8  # degrees to each side of a neighbour; a wake thus covers 6 % of the circle
FARTHEST = 10.0  # diameters
_SOFT_EDGE = 4.0  # degrees
_COARSE = 10  # degrees in a bin, for the depth in a farm
_ROWS = 5  # turbines upwind, beyond which a farm is large
_DEEPEST, _FADE = 50.0, 10.0  # diameters upwind that are looked through, and over which that ends


def smooth_step(t: Array) -> tuple[Array, Array]:
    """From 0 at t = 0 to 1 at t = 1, and its slope."""
    t = t.clip(0, 1)
    return t * t * (3 - 2 * t), 6 * t * (1 - t)


class Neighbours:
    """The pairs of a target among the first `count` points and a source within `reach` of its diameters.

    One more pair, of no effect, pads the lists.
    """

    def __init__(self, points: Array, count: int, diameters: Array, reach: float) -> None:
        self.points, self.count = points, count
        offsets = (points[None] - points[:count, None]) / diameters[:, None]
        apart = np.hypot(offsets[..., 0], offsets[..., 1]) + np.diag(np.full(len(points), np.inf))[:count]
        targets, sources = np.nonzero(apart <= reach)
        order = np.argsort(apart[targets, sources], kind="stable")  # the nearest first
        self.targets, self.sources = np.r_[targets[order], 0], np.r_[sources[order], 0]
        self._offsets, self._sizes = offsets[self.targets, self.sources], diameters[self.sources]
        self.apart = np.r_[apart[targets, sources][order] + 1e-9, 1e9]
        self._bearings = np.degrees(np.arctan2(*self._offsets.T))

    def covers(self, step: int, soft: float | None) -> tuple[np.ndarray, Array, Array]:
        """The bins of `step` degrees about a source, their shares in its view, and the slopes by its bearing.

        Each is (pairs, some). Edges are `soft` over so many degrees, or else hard.
        """
        side = int(np.ceil((HALF_VIEW + (soft or step) / 2) / step))
        bins = np.round(self._bearings / step).astype(int)[:, None] + np.arange(-side, side + 1)
        gap = bins * step - self._bearings[:, None]
        part = 0.5 + (HALF_VIEW - np.abs(gap)) / (soft or step)
        share, slope = smooth_step(part) if soft else (part.clip(0, 1), 1.0 * ((part > 0) & (part < 1)))
        share[-1] = slope[-1] = 0.0
        return bins % (BINS // step), share, slope * np.sign(gap) / (soft or step)

    def pulled(self, by_apart: Array, by_bearing: Array) -> Array:
        """(targets, points, 2), from each target's slopes by its pairs' distances and bearings."""
        along = self._offsets / self.apart[:, None]
        across = np.degrees(along[:, ::-1] * [1, -1] / self.apart[:, None])
        pull = (by_apart[:, None] * along + by_bearing[:, None] * across) / self._sizes[:, None]
        found = np.zeros((self.count, len(self.points), 2))
        found[self.targets[:-1], self.sources[:-1]] = pull[:-1]
        found[np.arange(self.count), np.arange(self.count)] = -found.sum(axis=1)
        return found


class WakedSectors:
    """For each target and direction, layers of sources from the nearest on. Each hides those behind it.

    `pairs` is (targets, BINS, layers). `open`, the share that no nearer layer hides, and `weights`, the share
    in which a layer is the nearest, have one more layer: the free wind.
    """

    def __init__(self, near: Neighbours, running: np.ndarray, smooth: bool) -> None:
        """Only the sources that are `running` (turbines, 1 or BINS) count."""
        bins, share, by_bearing = near.covers(1, _SOFT_EDGE if smooth else None)
        fade, by_apart = (each[:, None] for each in smooth_step(FARTHEST + 1 - near.apart))
        pair, column = np.nonzero(share * fade * running[near.sources[:, None], bins % running.shape[1]])
        cell = near.targets[pair] * BINS + bins[pair, column]
        order = np.argsort(cell, kind="stable")
        pair, column, cell = pair[order], column[order], cell[order]
        layer = np.arange(cell.size) - np.searchsorted(cell, cell)
        shape = near.count, BINS, layer.max(initial=0) + 1

        def layered(values: np.ndarray, empty: float = 0.0) -> np.ndarray:
            found = np.full(shape, empty, dtype=values.dtype)
            found.reshape(-1, shape[2])[cell, layer] = values
            return found

        self._near, self._layered, self.pairs = near, layered, layered(pair, -1)
        self._slopes = (-share * by_apart)[pair, column], (by_bearing * fade)[pair, column]
        self._cover = layered((share * fade)[pair, column])
        self.open = np.concatenate([np.ones((*shape[:2], 1)), np.cumprod(1 - self._cover, axis=2)], axis=2)
        self.weights = self.open.copy()
        self.weights[..., :-1] *= self._cover

    def entries(self) -> tuple[np.ndarray, np.ndarray, np.ndarray, Array]:
        """Target, direction, pair and weight, wherever a wake is felt."""
        target, direction, layer = np.nonzero(self.weights[..., :-1])
        return target, direction, self.pairs[target, direction, layer], self.weights[target, direction, layer]

    def pulled(self, values: Array, by_apart: Array) -> Array:
        """The slopes of Σ weights × `values` through the weights, plus each layer's `by_apart`."""
        behind, by_cover = values[..., -1], np.empty(self._cover.shape)
        for layer in reversed(range(self._cover.shape[2])):
            rise = values[..., layer] - behind
            by_cover[..., layer] = self.open[..., layer] * rise
            behind = behind + self._cover[..., layer] * rise
        parts = (
            by_apart + by_cover * self._layered(self._slopes[0]),
            by_cover * self._layered(self._slopes[1]),
        )
        size = self._near.apart.size
        return self._near.pulled(
            *(np.bincount(self.pairs.ravel() % size, part.ravel(), size).astype(float) for part in parts)
        )


class Depth:
    """`share` (N, BINS) rises from 0 to 1 as a sixth turbine comes into the view upwind.

    `spacing` (N) is √(s_r s_f) in diameters, where these are the distances to the nearest and the third
    nearest turbine.
    """

    def __init__(self, near: Neighbours, running: np.ndarray, always: bool) -> None:
        self._near, coarse = near, BINS // _COARSE
        bins, share, slope = near.covers(_COARSE, _COARSE)
        fade, by_apart = (
            each[:, None] * running[near.sources, None]
            for each in smooth_step((_DEEPEST - near.apart) / _FADE + 1)
        )
        self._cells = near.targets[:, None] * coarse + bins
        self._slopes = (-share * by_apart / _FADE, slope * fade)
        counts = np.bincount(self._cells.ravel(), (share * fade).ravel(), near.count * coarse).reshape(
            -1, coarse
        )
        shares, self._by_count = smooth_step(counts.astype(float) - _ROWS + always * (_ROWS + 1))
        self._bin = np.round(np.arange(BINS) / _COARSE).astype(int) % coarse
        self.share = shares[:, self._bin]
        listed = np.argsort(near.targets[:-1], kind="stable")
        first, end = (
            np.searchsorted(near.targets[listed], np.arange(near.count), side) for side in ("left", "right")
        )
        self._pairs = np.where(end > first, np.r_[listed, -1][[first, np.minimum(first + 2, end - 1)]], -1)
        self.spacing = np.sqrt(near.apart[self._pairs].prod(axis=0))

    def pulled(self, by_share: Array, by_spacing: Array) -> Array:
        by_count = (by_share @ np.eye(BINS // _COARSE)[self._bin] * self._by_count).ravel()[self._cells]
        by_apart, by_bearing = ((by_count * slope).sum(axis=1) for slope in self._slopes)
        np.add.at(by_apart, self._pairs, by_spacing * self.spacing / (2 * self._near.apart[self._pairs]))
        return self._near.pulled(by_apart, by_bearing)


def depth_in_farm(
    points: Array, count: int, diameters: Array, running: np.ndarray, large: bool | None
) -> Depth | None:
    """None where the term for large farms counts nowhere."""
    if large is False or (large is None and len(points) <= _ROWS + 1):
        return None
    depth = Depth(Neighbours(points, count, diameters, _DEEPEST + _FADE), running, bool(large))
    return depth if depth.share.any() else None
