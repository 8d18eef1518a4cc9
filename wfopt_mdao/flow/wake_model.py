"""What a wake model is given, and what it must answer.

A model is its equations in NumPy's notation. They are recorded and differentiated exactly (see
`formula`), so a model has no derivative to keep in step, and it branches with `np.where`, not `if`.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from wfopt_mdao.flow.effects.disc import covered, gaussian_mean, quadrature
from wfopt_mdao.flow.registry import register
from wfopt_mdao.formula.expression import Value, usually

# A Gaussian wake is left out beyond this many widths from its axis, where it is 5e-12 of its peak.
GAUSSIAN_REACH = 7.2
ABREAST = 1e-6  # m; a turbine less far downwind is not waked, so rounding never decides which one leads
ANY_REACH = 1e30, 0.0  # of a model that states none
LEAST_CT = 1e-14  # lets a model divide by CT; its wake is below rounding
_SOFT_BELOW = 0.04  # of 1 - loading, in `momentum_deficit`


@dataclass(frozen=True)
class Rotor:
    """The turbine that casts a wake."""

    diameter: Value  # m
    height: Value  # m, of the hub
    yaw: Value  # rad, counter-clockwise from above
    ct: Value  # at its own speed and yaw; at least LEAST_CT
    speed: Value  # m/s, waked
    ambient_speed: Value  # m/s
    turbulence: Value  # intensity, waked where the case has added turbulence
    ambient_turbulence: Value
    shear: float = 0.0  # the ambient wind's exponent
    crossflow: Value = 0.0  # m/s to the left and up, from other rotors' vortices, where the case has these
    upflow: Value = 0.0

    @property
    def induction(self) -> Value:
        """The axial one, (1 - √(1 - CT cos γ)) / (2 cos γ), as FLORIS has it."""
        return 0.5 * self.ct / (1 + np.sqrt(1 - np.minimum(self.ct * np.cos(self.yaw), 0.9999)))


@dataclass(frozen=True)
class Target:
    """The turbine or point that feels a wake, in metres from the hub that casts it."""

    x: Value  # downwind
    y: Value  # to the left, looking downwind
    z: Value  # up
    diameter: Value  # zero for a point
    ambient_speed: Value  # m/s
    rise: Value = 0.0  # the part of z by which its ground is the higher
    # `Physics` fills these in for a turbulence model.
    axis: Value = 0.0  # how far the deflected wake's axis lies to the left here
    exposure: Value = 1.0  # the deficit that it feels over the deficit on the axis, from 0 to 1
    is_later: Value = False  # whether it comes after the rotor in the list of turbines


class WakeModel(ABC):
    """A frozen dataclass whose fields are the parameters that a case may set.

    Distances are in metres: x downwind of the rotor and above zero, y to the left looking downwind, z up.
    """

    name: ClassVar[str]
    known: ClassVar[dict[str, type["WakeModel"]]] = {}
    # Defaults for the settings of these names, as the model's source or its usual implementation has them.
    turbulence: ClassVar[str] = "none"
    ambient_at: ClassVar[str] = "source"
    rotor_average: ClassVar[str] = "center"
    top_hat: ClassVar[bool] = False  # the deficit jumps at the wake's edge
    ground_mirror: bool = False  # the wake of the rotor's image in the ground is added, in squares

    def __init_subclass__(cls) -> None:
        register(cls.known, cls)

    @abstractmethod
    def deficit(self, rotor: Rotor, x: Value, y: Value, z: Value) -> Value:
        """The fraction of speed lost at (y, z) from the wake's axis."""

    def overlap(self, rotor: Rotor, x: Value, y: Value, z: Value, radius: Value) -> Value:
        """The mean deficit over a disc around (y, z): by 21 points, unless the shape has a closed form."""
        return quadrature("disc-21", lambda y, z: self.deficit(rotor, x, y, z), y, z, radius)

    def edge(self, rotor: Rotor, x: Value) -> Value:
        """The wake's radius, within which some models add turbulence and blockage adds no speed.

        Here, Jensen's.
        """
        return rotor.diameter / 2 + 0.05 * x

    @property
    def steers(self) -> bool:
        """Whether the model has a deflection of its own."""
        return type(self).deflection is not WakeModel.deflection

    def deflection(self, rotor: Rotor, x: Value) -> Value:
        """How far the wake's axis lies to the left of the hub."""
        return 0.0

    def reach(self, rotor: Rotor) -> tuple[Value, Value]:
        """(a, b) such that the deficit is nil beyond a + b x to the side of the hub. It only saves time."""
        return ANY_REACH


class GaussianWake(WakeModel):
    """A round Gaussian wake, whose peak balances the rotor's thrust."""

    @abstractmethod
    def width(self, rotor: Rotor, x: Value) -> Value:
        """σ, in m."""

    def edge(self, rotor: Rotor, x: Value) -> Value:
        return 2 * self.width(rotor, x)

    def peak(self, rotor: Rotor, variance: Value) -> Value:
        return momentum_deficit(rotor.ct * (rotor.diameter**2 / 8) / variance)

    def deficit(self, rotor: Rotor, x: Value, y: Value, z: Value) -> Value:
        variance = self.width(rotor, x) ** 2
        return self.peak(rotor, variance) * gaussian((y**2 + z**2) / variance)

    def overlap(self, rotor: Rotor, x: Value, y: Value, z: Value, radius: Value) -> Value:
        variance = self.width(rotor, x) ** 2
        return self.peak(rotor, variance) * gaussian_mean(variance, y**2 + z**2, radius)


class TopHatWake(WakeModel):
    """A round wake with one deficit from edge to edge."""

    top_hat = True

    @abstractmethod
    def radius(self, rotor: Rotor, x: Value) -> Value:
        """In m."""

    @abstractmethod
    def depth(self, rotor: Rotor, area: Value) -> Value:
        """The deficit where the rotor's area is this share of the wake's."""

    def edge(self, rotor: Rotor, x: Value) -> Value:
        return self.radius(rotor, x)

    def deficit(self, rotor: Rotor, x: Value, y: Value, z: Value) -> Value:
        square = self.radius(rotor, x) ** 2
        return np.where(y**2 + z**2 < square, self.depth(rotor, rotor.diameter**2 / 4 / square), 0.0)

    def overlap(self, rotor: Rotor, x: Value, y: Value, z: Value, radius: Value) -> Value:
        return self.deficit(rotor, x, 0.0, 0.0) * covered(self.radius(rotor, x), np.hypot(y, z), radius)


def tangent_line(x: Value, value: Value, slope: Value) -> tuple[Value, Value]:
    """(a, b) of the tangent a + b x. It is a `reach` for a wake whose edge spreads ever more slowly."""
    return value - slope * x, slope


def gaussian(squared_widths: Value) -> Value:
    """The profile at a squared distance from the axis, in units of σ²."""
    return np.exp(-0.5 * squared_widths)


def momentum_deficit(loading: Value) -> Value:
    """1 - √(1 - loading): the peak deficit that balances a rotor's thrust.

    Close behind a rotor the loading passes 1 and the root has no value. So from 0.96 on (a deficit of 0.8)
    the root is continued by a curve of the same slope, which keeps falling but never reaches zero.
    """
    radicand = 1 - loading
    far = usually(radicand > _SOFT_BELOW)
    root = np.sqrt(np.where(far, radicand, 2 * _SOFT_BELOW - radicand))
    return 1 - np.where(far, root, _SOFT_BELOW / root)


def expansion(ct: Value, ct_limit: float) -> Value:
    """β, the area of the expanded stream tube over the rotor's, by 1D momentum (Frandsen et al. 2006)."""
    return 0.5 + 0.5 / np.sqrt(1 - np.minimum(ct, ct_limit))
