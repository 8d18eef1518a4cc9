"""Added turbulence by the Danish Energy Agency's recommendation (1992), which Cirillo (2018) uses.

Its two charts are the straight lines that WINDOW, Cirillo's tool, reads from them.
"""

from dataclasses import dataclass

import numpy as np

from wfopt_mdao.flow.turbulence_model import TurbulenceModel
from wfopt_mdao.flow.wake_model import Rotor, Target, WakeModel
from wfopt_mdao.formula.expression import Value
from wfopt_mdao.plant.validation import one_of

_FALL = {"cluster": 0.1116, "row": 0.067}  # of the spacing's factor, over one diameter
_IDLE_CT = 0.01  # the rule knows no thrust, so it fades out below this: an idle rotor adds nothing


@dataclass(frozen=True)
class Danish(TurbulenceModel):
    name = "danish"

    arrangement: str = "cluster"  # or `row`

    def __post_init__(self) -> None:
        one_of("arrangement", self.arrangement, _FALL)

    def added(self, rotor: Rotor, target: Target, wake: WakeModel, loss: Value) -> Value:
        spacing = np.hypot(target.x, target.y) / rotor.diameter
        by_speed = np.clip(1.747 - 0.0625 * rotor.ambient_speed, 0.5, 1.0)
        by_spacing = np.clip(1.333 - _FALL[self.arrangement] * spacing, 0.665, 1.0)
        return 0.15 * by_speed * np.minimum(rotor.ct / _IDLE_CT, 1.0) * by_spacing * target.exposure

    def reach(self, rotor: Rotor, wake: WakeModel) -> tuple[Value, Value]:
        return 0.0, 0.0  # the exposure ends with the wake
