"""Each turbine stands in a wind that its class allows."""

from abc import abstractmethod
from functools import lru_cache

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.optimization.study import Constraint, Design, Steering, Study
from wfopt_mdao.optimization.study.crowding import SCALE, Crowding, loads_of
from wfopt_mdao.optimization.study.readings import UpperLimits
from wfopt_mdao.plant.case import Case
from wfopt_mdao.siting.climate import LocalWind, each_alone
from wfopt_mdao.siting.inflow import inflow_angles
from wfopt_mdao.siting.places import Reading, with_fixed
from wfopt_mdao.siting.sectors import BINS, FARTHEST, HALF_VIEW
from wfopt_mdao.siting.turbulence import DECAY, NEAR, QUANTILE, EffectiveTurbulence, direction_shares

_model = lru_cache(maxsize=4)(EffectiveTurbulence)
_COARSE = 24  # directions, for the cheap forms
_coarse = lru_cache(maxsize=4)(
    lambda case: LocalWind(case, max(_COARSE, case.wind.grid.direction.size if case.wind.grid else 0))
)
# Rotor diameters; the speeds that govern behind a neighbour there are steered by.
_GAPS = np.array([3.0, 7.0, 1e9])


class Turbulence(UpperLimits):
    name, key, unit, tolerance, scale, digits = "Turbulence", "turbulence_ratio", "", 1e-4, SCALE, 3
    rule = "The effective turbulence over the class's at most 1, after IEC 61400-1"

    @classmethod
    def of(cls, case: Case) -> Constraint | None:
        return cls() if case.suitability else None

    def limits(self, case: Case) -> Array:
        return np.ones(case.count)

    def read(self, case: Case, design: Design, smooth: bool) -> Reading:
        return _model(case).ratios(design.points, design.heights, smooth, smooth)

    def steering(self, study: Study, design: Design, spots: Array) -> Steering:
        """For a typical turbine, and scaled to agree with the true figures of the most loaded ones."""
        case = study.farm(design).case
        model, diameter = _model(case), float(case.fleet.diameters[: case.count].mean())
        power = model.rules.woehler
        allowed = np.median(model.allowed, axis=0)
        roots = model.roots.mean(axis=0)

        def free(places: Array, columns: np.ndarray | slice) -> Array:
            fields = _coarse(case).at(places, np.full(len(places), design.heights.mean()))
            local, speeds = fields.get("turbulence_intensity"), model.speeds[columns]
            mean = _coarse(case).turbulence(speeds) if local is None else local[0, ..., None]
            found = (direction_shares(fields, speeds) * mean**power).sum(axis=1) ** (1 / power)
            return np.broadcast_to(
                found * (1 + QUANTILE * model.rules.turbulence_spread) / allowed[columns],
                (len(places), speeds.size),
            )

        added = 1 / (NEAR + DECAY * _GAPS[:, None] / roots) / allowed
        columns = np.unique(np.hypot(free(design.points, slice(None)).mean(axis=0), added).argmax(axis=1))
        shares = direction_shares(model.wind.at(design.points, design.heights), model.speeds[columns]).mean(
            axis=0
        )
        gaps = np.abs((np.arange(BINS + 1)[:, None] - np.arange(BINS) + 180) % 360 - 180)
        fixed = with_fixed(case, spots[:0])[case.fleet.running[case.count :]]
        reach, (low, high) = (FARTHEST + 1) * diameter, np.sort(spots, axis=0)[[0, -1]]
        crowding = Crowding(
            allowed[columns, None]
            * np.column_stack([np.full(columns.size, NEAR), DECAY / (roots[columns] * diameter)]),
            np.ascontiguousarray((np.clip(HALF_VIEW + 0.5 - gaps, 0, 1) @ shares).T),
            round(power),
            reach,
            fixed[np.all((fixed > low - reach) & (fixed < high + reach), axis=1)],
        )
        ambient, true = np.array(free(design.points, columns)), self.read(case, design, True).values
        cheap = loads_of(crowding, ambient, np.array(design.points, order="C")).max(axis=1) ** (
            1 / crowding.power
        )
        loaded = true >= min(0.95, np.median(true))
        bias = float(np.median(true[loaded] / (cheap[loaded] + 1e-9))) or 1.0
        return Steering(
            ambient=lambda places: bias * free(places, columns),
            crowding=crowding._replace(decay=crowding.decay / bias),
            is_learned=True,
        )


class _OwnPlace(UpperLimits):
    """A figure that no other turbine affects."""

    @classmethod
    def of(cls, case: Case) -> Constraint | None:
        return cls() if case.suitability else None

    @abstractmethod
    def field(self, case: Case, points: Array, heights: Array, coarse: bool) -> Array:
        """(4, points), with its slopes."""

    def read(self, case: Case, design: Design, smooth: bool) -> Reading:
        field = self.field(case, design.points, design.heights, False)
        return each_alone(field) if smooth else Reading(field[0])

    def steering(self, study: Study, design: Design, spots: Array) -> Steering:
        case, limits = study.farm(design).case, self.limited(study, design)[1]
        if not limits.size or not (case.wind.grid or (case.terrain and not case.terrain.is_submerged)):
            return Steering()

        def excess(places: Array) -> Array:
            return self.field(case, places, np.full(len(places), design.heights.mean()), True)[0] - np.median(
                limits
            )

        return Steering.barring(excess, study.unit(design) / self.scale)


class MeanSpeed(_OwnPlace):
    name, key, unit, scale = "Mean wind speed", "turbine_mean_speed", "m/s", 0.3
    rule = "At most the class's annual mean, at the hub"

    def limits(self, case: Case) -> Array:
        return np.array([each.mean_speed for each in _model(case).classes], dtype=float)

    def field(self, case: Case, points: Array, heights: Array, coarse: bool) -> Array:
        return (_coarse(case) if coarse else _model(case).wind).mean_speeds(points, heights)


class Inflow(_OwnPlace):
    name, key, unit, scale = "Inflow angle", "inflow_deg", "deg", 2.0
    rule = "At most max_inflow, in every sector"

    def limits(self, case: Case) -> Array:
        return np.full(case.count, _model(case).rules.max_inflow)

    def field(self, case: Case, points: Array, heights: Array, coarse: bool) -> Array:
        return inflow_angles(case, points, heights)
