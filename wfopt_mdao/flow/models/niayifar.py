"""The Gaussian wake of Niayifar and Porté-Agel (2016), Energies 9, 741. It grows with the turbulence."""

from dataclasses import dataclass

import numpy as np

from wfopt_mdao.flow.wake_model import GAUSSIAN_REACH, GaussianWake, Rotor, expansion
from wfopt_mdao.formula.expression import Value
from wfopt_mdao.plant.validation import number


@dataclass(frozen=True)
class Niayifar(GaussianWake):
    name = "niayifar"

    ka: float = 0.3837  # σ grows by ka I + kb for each metre, at turbulence intensity I
    kb: float = 0.003678
    ceps: float = 0.2  # σ at the rotor, over D √β
    ct_limit: float = 0.899  # β holds only below CT = 0.9

    def __post_init__(self) -> None:
        number("ka", self.ka, least=0, most=10)
        number("kb", self.kb, above=0, most=1)
        number("ceps", self.ceps, above=0)
        number("ct_limit", self.ct_limit, above=0, most=0.9999)

    def _growth(self, rotor: Rotor) -> Value:
        return self.ka * rotor.turbulence + self.kb

    def width(self, rotor: Rotor, x: Value) -> Value:
        return self._growth(rotor) * x + self.ceps * rotor.diameter * np.sqrt(
            expansion(rotor.ct, self.ct_limit)
        )

    def reach(self, rotor: Rotor) -> tuple[Value, Value]:
        return GAUSSIAN_REACH * self.width(rotor, 0.0), GAUSSIAN_REACH * self._growth(rotor)
