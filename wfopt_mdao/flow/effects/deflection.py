"""A deflection by yaw for any wake model: Jiménez, Crespo and Migoya (2010), Wind Energy 13, 559-572."""

from dataclasses import dataclass

import numpy as np

from wfopt_mdao.flow.wake_model import Rotor
from wfopt_mdao.formula.expression import Value
from wfopt_mdao.plant.validation import number

# PyWake's trapezoid rule along the wake, in shares of the distance, so that the two give the same numbers.
_NODES = (np.geomspace(1, 10**1.1, 20) - 1) / (10**1.1 - 1)
_STEPS = np.diff(_NODES)
_WEIGHTS = (np.append(_STEPS, 0) + np.append(0, _STEPS)) / 2
# Taylor's series of tan(t)/t in t². The angle is at most 0.2 CT, so these reach rounding up to CT = 1.
_TANGENT = (1, 1 / 3, 2 / 15, 17 / 315, 62 / 2835, 1382 / 155925, 21844 / 6081075)


@dataclass(frozen=True)
class Jimenez:
    """Its equation has the cosines of yaw in it, so a rotor's `ct` must come without one."""

    beta: float = 0.1  # growth of the wake's diameter with distance

    def __post_init__(self) -> None:
        number("beta", self.beta, above=0, most=1)

    def deflection(self, rotor: Rotor, x: Value) -> Value:
        """How far the wake's axis lies to the left of the hub."""
        angle, growth = _skew(rotor), self.beta / rotor.diameter * x
        slopes = (_tan(angle * (1 / (1 + node * growth)) ** 2) for node in _NODES)
        return -x * sum(weight * slope for weight, slope in zip(_WEIGHTS, slopes, strict=True))

    def reach(self, rotor: Rotor) -> tuple[Value, Value]:
        """(a, b) such that the deflection is at most a + b x."""
        # The slope falls, so each node after the first adds no more than the exact integral over the
        # step before it, times its weight over that step.
        slope = np.abs(_tan(_skew(rotor)))
        return slope * rotor.diameter / self.beta * np.max(_WEIGHTS[1:] / _STEPS), slope * _WEIGHTS[0]


def _skew(rotor: Rotor) -> Value:
    """The wake's angle at the rotor, in radians."""
    return 0.5 * rotor.ct * np.cos(rotor.yaw) ** 2 * np.sin(rotor.yaw)


def _tan(angle: Value) -> Value:
    total: Value = 0.0
    for coefficient in _TANGENT[::-1]:
        total = total * angle**2 + coefficient
    return angle * total


DEFLECTIONS = {"jimenez": Jimenez}
