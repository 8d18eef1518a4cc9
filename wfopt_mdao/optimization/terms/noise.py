"""No receptor hears more than its limit."""

from functools import lru_cache

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.optimization.study import Constraint, Design, Steering, Study
from wfopt_mdao.optimization.study.readings import UpperLimits
from wfopt_mdao.plant.case import Case
from wfopt_mdao.siting.noise import NoiseModel
from wfopt_mdao.siting.places import Reading

_model = lru_cache(maxsize=8)(NoiseModel)


class Noise(UpperLimits):
    name, key, subject, unit = "Noise", "noise_db", "receptor", "dB(A)"
    rule = "Each receptor within its limit, after ISO 9613-2"
    scale = 0.8  # about what a rotor diameter more takes off at a house
    is_night = False

    @classmethod
    def of(cls, case: Case) -> Constraint | None:
        return cls() if case.noise else None

    def limits(self, case: Case) -> Array:
        return _model(case, self.is_night).limits

    def read(self, case: Case, design: Design, smooth: bool) -> Reading:
        return _model(case, self.is_night).levels(design.points, design.heights, smooth)

    def steering(self, study: Study, design: Design, spots: Array) -> Steering:
        """Intensities add up. Whatever else a receptor hears at this design is taken off its limit."""
        (rows, limits), model = self.limited(study, design), _model(study.farm(design).case, self.is_night)
        if not rows.size:
            return Steering()
        allowed = 10 ** (limits / 10)

        def loads(places: Array) -> Array:
            return model.shares(places)[:, rows] / allowed

        rest = 10 ** (self.excess(study, design) / 10) - loads(design.points).sum(axis=0)
        return Steering(loads=loads, limits=1 - rest, is_learned=True)


class NightNoise(Noise):
    name, key, is_night = "Noise at night", "night_noise_db", True

    @classmethod
    def of(cls, case: Case) -> Constraint | None:
        if not case.noise:
            return None
        return (
            cls()
            if any(rule.hours for rule in case.operation) or np.isfinite(_model(case, True).limits).any()
            else None
        )
