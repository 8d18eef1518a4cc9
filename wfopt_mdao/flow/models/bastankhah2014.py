"""The Gaussian wake of Bastankhah and Porté-Agel (2014), Renewable Energy 70, 116-123."""

from dataclasses import dataclass

import numpy as np

from wfopt_mdao.flow.wake_model import GAUSSIAN_REACH, GaussianWake, Rotor, expansion
from wfopt_mdao.formula.expression import Value
from wfopt_mdao.plant.validation import number


@dataclass(frozen=True)
class Bastankhah2014(GaussianWake):
    name = "bastankhah2014"

    k: float = 0.0324555  # growth of σ with distance
    ceps: float = 0.2  # σ at the rotor, over D √β
    ct_limit: float = 0.899  # β holds only below CT = 0.9

    def __post_init__(self) -> None:
        number("k", self.k, above=0, most=1)
        number("ceps", self.ceps, above=0)
        number("ct_limit", self.ct_limit, above=0, most=0.9999)

    def width(self, rotor: Rotor, x: Value) -> Value:
        return self.k * x + self.ceps * rotor.diameter * np.sqrt(expansion(rotor.ct, self.ct_limit))

    def reach(self, rotor: Rotor) -> tuple[Value, Value]:
        return GAUSSIAN_REACH * self.width(rotor, 0.0), GAUSSIAN_REACH * self.k
