"""Added turbulence by Quarton and Ainslie (1990), Wind Engineering 14, with Vermeulen's near wake (1980)."""

from dataclasses import dataclass

import numpy as np

from wfopt_mdao.flow.turbulence_model import TurbulenceModel, share_in_wake
from wfopt_mdao.flow.wake_model import Rotor, Target, WakeModel
from wfopt_mdao.formula.expression import Value
from wfopt_mdao.plant.validation import number

_CT_LIMIT = 0.9  # Vermeulen's length has no bound at 0.966


@dataclass(frozen=True)
class Quarton(TurbulenceModel):
    name = "quarton"

    constant: float = 4.8  # for intensities in percent. Hassan (1992) has 5.7, with the exponent -0.96
    distance_exponent: float = -0.57
    blades: float = 3.0
    tip_speed_ratio: float = 8.0

    def __post_init__(self) -> None:
        number("constant", self.constant, least=0)
        number("distance_exponent", self.distance_exponent, least=-2, most=0)
        number("blades", self.blades, least=1)
        number("tip_speed_ratio", self.tip_speed_ratio, above=0)

    def near_wake(self, rotor: Rotor) -> Value:
        """Its length in m. The ambient turbulence, the wake's shear and the blades all wear away its core."""
        m = 1 / np.sqrt(1 - np.minimum(rotor.ct, _CT_LIMIT))
        shear = (1 - m) ** 2 * (1.49 + m) / (9.76 * (1 + m)) ** 2
        mixing = np.sqrt(
            (2.5 * rotor.turbulence + 0.005) ** 2 + shear + (0.012 * self.blades * self.tip_speed_ratio) ** 2
        )
        outer, inner = np.sqrt(0.214 + 0.144 * m), np.sqrt(0.134 + 0.124 * m)
        return (
            outer * (1 - inner) / ((1 - outer) * inner) * rotor.diameter / 2 * np.sqrt((m + 1) / 2) / mixing
        )

    def added(self, rotor: Rotor, target: Target, wake: WakeModel, loss: Value) -> Value:
        strength = self.constant / 100 * rotor.ct**0.7 * (100 * rotor.ambient_turbulence) ** 0.68
        decay = np.maximum(target.x / self.near_wake(rotor), 1.0) ** self.distance_exponent
        return strength * decay * share_in_wake(rotor, target, wake)

    def reach(self, rotor: Rotor, wake: WakeModel) -> tuple[Value, Value]:
        return 0.0, 0.0  # it ends at the wake's edge
