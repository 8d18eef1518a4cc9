"""Hub heights: their bounds."""

from dataclasses import dataclass

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.validation import InputError

_SAME = 1e-6  # m
_NUDGE = 0.1  # of the range


@dataclass(frozen=True, eq=False)
class HeightBounds:
    """The least and greatest height of each hub, in m. They are equal for a hub that is not free."""

    lower: Array
    upper: Array

    @classmethod
    def of(cls, case: Case) -> "HeightBounds":
        fleet, settings, n = case.fleet, case.optimize, case.count
        given, greatest = fleet.hub_heights[:n], settings.max_hub_height
        if greatest is None or "hub_height" not in settings.variables:
            return cls(given, given)
        lower = fleet.diameters[:n] / 2 + settings.tip_clearance
        if lower[worst := int(np.argmax(lower))] > greatest + _SAME:
            raise InputError(
                f"max_hub_height is {greatest:g} m, but turbine {fleet.names[worst]} needs "
                f"{lower[worst]:g} m for its {fleet.diameters[worst]:g} m rotor and a tip_clearance of "
                f"{settings.tip_clearance:g} m"
            )
        lower = np.where(lower > greatest - _SAME, greatest, lower)
        idle, running = np.clip(given, lower, greatest), fleet.running[:n]  # nothing depends on an idle hub
        return cls(np.where(running, lower, idle), np.where(running, greatest, idle))

    @property
    def free(self) -> np.ndarray:
        """The indices of the hubs that can move."""
        return np.flatnonzero(self.lower < self.upper)

    def clip(self, heights: Array) -> Array:
        """Within the bounds, and exactly on one where rounding is all that is between them."""
        heights = np.where(heights < self.lower + _SAME, self.lower, heights)
        return np.where(heights > self.upper - _SAME, self.upper, heights)

    def nudged(self, heights: Array, rng: np.random.Generator) -> Array:
        """Heights a little apart. Equal ones are a saddle: each hub is on the axis of the others' wakes."""
        if not self.free.size:
            return heights
        step = _NUDGE * (self.upper - self.lower)
        return rng.uniform(np.maximum(heights - step, self.lower), np.minimum(heights + step, self.upper))
