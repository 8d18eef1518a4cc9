"""The super-Gaussian wake of Blondel and Cathelain (2020), Wind Energy Science 5, 1225-1236."""

from dataclasses import dataclass
from math import gamma

import numpy as np
from numpy.polynomial import chebyshev

from wfopt_mdao.flow.wake_model import (
    GAUSSIAN_REACH,
    Rotor,
    WakeModel,
    expansion,
    gaussian,
    momentum_deficit,
    tangent_line,
)
from wfopt_mdao.formula.expression import Value
from wfopt_mdao.plant.validation import number

# 1 / Γ(1 + p) has no poles, so a polynomial in 2 p - 1 gives it to rounding for p from 0 to 1.
_PER_GAMMA = chebyshev.cheb2poly(
    chebyshev.chebinterpolate(np.vectorize(lambda t: 1 / gamma(1.5 + t / 2)), 14)
)


@dataclass(frozen=True)
class SuperGaussian(WakeModel):
    name = "supergaussian"

    a_s: float = 0.17  # σ / D = (a_s I + b_s) x / D + c_s √β
    b_s: float = 0.005
    c_s: float = 0.2
    a_f: float = 3.11  # the order n = a_f exp(b_f x / D) + c_f
    b_f: float = -0.68
    c_f: float = 2.41
    ct_limit: float = 0.999  # in β

    def __post_init__(self) -> None:
        number("a_s", self.a_s, least=0)
        number("b_s", self.b_s, least=0)
        number("c_s", self.c_s, above=0)
        number("a_f", self.a_f, least=0, most=20)
        number("b_f", self.b_f, most=0)
        number("c_f", self.c_f, least=2, most=20)
        number("ct_limit", self.ct_limit, above=0, most=0.9999)

    def _width(self, rotor: Rotor) -> tuple[Value, Value]:
        """σ / D at the rotor, and its growth over a metre."""
        first = self.c_s * np.sqrt(expansion(rotor.ct, self.ct_limit))
        return first, (self.a_s * rotor.turbulence + self.b_s) / rotor.diameter

    def deficit(self, rotor: Rotor, x: Value, y: Value, z: Value) -> Value:
        first, growth = self._width(rotor)
        variance = (first + growth * x) ** 2
        order = self.a_f * np.exp(self.b_f / rotor.diameter * x) + self.c_f
        p = 2 / order
        per_gamma: Value = 0.0  # equals n / (2 Γ(2 / n))
        for coefficient in _PER_GAMMA[::-1]:
            per_gamma = per_gamma * (2 * p - 1) + coefficient
        limit = np.exp(np.log(2) * (p - 1))
        peak = limit * momentum_deficit(rotor.ct / 2 * per_gamma * (4 * variance) ** -p)
        return peak * gaussian(((y**2 + z**2) / rotor.diameter**2) ** (order / 2) / variance)

    def edge(self, rotor: Rotor, x: Value) -> Value:
        first, growth = self._width(rotor)
        return 2 * rotor.diameter * (first + growth * x)

    def reach(self, rotor: Rotor) -> tuple[Value, Value]:
        # The profile is nil from r / D = (GAUSSIAN_REACH σ / D)^(2 / n) on, and n is at least c_f.
        first, growth = (GAUSSIAN_REACH * part for part in self._width(rotor))
        x, p = 15 * rotor.diameter, 2 / self.c_f
        base = np.maximum(first, 1.0) + growth * x
        edge = rotor.diameter * base**p
        return tangent_line(x, edge, edge * p * growth / base)
