"""The free wind at a hub: its frequency, Weibull distribution and turbulence in each direction."""

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.special import digamma, gamma, gammainc

from wfopt_mdao.arrays import Array
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.climate import rose
from wfopt_mdao.plant.wind import WindResource
from wfopt_mdao.siting.places import Reading

_WINDOW = 15  # degrees over which a distribution is fitted
_SHAPES = (1.0, 4.0)  # of a fit; a wind of one speed would have no bound
_ROWS = 5.0  # of a series, from which a bin's own turbulence counts more than its neighbours'
_FLATTEST = 1e-9


class LocalWind:
    """In `bins` equal directions from north.

    A field is (4, points, bins): its value and slopes by x, y and height.
    """

    def __init__(self, case: Case, bins: int = 360) -> None:
        self._wind, self._grid, self._bins = case.wind.fine(), case.wind.grid, bins
        self._bin = np.round(self._wind.direction * bins / 360).astype(int) % bins
        if self._grid:
            self._sector = rose.nearest_sector(self._grid.direction, rose.equal_directions(bins))
        if not case.wind.has_local_climates:
            self._climate = _fitted(self._wind, self._bin, bins)

    def at(self, points: Array, heights: Array) -> dict[str, Array]:
        """`frequency`, `weibull_a` and `weibull_k`, and a grid's other fields.

        Any may have one row for all points.
        """
        found: dict[str, Array] = {}
        if self._grid:
            from wfopt_mdao.geometry.terrain.resource import resource_at  # an even wind needs none of it

            found = {
                name: field[..., self._sector]
                for name, field in resource_at(self._grid, points[:, 0], points[:, 1], heights).items()
            }
        if "frequency" in found:
            found["frequency"] /= np.bincount(self._sector)[self._sector]
        else:
            for name, values in zip(("frequency", "weibull_a", "weibull_k"), self._climate, strict=True):
                found[name] = np.eye(4)[0, :, None, None] * values
            if "speedup" in found:
                found["weibull_a"] = found["weibull_a"][0] * found.pop("speedup")
        if (shear := self._wind.shear) and self._wind.height:
            found["weibull_a"] = found["weibull_a"] * (heights[:, None] / self._wind.height) ** shear
            found["weibull_a"][3] += found["weibull_a"][0] * shear / heights[:, None]
        return found

    def mean_speeds(self, points: Array, heights: Array) -> Array:
        """(4, points), in m/s: over the whole year, with the calms and the storms that a rose leaves out."""
        found = self.at(points, heights)
        share, scale, shape = (found[name] for name in ("frequency", "weibull_a", "weibull_k"))
        mean = gamma(1 + 1 / shape[0])
        by_shape = -share[0] * scale[0] * digamma(1 + 1 / shape[0]) / shape[0] ** 2
        slopes = mean * (share[1:] * scale[0] + share[0] * scale[1:] + by_shape * shape[1:])
        return np.broadcast_to(
            np.vstack([(share[0] * scale[0] * mean).sum(axis=-1), slopes.sum(axis=-1)]), (4, len(points))
        )

    def turbulence(self, speeds: Array) -> Array:
        """(bins, speeds): the mean intensity where no grid gives it."""
        wind, whole = self._wind, np.round(self._wind.speed).astype(int)
        counts = np.bincount(whole)
        given = np.flatnonzero(counts)
        by_speed = np.bincount(whole, wind.turbulence_intensity)[given] / counts[given]
        relative = wind.turbulence_intensity / (np.interp(whole, given, by_speed) + _FLATTEST)
        sums = np.zeros((2, self._bins, max(counts.size, int(speeds.max()) + 2)))
        for row, weight in zip(sums, (relative, 1.0), strict=True):
            np.add.at(row, (self._bin, whole), weight)
        if wind.is_series:
            sums = _windowed(sums, self._bins) * max(_WINDOW * self._bins // 360, 1)
        prior = _ROWS if wind.is_series else _FLATTEST
        by_direction = (sums[0].sum(axis=1) + prior) / (sums[1].sum(axis=1) + prior)
        total, count = sums[..., np.round(speeds).astype(int)]
        return np.interp(speeds, given, by_speed) * (total + prior * by_direction[:, None]) / (count + prior)


def each_alone(field: Array) -> Reading:
    """From (4, N), for a figure of each turbine that no other affects."""
    return Reading(field[0], np.eye(field.shape[1])[..., None] * field[1:].T)


def _windowed(sums: Array, bins: int) -> Array:
    return uniform_filter1d(sums, max(_WINDOW * bins // 360, 1), axis=1, mode="wrap").clip(0)


def _fitted(wind: WindResource, index: np.ndarray, bins: int) -> tuple[Array, Array, Array]:
    """Frequency, A and k by the method of moments.

    What lies beyond a rose's speeds is filled in from the fit.
    """
    powers = np.arange(3.0)[:, None]
    seen = moments = np.array(
        [np.bincount(index, wind.probability * wind.speed**n, bins) for n in range(3)], dtype=float
    )
    speeds, missing = np.unique(wind.speed), 1 - wind.probability.sum()
    for _ in range(30 if missing > 1e-4 and speeds.size > 2 and not wind.is_series else 0):
        scale, shape = _weibull(moments, bins)
        low, high = (
            gammainc(1 + powers / shape, (edge / scale) ** shape)
            for edge in rose.speed_edges(speeds)[[0, -1]].clip(0)
        )
        beyond = (
            seen[0]
            / (high[0] - low[0] + _FLATTEST)
            * (1 - high + low)
            * scale**powers
            * gamma(1 + powers / shape)
        )
        moments = seen + beyond * min(missing / (beyond[0].sum() + _FLATTEST), 1.0)
    scale, shape = _weibull(moments, bins)
    mean = moments[0] @ (scale * gamma(1 + 1 / shape))
    return moments[0], scale * ((moments[1].sum() / mean if mean else 0.0) or _FLATTEST), shape


def _weibull(moments: Array, bins: int) -> tuple[Array, Array]:
    """With the k of Justus et al. (1978). A direction that has no wind takes the mean of all."""
    share, first, second = _windowed(moments, bins) + _FLATTEST * (
        moments.mean(axis=1, keepdims=True) + _FLATTEST
    )
    shape = np.clip(np.maximum(second * share / first**2 - 1, _FLATTEST) ** -0.543, *_SHAPES)
    return first / share / gamma(1 + 1 / shape), shape
