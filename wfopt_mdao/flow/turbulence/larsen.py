"""Added turbulence by Larsen, Højstrup and Madsen (1996), as in the European Wind Turbine Standards II."""

from dataclasses import dataclass

import numpy as np

from wfopt_mdao.flow.turbulence_model import TurbulenceModel, share_in_wake
from wfopt_mdao.flow.wake_model import Rotor, Target, WakeModel
from wfopt_mdao.formula.expression import Value
from wfopt_mdao.plant.validation import number


@dataclass(frozen=True)
class LarsenTurbulence(TurbulenceModel):
    name = "larsen"

    constant: float = 0.29

    def __post_init__(self) -> None:
        number("constant", self.constant, least=0)

    def added(self, rotor: Rotor, target: Target, wake: WakeModel, loss: Value) -> Value:
        ct = np.minimum(rotor.ct, 0.9999)
        strength = self.constant * np.sqrt(ct / (1 + np.sqrt(1 - ct)))
        return strength * (target.x / rotor.diameter) ** (-1 / 3) * share_in_wake(rotor, target, wake)

    def reach(self, rotor: Rotor, wake: WakeModel) -> tuple[Value, Value]:
        return 0.0, 0.0  # it ends at the wake's edge
