"""Ambient turbulence intensity as a function of the wind's direction and speed."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from wfopt_mdao.arrays import Array
from wfopt_mdao.plant.climate import rose
from wfopt_mdao.plant.validation import InputError, assign, finite_vector, number, one_of


@dataclass(frozen=True, eq=False)
class TurbulenceTable:
    """Rows of intensity by speed, by direction or by both. Each direction may list speeds of its own.

    It is linear in speed and holds its end values. `interpolation` applies around the circle.
    """

    intensity: Array
    speed: Array = 0.0  # type: ignore[assignment]  # m/s; one number stands for all
    direction: Array = 0.0  # type: ignore[assignment]  # deg
    interpolation: str = "linear"

    def __post_init__(self) -> None:
        intensity = intensities(self.intensity, None)
        speed = finite_vector("speed", self.speed, intensity.size)
        direction = rose.compass(finite_vector("direction", self.direction, intensity.size))
        one_of("interpolation", self.interpolation, rose.INTERPOLATIONS)
        direction, speed, intensity = rows = np.unique([direction, speed, intensity], axis=1)
        for k in np.flatnonzero(~np.diff(rows[:2]).any(axis=0))[:1]:
            place = [f"direction {direction[k]:g}"] if direction.any() else []
            place += [f"{speed[k]:g} m/s"] if speed.any() else []
            raise InputError(f"turbulence_intensity has two values at {' and '.join(place) or 'one place'}")
        assign(self, intensity=intensity, speed=speed, direction=direction)

    def at(self, direction: Array, speed: Array) -> Array:
        """The intensity in each of a list of conditions."""
        given = np.unique(self.direction)
        before, share = rose.between(given, direction, self.interpolation)
        found = np.zeros(speed.size)
        for index, weight in ((before, 1 - share), ((before + 1) % given.size, share)):
            for k in np.unique(index):
                rows, here = self.direction == given[k], index == k
                found[here] += weight[here] * np.interp(speed[here], self.speed[rows], self.intensity[rows])
        return found.clip(self.intensity.min(), self.intensity.max())  # so that a constant stays exact


def intensities(values: ArrayLike, size: int | None) -> Array:
    """Turbulence intensities, checked."""
    vector = finite_vector("turbulence_intensity", values, size)
    if not vector.size:
        raise InputError("turbulence_intensity has no values")
    number("turbulence_intensity", vector.min(), least=0)
    if vector.max() > 1:
        raise InputError(f"turbulence_intensity is a fraction, such as 0.06, not {vector.max():g}")
    return vector
