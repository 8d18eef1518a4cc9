"""What a wake model is given, and what it must answer.

A model is its equations in NumPy's notation. They are recorded and differentiated exactly (see
`flow.formula`), so a model has no derivative to keep in step, and it branches with `np.where`, not `if`.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from wfopt_mdao.flow.formula.expression import Value

# A Gaussian wake is left out beyond this many widths from its axis, where it is 5e-12 of its peak.
GAUSSIAN_REACH = 7.2
_SOFT_BELOW = 0.04


@dataclass(frozen=True)
class Rotor:
    """The turbine that casts a wake."""

    diameter: Value  # m
    height: Value  # m, of the hub
    yaw: Value  # rad, counter-clockwise from above
    ct: Value  # at its own speed and yaw; above zero
    speed: Value  # m/s, waked
    ambient_speed: Value  # m/s
    turbulence: Value  # intensity, waked where the case has added turbulence
    ambient_turbulence: Value


@dataclass(frozen=True)
class Target:
    """The turbine or point that feels a wake, in metres from the hub that casts it."""

    x: Value  # downwind
    y: Value  # to the left, looking downwind
    z: Value  # up
    diameter: Value  # zero for a point
    ambient_speed: Value  # m/s


class WakeModel(ABC):
    """A frozen dataclass whose fields are the parameters that a case may set.

    Distances are in metres: x downwind of the rotor and above zero, y to the left looking downwind, z up.
    """

    name: ClassVar[str]
    known: ClassVar[dict[str, type["WakeModel"]]] = {}
    # Defaults for the settings of these names, as the model's source or its usual implementation has them.
    turbulence: ClassVar[str] = "none"
    ambient_at: ClassVar[str] = "source"

    def __init_subclass__(cls) -> None:
        if "name" in vars(cls):
            cls.known[cls.name] = cls

    @abstractmethod
    def deficit(self, rotor: Rotor, x: Value, y: Value, z: Value) -> Value:
        """The fraction of speed lost at (y, z) from the wake's axis."""

    def deflection(self, rotor: Rotor, x: Value) -> Value:
        """How far the wake's axis lies to the left of the hub."""
        return 0.0

    def reach(self, rotor: Rotor) -> tuple[Value, Value]:
        """(a, b) such that the deficit is nil beyond a + b x to the side of the hub. It only saves time."""
        return 1e30, 0.0


def gaussian(squared_widths: Value) -> Value:
    """The profile at a squared distance from the axis, in units of σ²."""
    return np.exp(-0.5 * squared_widths)


def momentum_deficit(loading: Value) -> Value:
    """1 - √(1 - loading): the peak deficit that balances a rotor's thrust.

    Close behind a rotor the loading passes 1 and the root has no value. So from 0.96 on (a deficit of 0.8)
    the root is continued by a curve of the same slope, which keeps falling but never reaches zero.
    """
    radicand = 1 - loading
    root = np.sqrt(np.maximum(radicand, 2 * _SOFT_BELOW - radicand))
    return 1 - np.where(radicand > _SOFT_BELOW, root, _SOFT_BELOW / root)


def expansion(ct: Value, ct_limit: float) -> Value:
    """β, the area of the expanded stream tube over the rotor's, by 1D momentum (Frandsen et al. 2006)."""
    return 0.5 + 0.5 / np.sqrt(1 - np.minimum(ct, ct_limit))
