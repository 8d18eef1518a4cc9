"""Wakes with each rotor's thrust frozen at that in the free wind, which the two cheaper flows build on.

Such a wake does not depend on the wakes that its rotor stands in. It is worked out at one speed, that at
which wakes cost most. A table then gives a turbine's energy at all speeds from its merged deficit at that
one, its *depth*.
"""

from dataclasses import replace

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.flow.equations import Equations, hours
from wfopt_mdao.flow.ground import Fields
from wfopt_mdao.formula.expression import Value
from wfopt_mdao.plant.case import Case

_SPEED_STEP = 0.05  # m/s, to which a series' speeds are rounded
_LEAST_SPEED = 1e-3  # m/s; a deficit is a share of it
_TYPICAL_GAP = 7  # rotor diameters, at which wakes at different speeds are compared
_TYPICAL_DEFICIT = 0.1  # by whose cost each speed counts


class FrozenThrust:
    """For a case of one turbine, the one to be placed, and any fixed ones. The ground is taken as flat.

    There is no blockage, and there are no vortices.
    """

    def __init__(self, case: Case) -> None:
        wake = replace(case.wake, blockage="none", secondary_steering=False, yaw_added_recovery=False)
        wake = (
            replace(wake, rotor_average="disc-4", ambient_average="disc-4")
            if wake.rotor_average == "grid"
            else wake
        )
        flat = case.wind.even()
        self.equations = Equations(replace(case, terrain=None, wind=flat, wake=wake, operation=()))
        self.merging = self.equations.physics.superposition
        self._fleet, wind = case.fleet, case.wind
        blows = wind.probability > 0
        direction = wind.direction[blows] + wake.direction_offset
        speed = wind.speed[blows]
        duration = hours(case)[blows]
        if np.unique(direction).size > 360:
            direction = np.round(direction)
        if np.unique(speed).size > speed.max() / _SPEED_STEP:
            speed = _SPEED_STEP * np.round(speed / _SPEED_STEP)
        self.directions, row = np.unique(direction % 360, return_inverse=True)  # deg
        self._speeds, column = np.unique(np.maximum(speed, _LEAST_SPEED), return_inverse=True)
        self._hours = np.zeros((self.directions.size, self._speeds.size))
        np.add.at(self._hours, (row, column), duration)

        lost = np.maximum(self._power(1.0) - self._power(1 - _TYPICAL_DEFICIT), 0)[column, 0]
        at_stake, intensity = duration * (lost + 1e-9), wind.turbulence_intensity[blows]
        self.speed = float(np.average(self._speeds[column], weights=at_stake))  # m/s, at the wind's height
        self.turbulence = np.bincount(row, at_stake * intensity) / np.bincount(row, at_stake)  # by direction
        self.mean_turbulence = float(np.average(intensity, weights=at_stake))

    def effects(
        self, x: Value, y: Value, condition: Fields, source: int = 0, wec: float = 1.0, **states: Value
    ) -> dict[str, Value]:
        """At the placed turbine, `x` m east and `y` m north of the fleet's turbine `source`.

        Its `loss` is a deficit. The source's `states` are those of the free wind, unless given.
        """
        target, casting = self._turbine(0, x, y, condition), self._turbine(source, 0.0, 0.0, condition, wec)
        wake = self.equations.wake(self.equations.fields(casting, **states), target, condition)
        return wake | {"loss": wake["loss"] / target("ambient")}

    def deficit(self, x: Value, y: Value, condition: Fields, source: int = 0) -> Value:
        return self.effects(x, y, condition, source)["loss"]

    def behind(
        self, down: Value, across: Value, wec: float = 1.0, left: Value = 1.0, intensity: Value = None
    ) -> dict[str, Value]:
        """Behind a rotor that has `left` of `self.speed` and an `intensity`, in the mean turbulence."""
        wind = _north_wind(self.speed, self.mean_turbulence)
        speed = left * self._turbine(0, 0.0, 0.0, wind)("ambient")
        turbulence = self.mean_turbulence if intensity is None else intensity
        return self.effects(across, -down, wind, wec=wec, speed=speed, turbulence=turbulence)

    def energy(self, depths: Array) -> Array:
        """(directions, depths), in Wh."""
        winds = _north_wind(np.r_[self.speed, self._speeds], self.mean_turbulence)
        deficits = self.deficit(0.0, -_TYPICAL_GAP * self._fleet.diameters[0], winds)
        strengths = deficits[1:, None] / (deficits[0] + 1e-30)
        return self._hours @ self._power(self.merging.left(depths, strengths))

    def _power(self, left: Value) -> Array:
        """(speeds, ...), in W, where this share of each speed is left."""
        free = self._turbine(0, 0.0, 0.0, _north_wind(self._speeds[:, None], 0.0))
        return self.equations.power(self.equations.fields(free, speed=free("speed") * left), free)

    def _turbine(self, index: int, x: Value, y: Value, condition: Fields, wec: float = 1.0) -> Fields:
        """One of the fleet, in the free wind."""
        equations, fleet = self.equations, self._fleet
        given = {name: float(values[index]) for name, values in equations.turbines.items()}
        given |= {"x": x, "y": y, "height": fleet.hub_heights[index], "yaw": fleet.yaw[index], "wec": wec}
        given |= equations.place(given.__getitem__, condition)
        given |= {"speed": given["ambient"], "turbulence": condition("wind_turbulence")}
        return (given | {"ct": equations.thrust(given.__getitem__, condition)}).__getitem__


def _north_wind(speed: Value, turbulence: float) -> Fields:
    return {"sine": 0.0, "cosine": 1.0, "wind_speed": speed, "wind_turbulence": turbulence}.__getitem__
