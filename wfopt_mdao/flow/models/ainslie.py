"""The eddy-viscosity wake of Ainslie (1988), J. Wind Eng. Ind. Aerodyn. 27, 213-224.

Its profile stays Gaussian and keeps the rotor's momentum, so one ordinary equation is left (Anderson 2009).
In diameters, with the peak deficit d, the variance grows as dσ²/dx = 2 ε / (1 - d / 2), and the eddy
viscosity is ε = F(x) (k1 b d + κ² I), where b² = 7.12 σ². Scaled by its start, the solution depends on only
two numbers besides the distance, so one table serves every rotor and every value of the parameters.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.flow.wake_model import GAUSSIAN_REACH, GaussianWake, Rotor, tangent_line
from wfopt_mdao.formula.expression import Value
from wfopt_mdao.formula.spline_table import SplineTable
from wfopt_mdao.plant.validation import number

_START, _MIXED = 2.0, 5.5  # diameters: where the equation begins, and where the filter F reaches 1
_DEEPEST, _FARTHEST = 0.8, 12.0  # the table's greatest first deficit, and log(1 + scaled distance)
_LEAST_SHARE = 0.1  # of CT; Ainslie's fit gives a lightly loaded rotor no first deficit at all


@dataclass(frozen=True)
class Ainslie(GaussianWake):
    name = "ainslie"

    k1: float = 0.015  # the eddy viscosity of the wake's own shear
    kappa: float = 0.4  # von Kármán's constant, for that of the ambient turbulence

    def __post_init__(self) -> None:
        number("k1", self.k1, above=0, most=1)
        number("kappa", self.kappa, least=0, most=2)

    def _start(self, rotor: Rotor) -> tuple[Value, Value, Value, Value]:
        """At two diameters: the deficit, σ², its growth without the filter, and the ambient share of ε."""
        ct, intensity = rotor.ct, rotor.turbulence
        deficit = np.clip(ct - 0.05 - (16 * ct - 0.5) * intensity / 10, _LEAST_SHARE * ct, _DEEPEST)
        variance, ambient = ct / (16 * deficit * (1 - deficit / 2)), self.kappa**2 * intensity
        viscosity = self.k1 * np.sqrt(7.12 * variance) * deficit + ambient
        return deficit, variance, 2 * viscosity / (1 - deficit / 2), ambient / viscosity

    def width(self, rotor: Rotor, x: Value) -> Value:
        deficit, variance, growth, share = self._start(rotor)
        distance = np.log(1 + growth / variance * _filtered(x / rotor.diameter))
        return rotor.diameter * np.sqrt(variance) * np.exp(_table()(deficit, share, distance) / 2)

    def reach(self, rotor: Rotor) -> tuple[Value, Value]:
        _, variance, growth, _ = self._start(rotor)
        width = np.sqrt(variance + 15 * growth)  # the variance never grows faster than at first
        return tangent_line(
            15 * rotor.diameter,
            GAUSSIAN_REACH * rotor.diameter * width,
            GAUSSIAN_REACH * growth / (2 * width),
        )


def _filtered(x: Value) -> Value:
    """The integral of the filter F = 0.65 + ((x - 4.5) / 23.32)^⅓, which slows mixing near the rotor."""
    near = np.clip(x, _START, _MIXED)
    root = 0.75 / 23.32 ** (1 / 3) * (np.abs(near - 4.5) ** (4 / 3) - (4.5 - _START) ** (4 / 3))
    return np.maximum(0.65 * (near - _START) + root + np.maximum(x - _MIXED, 0.0), 0.0)


@cache
def _table() -> SplineTable:
    """The log of the variance over its first value, by Runge and Kutta's rule."""
    first, share = np.meshgrid(np.linspace(0, _DEEPEST, 41), np.linspace(0, 1, 101), indexing="ij")
    distances, step = np.linspace(0, _FARTHEST, 193, retstep=True)

    def slope(distance: float, logarithm: Array) -> Array:
        grown = np.exp(logarithm)
        # Of the deficit to the first.
        ratio = (2 - first) / (grown * (1 + np.sqrt(1 - first * (2 - first) / grown)))
        rate = ((1 - share) * np.sqrt(grown) * ratio + share) * (2 - first) / (2 - first * ratio)
        return rate * np.exp(distance) / grown

    values = [np.zeros_like(first)]
    for distance in distances[:-1]:
        a = slope(distance, values[-1])
        b = slope(distance + step / 2, values[-1] + step / 2 * a)
        c = slope(distance + step / 2, values[-1] + step / 2 * b)
        values.append(
            values[-1] + step / 6 * (a + 2 * b + 2 * c + slope(distance + step, values[-1] + step * c))
        )
    return SplineTable(np.stack(values, axis=-1), (_DEEPEST, 1.0, _FARTHEST))
