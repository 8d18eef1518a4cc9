"""Effective turbulence after Frandsen (2007), Risø-R-1188, and annex E of IEC 61400-1:2019.

At each speed it is the mean of I^m over the directions, to the power 1/m, where m is Wöhler's exponent. I is
the representative ambient intensity. Within 10.8° of a neighbour up to 10 of its diameters away, the nearest
one's wake is added to that in squares. Deep in a farm, the ambient intensity is raised.
"""

from typing import NamedTuple

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.operation import regimes, timeless
from wfopt_mdao.plant.validation import InputError
from wfopt_mdao.siting.climate import LocalWind
from wfopt_mdao.siting.places import Reading, with_fixed
from wfopt_mdao.siting.sectors import BINS, FARTHEST, Neighbours, WakedSectors, depth_in_farm

QUANTILE = 1.28  # standard deviations, for the 90 % of a representative intensity
NEAR, DECAY = 1.5, 0.8  # a wake adds 1 / (NEAR + DECAY d / √CT) at d diameters
_LEAST_SPEED = 0.6  # of the rated one
_LEAST_CT = 1e-12


class _Regime(NamedTuple):
    """The farm in some part of the year. Arrays are (turbines, 1 or BINS, speeds)."""

    share: float
    roots: Array  # √CT
    running: Array


class EffectiveTurbulence:
    """`allowed` (N, speeds) is each turbine's limit.

    It is infinite outside 0.6 of its rated speed to cut-out.
    """

    def __init__(self, case: Case) -> None:
        if not (rules := case.suitability):
            raise InputError("the case has no suitability section")
        self.case, self.rules, self.wind = case, rules, LocalWind(case)
        own = case.fleet.turbines[: case.count]
        self.classes = [known for each in own if (known := each.wind_class or rules.wind_class)]
        ends = np.array([(_LEAST_SPEED * each.rated_speed, each.cut_out) for each in own])
        self.speeds = speeds = np.arange(max(np.ceil(ends[:, 0].min()), 1), np.floor(ends[:, 1].max()) + 1)
        inside = (ends[:, :1] <= speeds) & (speeds <= ends[:, 1:])
        self.allowed = np.where(inside, [each.intensity(speeds) for each in self.classes], np.inf)
        self.intensity = self.wind.turbulence(speeds)
        self.roots = np.sqrt(np.maximum([each.thrust_curve(speeds) for each in own], _LEAST_CT))
        self.regimes = []
        for share, held in timeless(case.operation):
            found, index = regimes(
                case.fleet, case.count, held, np.arange(BINS if held else 1.0, dtype=float)[:, None], speeds
            )
            curves = {
                each: each.thrust_curve(speeds) if each else 0 * speeds
                for regime in found
                for each in {*regime}
            }
            ct = np.array([[curves[each] for each in regime] for regime in found])[
                index, :, np.arange(speeds.size)
            ]
            running = np.array([[each is not None for each in regime] for regime in found])[index]
            self.regimes.append(
                _Regime(share, *(np.moveaxis(each, -1, 0) for each in (np.sqrt(ct.clip(_LEAST_CT)), running)))
            )

    def effective(self, points: Array, heights: Array | None = None, smooth: bool = False) -> Array:
        """(N, speeds): the effective intensity.

        The `smooth` form has soft edges, and fades from 10 to 11 diameters.
        """
        return _Layout(self, points, heights, smooth).damage ** (1 / self.rules.woehler)

    def ratios(
        self, points: Array, heights: Array | None = None, slopes: bool = False, smooth: bool = False
    ) -> Reading:
        """Each turbine's greatest effective intensity over that allowed."""
        layout, power = _Layout(self, points, heights, smooth), self.rules.woehler
        ratios = layout.damage ** (1 / power) / self.allowed
        column, worst = ratios.argmax(axis=1), ratios.max(axis=1)
        if not slopes:
            return Reading(worst)
        scale = worst / (power * layout.damage[np.arange(len(points)), column] + 1e-300)
        return Reading(worst, scale[:, None, None] * layout.slopes(column))


def direction_shares(fields: dict[str, Array], speeds: Array) -> Array:
    """(1 or N, bins, speeds): the probability of each direction at each speed."""
    share, scale, shape = (fields[name][0, ..., None] for name in ("frequency", "weibull_a", "weibull_k"))
    logs = shape * (np.log(speeds) - np.log(scale))
    logs += np.log(np.where(share > 0, share, 1) * shape) - np.exp(logs.clip(max=50)) - 1e30 * (share <= 0)
    weights = np.exp(logs - logs.max(axis=1, keepdims=True))
    return weights / weights.sum(axis=1, keepdims=True)


class _Layout:
    """`damage` (N, speeds) is the mean of I^m. Arrays by direction are (1 or N, BINS, speeds)."""

    def __init__(
        self, model: EffectiveTurbulence, points: Array, heights: Array | None, smooth: bool
    ) -> None:
        case, rules, self._model, self._count = model.case, model.rules, model, len(points)
        self._fields = model.wind.at(
            points, case.fleet.hub_heights[: len(points)] if heights is None else heights
        )
        local = self._fields.get("turbulence_intensity")
        self._mean = model.intensity[None] if local is None else local[0, ..., None]
        self._shares = direction_shares(self._fields, model.speeds)
        everyone, diameters = with_fixed(case, points), case.fleet.diameters
        self._depth = depth_in_farm(everyone, len(points), diameters, case.fleet.running, rules.large_farm)
        ambient = self._mean * (1 + QUANTILE * rules.turbulence_spread)
        if self._depth:
            self._stirred = 0.36 / (1 + 0.2 * self._depth.spacing[:, None] / model.roots)
            ambient = (
                ambient
                + self._depth.share[..., None]
                * (np.hypot(self._stirred[:, None], self._mean) - self._mean)
                / 2
            )
        self._ambient = self._whole(ambient)
        self._near = Neighbours(everyone, len(points), diameters, FARTHEST + smooth)
        self._wakes = [
            WakedSectors(self._near, regime.running.max(axis=2), smooth) for regime in model.regimes
        ]
        self.damage, half = np.zeros((len(points), model.speeds.size)), rules.woehler / 2
        free = self._whole(ambient ** (2 * half))
        for regime, wakes in zip(model.regimes, self._wakes, strict=True):
            weights = self._whole(
                self._shares * regime.running[: len(points)] if case.operation else self._shares
            )
            turbine, direction, pair, share = wakes.entries()
            source = self._near.sources[pair]
            roots = regime.roots[source, direction % regime.roots.shape[1]]
            squares = (
                self._ambient[turbine, direction] ** 2
                + (roots / (NEAR * roots + DECAY * self._near.apart[pair, None])) ** 2
            )
            waked = share[:, None] * weights[turbine, direction] * squares**half
            damage = np.einsum("nbv,nbv,nb->nv", weights, free, wakes.open[..., -1])
            targets, starts = np.unique(turbine, return_index=True)
            damage[targets] += np.add.reduceat(waked, starts) if starts.size else 0.0
            self.damage += regime.share * damage * case.fleet.running[: len(points), None]

    def _whole(self, values: Array) -> Array:
        return np.broadcast_to(values, (self._count, BINS, self._model.speeds.size))

    def slopes(self, column: np.ndarray) -> Array:
        """(N, N, 3): of each turbine's damage at the speed of its own `column`."""
        model, near, own = self._model, self._near, np.arange(self._count)
        shares, ambient, mean = (
            self._whole(each)[own, :, column] for each in (self._shares, self._ambient, self._mean)
        )
        half, by_ambient, by_share = model.rules.woehler / 2, np.zeros(shares.shape), np.zeros(shares.shape)
        by_points = np.zeros((self._count, len(near.points), 2))
        for regime, wakes in zip(model.regimes, self._wakes, strict=True):
            weights = regime.share * shares * regime.running[own, :, column]
            direction = np.arange(BINS)[:, None] % regime.roots.shape[1]
            roots = regime.roots[near.sources[wakes.pairs], direction, column[:, None, None]]
            added = roots / (NEAR * roots + DECAY * near.apart[wakes.pairs])
            # The last is the free wind.
            squares = ambient[..., None] ** 2 + np.pad(added**2, ((0, 0), (0, 0), (0, 1)))
            by_square = weights[..., None] * wakes.weights * half * squares ** (half - 1)
            by_ambient += 2 * ambient * by_square.sum(axis=2)
            by_share += (by_square * squares).sum(axis=2) / half
            by_apart = -2 * DECAY * by_square[..., :-1] * added**3 / roots
            by_points += wakes.pulled(weights[..., None] * squares**half, by_apart)
        by_mean = by_ambient * (1 + QUANTILE * model.rules.turbulence_spread)
        if depth := self._depth:
            stirred, roots = self._stirred[own, column][:, None], model.roots[own, column]
            root = np.hypot(stirred, mean)
            by_mean += by_ambient * depth.share * (mean / root - 1) / 2
            by_stirred = (by_ambient * depth.share * stirred / root).sum(axis=1) / 2
            by_points += depth.pulled(
                by_ambient * (root - mean) / 2, -by_stirred * stirred[:, 0] ** 2 * 0.2 / 0.36 / roots
            )
        slopes = np.pad(by_points[:, : self._count], ((0, 0), (0, 0), (0, 1)))
        by_log = by_share - shares * by_share.sum(axis=1, keepdims=True)  # since the shares sum to 1
        slopes[own, own] += self._by_place(by_log, by_mean, model.speeds[column][:, None]).T
        return slopes

    def _by_place(self, by_log: Array, by_mean: Array, speed: Array) -> Array:
        """(3, N): through each direction's log probability, and through its mean intensity."""
        share, scale, shape = (self._fields[name] for name in ("frequency", "weibull_a", "weibull_k"))
        relative = np.log(speed / scale[0])
        rest = 1 - np.exp((shape[0] * relative).clip(max=50))
        logs = share[1:] / np.maximum(share[0], 1e-300) + shape[1:] / shape[0]
        logs = logs + rest * (relative * shape[1:] - shape[0] * scale[1:] / scale[0])
        local = self._fields.get("turbulence_intensity")
        return (by_log * logs + (0.0 if local is None else by_mean * local[1:])).sum(axis=2)
