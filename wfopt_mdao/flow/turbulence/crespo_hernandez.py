"""Added turbulence by Crespo and Hernández (1996), J. Wind Eng. Ind. Aerodyn. 61, 71-85.

The equation is Dunn 2023, eq. 5.7. The default constants, and the region in which it acts, are those of
FLORIS.
"""

from dataclasses import dataclass

import numpy as np

from wfopt_mdao.flow.turbulence_model import TurbulenceModel, share_in_wake
from wfopt_mdao.flow.wake_model import Rotor, Target, WakeModel
from wfopt_mdao.formula.expression import Value, is_number
from wfopt_mdao.plant.validation import number, one_of


@dataclass(frozen=True)
class CrespoHernandez(TurbulenceModel):
    name = "crespo-hernandez"

    constant: float = 0.5
    induction_exponent: float = 0.8
    ambient_exponent: float = 0.1
    distance_exponent: float = -0.32
    ct_limit: float = 0.9999  # on the table's CT
    region: str = "limits"  # or `wake`: within the wake's edge, as Niayifar and Porté-Agel (2016) have it
    # The three limits.
    least_loss: float = 0.05  # m/s, in this wake alone
    half_width: float = 2.0  # rotor diameters to the side of the hub
    length: float = 15.0  # rotor diameters downwind
    # It fades from this far inside each limit to as far outside: in rotor diameters, or as a fraction of
    # `least_loss`. At 0 the edges are hard, as in FLORIS, and power jumps at them.
    ramp: float = 0.1

    def __post_init__(self) -> None:
        one_of("region", self.region, ("limits", "wake"))
        number("constant", self.constant, least=0)
        number("induction_exponent", self.induction_exponent, above=0, most=2)
        number("ambient_exponent", self.ambient_exponent, least=-1, most=2)
        number("distance_exponent", self.distance_exponent, least=-2, most=0)
        number("ct_limit", self.ct_limit, above=0, most=0.9999)
        number("least_loss", self.least_loss, above=0)
        number("half_width", self.half_width, above=0)
        number("length", self.length, above=0)
        number("ramp", self.ramp, least=0, most=0.5)

    def added(self, rotor: Rotor, target: Target, wake: WakeModel, loss: Value) -> Value:
        cosine = np.cos(rotor.yaw)
        ct = np.minimum(rotor.ct, self.ct_limit * cosine)
        induction = 0.5 * ct / (1 + np.sqrt(1 - ct * cosine))  # (1 - √(1 - CT cos γ)) / (2 cos γ)
        ambient = rotor.ambient_turbulence**self.ambient_exponent
        strength = self.constant * induction**self.induction_exponent * ambient
        decay = (target.x / rotor.diameter) ** self.distance_exponent
        share = (
            share_in_wake(rotor, target, wake) if self.region == "wake" else self._share(rotor, target, loss)
        )
        return strength * decay * share

    def reach(self, rotor: Rotor, wake: WakeModel) -> tuple[Value, Value]:
        return 0.0, 0.0  # it acts only where the wake takes some speed

    def _share(self, rotor: Rotor, target: Target, loss: Value) -> Value:
        """1 inside the region and 0 outside it."""
        to_side = self.half_width * rotor.diameter - np.abs(target.y)
        to_end = self.length * rotor.diameter - target.x
        if is_number(self.ramp, 0):
            return np.where((loss > self.least_loss) & (to_side > 0) & (to_end >= 0), 1.0, 0.0)
        margin = np.minimum(loss / self.least_loss - 1, np.minimum(to_side, to_end) / rotor.diameter)
        part = np.clip(0.5 + margin / (2 * self.ramp), 0.0, 1.0)
        return part**2 * (3 - 2 * part)
