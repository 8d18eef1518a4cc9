"""The equations of one case's farm. The sweep and the `coupled` components are both made from these."""

from collections.abc import Callable

import numpy as np

from wfopt_mdao.flow.curves import Curves
from wfopt_mdao.flow.formula.expression import Value
from wfopt_mdao.flow.physics import Physics, Target
from wfopt_mdao.flow.wake_model import Rotor
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.validation import Array

HOURS_PER_YEAR = 8760.0
YAW_POWER_EXPONENT = 1.88
_LEAST_CT = 1e-14  # lets a model divide by CT; its wake is below rounding

Fields = Callable[[str], Value]  # a turbine's or a condition's quantities, by name


def hours(case: Case) -> Array:
    """For how long each condition holds in a year."""
    return HOURS_PER_YEAR * case.wind.probability


class Equations:
    """Each method takes turbines and conditions as `Fields`.

    A turbine has `x`, `y`, `height`, `yaw`, `wec`, the state `speed`, and those of `self.turbines`.
    A condition has those of `self.conditions`.
    """

    def __init__(self, case: Case) -> None:
        self.physics = Physics(case.wake)
        self.states: tuple[str, ...] = ("speed",)
        self.effects: tuple[str, ...] = ("loss",)  # the results of `wake`
        self._wind = wind = case.wind
        self._curves = Curves([case.turbine])
        self.turbines: dict[str, Array] = {
            "kind": np.zeros(case.count),
            "diameter": np.full(case.count, case.turbine.diameter),
        }
        angle = np.radians(wind.direction)
        self.conditions: dict[str, Array] = {
            "hours": hours(case),
            "sine": np.sin(angle),
            "cosine": np.cos(angle),
            "wind_speed": wind.speed,
            "wind_turbulence": wind.turbulence_intensity,
        }

    def ambient(self, turbine: Fields, condition: Fields) -> Value:
        """The speed at a hub without wakes, in m/s."""
        if not self._wind.shear:
            return condition("wind_speed")
        return condition("wind_speed") * (turbine("height") / self._wind.height) ** self._wind.shear

    def place(self, turbine: Fields, condition: Fields) -> dict[str, Value]:
        """A turbine's position along and across the wind, and its ambient speed."""
        x, y, sine, cosine = turbine("x"), turbine("y"), condition("sine"), condition("cosine")
        ambient = self.ambient(turbine, condition)
        return {"down": -(x * sine + y * cosine), "across": x * cosine - y * sine, "ambient": ambient}

    def power(self, turbine: Fields) -> Value:
        """In W. Yaw lowers the speed at which the curve is read, so rated power is still reached."""
        facing = np.cos(np.radians(turbine("yaw"))) ** (YAW_POWER_EXPONENT / 3)
        return self._curves.power(turbine("kind"), turbine("speed") * facing)

    def thrust(self, turbine: Fields) -> Value:
        ct = self._curves.thrust(turbine("kind"), turbine("speed")) * np.cos(np.radians(turbine("yaw")))
        return np.maximum(ct, _LEAST_CT)

    def rotor(self, turbine: Fields, condition: Fields) -> Rotor:
        """Needs the results of `place`, and that of `thrust` as `ct`."""
        return Rotor(
            diameter=turbine("diameter"),
            height=turbine("height"),
            yaw=np.radians(turbine("yaw")),
            ct=turbine("ct"),
            speed=turbine("speed"),
            ambient_speed=turbine("ambient"),
            turbulence=condition("wind_turbulence"),
            ambient_turbulence=condition("wind_turbulence"),
        )

    def wake(self, source: Fields, target: Fields, condition: Fields) -> dict[str, Value]:
        """What one turbine does to another: its `loss` of speed, in m/s."""
        x, y, z = (target(name) - source(name) for name in ("down", "across", "height"))
        felt = Target(x, y, z, target("diameter"), target("ambient"))
        return {"loss": self.physics.loss(self.rotor(source, condition), felt, source("wec"))}
