"""The wake of IEA Wind Task 37's case studies (Baker et al. 2019): Bastankhah 2014 at a fixed thrust."""

from dataclasses import dataclass

import numpy as np

from wfopt_mdao.flow.wake_model import GAUSSIAN_REACH, GaussianWake, Rotor
from wfopt_mdao.formula.expression import Value
from wfopt_mdao.plant.validation import number

CT = 8 / 9  # at every speed, whatever the turbine's table says


@dataclass(frozen=True)
class IEA37(GaussianWake):
    name = "iea37"

    k: float = 0.0324555  # growth of σ with distance

    def __post_init__(self) -> None:
        number("k", self.k, above=0, most=1)

    def width(self, rotor: Rotor, x: Value) -> Value:
        return self.k * x + rotor.diameter / np.sqrt(8)

    def peak(self, rotor: Rotor, variance: Value) -> Value:
        return 1 - np.sqrt(1 - CT * rotor.diameter**2 / 8 / variance)

    def reach(self, rotor: Rotor) -> tuple[Value, Value]:
        return GAUSSIAN_REACH * self.width(rotor, 0.0), GAUSSIAN_REACH * self.k
