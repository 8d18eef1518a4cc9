"""Added turbulence by Frandsen (2007), Risø-R-1188, with the constants of IEC 61400-1."""

from dataclasses import dataclass

import numpy as np

from wfopt_mdao.flow.turbulence_model import TurbulenceModel
from wfopt_mdao.flow.wake_model import Rotor, Target, WakeModel
from wfopt_mdao.formula.expression import Value
from wfopt_mdao.plant.validation import number

_SPREAD = np.radians(5.0)  # half the angle under which a far wake is felt


@dataclass(frozen=True)
class FrandsenTurbulence(TurbulenceModel):
    name = "frandsen"

    superposition: str = "linear"
    c1: float = 1.5
    c2: float = 0.8

    def __post_init__(self) -> None:
        number("c1", self.c1, above=0)
        number("c2", self.c2, above=0)

    def added(self, rotor: Rotor, target: Target, wake: WakeModel, loss: Value) -> Value:
        aside = np.hypot(target.y - target.axis, target.z)
        spacing = np.hypot(target.x, aside) / rotor.diameter
        peak = np.sqrt(rotor.ct) / (self.c1 * np.sqrt(rotor.ct) + self.c2 * spacing)
        ambient = rotor.ambient_turbulence
        rise = np.hypot(peak, ambient) - ambient
        angle = np.arctan(aside / target.x) / (0.5 * np.arctan(rotor.diameter / target.x) + _SPREAD)
        weight = np.exp(-(np.minimum(angle, 1.0) ** 2))
        if self.superposition == "linear":
            added = weight * rise
        else:  # what gives the same rise when it is added in squares, in a form that keeps its digits
            added = peak * np.sqrt(weight * (weight * rise + 2 * ambient) / (rise + 2 * ambient))
        return np.where(angle < 1, added, 0.0)

    def reach(self, rotor: Rotor, wake: WakeModel) -> tuple[Value, Value]:
        # x tan(view angle) exceeds x tan 5° by at most 0.505 D. A wake's reach bounds its own deflection.
        at_rotor, growth = wake.reach(rotor) if wake.steers else (0.0, 0.0)
        return at_rotor + 0.51 * rotor.diameter, growth + np.tan(_SPREAD)
