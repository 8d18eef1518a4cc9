"""The first-order wake of G. C. Larsen (2009), Risø-R-1713.

With its constants c1 and x0 put in, the cube of the radius is linear in distance, and the peak is
35/18 of CT times the rotor's share of the wake's area.
"""

from dataclasses import dataclass

import numpy as np

from wfopt_mdao.flow.wake_model import Rotor, WakeModel, expansion, tangent_line
from wfopt_mdao.formula.expression import Value
from wfopt_mdao.plant.validation import number


@dataclass(frozen=True)
class Larsen(WakeModel):
    name = "larsen"

    ct_limit: float = 0.99  # the first radius has no bound as CT nears 1

    def __post_init__(self) -> None:
        number("ct_limit", self.ct_limit, above=0, most=0.9999)

    def _cube(self, rotor: Rotor) -> tuple[Value, Value]:
        """The cube of the radius at the rotor, and its growth with distance."""
        ct = np.minimum(rotor.ct, self.ct_limit)
        first = (rotor.diameter / 2) ** 3 * expansion(ct, self.ct_limit) ** 1.5
        # The radius 9.6 D downwind, as Larsen fitted it to measurements.
        fit = 0.435449861 * np.exp(0.797853685 * ct**2 - 0.124807893 * ct + 0.136821858)
        later = (fit * (15.6298 * rotor.turbulence + 1) * rotor.diameter) ** 3
        return first, np.maximum(later - first, 0.0) / (9.6 * rotor.diameter)  # a wake never narrows

    def deficit(self, rotor: Rotor, x: Value, y: Value, z: Value) -> Value:
        first, growth = self._cube(rotor)
        per_square = np.exp(-2 / 3 * np.log(first + growth * x))  # 1 / radius²
        peak = 35 / 72 * np.minimum(rotor.ct, self.ct_limit) * rotor.diameter**2 * per_square
        return peak * np.maximum(1 - np.sqrt((y**2 + z**2) * per_square) ** 1.5, 0.0) ** 2

    def edge(self, rotor: Rotor, x: Value) -> Value:
        first, growth = self._cube(rotor)
        return (first + growth * x) ** (1 / 3)

    def reach(self, rotor: Rotor) -> tuple[Value, Value]:
        growth, x = self._cube(rotor)[1], 15 * rotor.diameter
        radius = self.edge(rotor, x)
        return tangent_line(x, radius, growth / (3 * radius**2))
