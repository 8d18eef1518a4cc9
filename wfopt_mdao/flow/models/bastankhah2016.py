"""The yawed Gaussian wake of Bastankhah and Porté-Agel (2016), J. Fluid Mech. 806, 506-541.

The equations are Dunn 2023, eq. 5.5 to 5.16, in the form that FLORIS computes, with its near wake and its
names for the constants. Factors that hold for a whole wake stand in parentheses, so no pair repeats them.
"""

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from wfopt_mdao.flow.wake_model import GAUSSIAN_REACH, Rotor, WakeModel, gaussian
from wfopt_mdao.formula.expression import Value
from wfopt_mdao.plant.validation import number


class _Bend(NamedTuple):
    """The path of a yawed wake's axis: straight to the end of the core, then levelling off."""

    slope: Value  # of the straight part
    core: Value  # m, its length
    width: Value  # m, σz where it ends
    scale: Value  # m, the factor of the logarithm
    root: Value  # √CT / 1.6


@dataclass(frozen=True)
class Bastankhah2016(WakeModel):
    name = "bastankhah2016"
    turbulence = "crespo-hernandez"
    ambient_at = "target"

    ka: float = 0.38  # σ grows by ka I + kb for each metre, at turbulence intensity I
    kb: float = 0.004
    alpha: float = 0.58  # how fast turbulence wears away the near wake's core
    beta: float = 0.077  # how fast the wake's own shear does
    dm: float = 1.0  # multiplies the skew angle
    ad: float = 0.0  # m; every wake lies a further ad + bd x to the left
    bd: float = 0.0
    ct_floor: float = 1e-4  # bounds on the table's CT
    ct_limit: float = 0.9999

    def __post_init__(self) -> None:
        number("ka", self.ka, least=0, most=10)
        number("kb", self.kb, above=0, most=1)
        number("alpha", self.alpha, least=0)
        number("beta", self.beta, above=0)
        number("dm", self.dm, least=0, most=5)
        number("ad", self.ad)
        number("bd", self.bd, least=-1, most=1)
        number("ct_limit", self.ct_limit, above=0, most=0.9999)
        number("ct_floor", self.ct_floor, least=0, most=self.ct_limit)

    def _widths(self, rotor: Rotor, x: Value) -> tuple[Value, Value]:
        """σy and σz."""
        core = self._core(rotor, self._thrust(rotor))
        start, end = self._first_width(rotor), rotor.diameter / np.sqrt(8)
        near, grown = np.minimum(x, core), start + self._growth(rotor) * np.maximum(x - core, 0.0)
        return grown + near * ((end * np.cos(rotor.yaw) - start) / core), grown + near * (
            (end - start) / core
        )

    def edge(self, rotor: Rotor, x: Value) -> Value:
        return sum(self._widths(rotor, x))

    def deficit(self, rotor: Rotor, x: Value, y: Value, z: Value) -> Value:
        ct, cosine, (wide, tall) = self._thrust(rotor), np.cos(rotor.yaw), self._widths(rotor, x)
        per_area = 1 / (wide * tall)
        # The loading is at most CT, or 0.996 at the rotor, so this root needs no cap.
        peak = 1 - np.sqrt(1 - (ct * cosine * rotor.diameter**2 / 8) * per_area)
        return peak * gaussian(((y * tall) ** 2 + (z * wide) ** 2) * per_area**2)

    def deflection(self, rotor: Rotor, x: Value) -> Value:
        bend = self._bend(rotor)
        far, rate = np.maximum(x - bend.core, 0.0), self._growth(rotor) / bend.width
        spread = np.sqrt((1 + far * rate) * (1 + far * (rate / np.cos(rotor.yaw))))  # √(σy σz / σy0 σz0)
        turned = np.log(_odds(bend.root) * (spread - bend.root) / (spread + bend.root))
        return bend.slope * np.minimum(x, bend.core) + bend.scale * turned + self.ad + self.bd * x

    def reach(self, rotor: Rotor) -> tuple[Value, Value]:
        growth, bend = self._growth(rotor), self._bend(rotor)
        # The far wake's σy, traced back to the rotor.
        traced = rotor.diameter / np.sqrt(8) - growth * self._core(rotor, self._thrust(rotor))
        width = np.maximum(self._first_width(rotor), traced)
        final_deflection = np.abs(bend.slope * bend.core + bend.scale * np.log(_odds(bend.root)))
        return (
            GAUSSIAN_REACH * width + final_deflection + abs(self.ad),
            GAUSSIAN_REACH * growth + abs(self.bd),
        )

    def _thrust(self, rotor: Rotor) -> Value:
        """The rotor's CT has the cosine of its yaw in it, so the bounds have too."""
        cosine = np.cos(rotor.yaw)
        return np.clip(rotor.ct, self.ct_floor * cosine, self.ct_limit * cosine)

    def _growth(self, rotor: Rotor) -> Value:
        return self.ka * rotor.turbulence + self.kb

    def _first_width(self, rotor: Rotor) -> Value:
        """σ at the rotor."""
        return 0.501 * rotor.diameter * np.sqrt(self._thrust(rotor) / 2)

    def _core(self, rotor: Rotor, ct: Value) -> Value:
        """The near wake's length, eq. 5.5. The deficit and the deflection differ in the numerator's `ct`."""
        mixing = 4 * self.alpha * rotor.turbulence + 2 * self.beta * _core_deficit(self._thrust(rotor))
        return rotor.diameter * np.cos(rotor.yaw) * (1 + np.sqrt(1 - ct)) / (np.sqrt(2) * mixing)

    def _bend(self, rotor: Rotor) -> _Bend:
        ct, cosine = self._thrust(rotor), np.cos(rotor.yaw)
        normal = ct * cosine
        # A rotor turned counter-clockwise pushes its wake to the right.
        skew = -0.3 * self.dm * rotor.yaw * _core_deficit(normal) / cosine
        width = rotor.diameter * np.sqrt((1 + np.sqrt(1 - normal)) / (1 + np.sqrt(1 - ct)) / 8)
        lost = _core_deficit(ct)
        shape = lost**2 - 3 * np.exp(1 / 12) * lost + 3 * np.exp(1 / 3)  # E0
        scale = skew * shape / 5.2 * width * np.sqrt(cosine) / (self._growth(rotor) * np.sqrt(ct))
        return _Bend(np.tan(skew), self._core(rotor, normal), width, scale, np.sqrt(ct) / 1.6)


def _core_deficit(ct: Value) -> Value:
    """1 - √(1 - CT), in a form that keeps its digits at small CT."""
    return ct / (1 + np.sqrt(1 - ct))


def _odds(root: Value) -> Value:
    return (1 + root) / (1 - root)
