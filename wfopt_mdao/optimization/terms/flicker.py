"""No receptor is in the rotors' shadows for longer than its limits."""

from functools import lru_cache

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.optimization.study import Constraint, Design, Steering, Study
from wfopt_mdao.optimization.study.readings import UpperLimits
from wfopt_mdao.plant.case import Case
from wfopt_mdao.siting.flicker import FlickerModel
from wfopt_mdao.siting.places import Reading, with_fixed

_model = lru_cache(maxsize=4)(FlickerModel)


@lru_cache(maxsize=2)
def _durations(case: Case, design: Design, smooth: bool) -> tuple[Reading, Reading]:
    return _model(case).durations(design.points, design.heights, smooth, smooth)


class YearlyFlicker(UpperLimits):
    name, key, subject, unit, scale = "Flicker in a year", "flicker_hours", "receptor", "h", 10.0
    rule = "Each receptor within its limit, in the astronomical worst case"
    measure = 0  # its place among the model's answers

    @classmethod
    def of(cls, case: Case) -> Constraint | None:
        return cls() if case.flicker else None

    def limits(self, case: Case) -> Array:
        return _model(case).limits[self.measure]

    def read(self, case: Case, design: Design, smooth: bool) -> Reading:
        return _durations(case, design, smooth)[self.measure]

    def steering(self, study: Study, design: Design, spots: Array) -> Steering:
        """The times add up, as if no shadows overlapped. The minutes are a sum on each of some days."""
        (rows, limits), case = self.limited(study, design), study.farm(design).case
        if not rows.size:
            return Steering()

        def shares(places: Array, of_fixed: bool = False) -> Array:
            found = _model(case).shares(places, of_fixed)[self.measure][:, rows]
            return found.reshape(len(places), np.prod(found.shape[1:]))

        taken = shares(with_fixed(case, spots[:0]), True).sum(axis=0)
        left = limits.repeat(taken.size // rows.size) - taken
        reached = shares(spots[:: 1 + len(spots) // 1000]).any(axis=0)
        if not reached.any():
            return Steering()
        return Steering(loads=lambda places: shares(places)[:, reached], limits=left[reached].clip(0))


class DailyFlicker(YearlyFlicker):
    name, key, unit, measure = "Flicker in a day", "flicker_minutes_per_day", "min", 1
