"""Ørsted's Gaussian TurbOPark: Pedersen, Svensson, Poulsen and Nygaard (2022), J. Phys. Conf. Ser. 2265."""

from dataclasses import dataclass

import numpy as np

from wfopt_mdao.flow.wake_model import GAUSSIAN_REACH, GaussianWake, Rotor, expansion, tangent_line
from wfopt_mdao.formula.expression import Value
from wfopt_mdao.plant.validation import InputError, number


@dataclass(frozen=True)
class TurbOPark(GaussianWake):
    name = "turbopark"
    ambient_at = "target"
    rotor_average = "overlap"

    a: float = 0.04  # growth of σ with distance, over the turbulence in the wake
    c1: float = 1.5  # the wake's own turbulence is Frandsen's, 1 / (c1 + c2 x / (D √CT))
    c2: float = 0.8
    ceps: float = 0.25  # σ at the rotor, over D √β
    ct_limit: float = 0.96  # in β
    ground_mirror: bool = True

    def __post_init__(self) -> None:
        for name in ("a", "c1", "c2", "ceps"):
            number(name, getattr(self, name), above=0)
        number("ct_limit", self.ct_limit, above=0, most=0.9999)
        if not isinstance(self.ground_mirror, bool):
            raise InputError(f"ground_mirror must be true or false, not {self.ground_mirror!r}")

    def _decay(self, rotor: Rotor, x: Value) -> Value:
        """One over the wake's own turbulence."""
        return self.c1 + self.c2 / (rotor.diameter * np.sqrt(rotor.ct)) * x

    def width(self, rotor: Rotor, x: Value) -> Value:
        # The integral of a √(I² + 1 / decay²), in a form that also holds at I = 0.
        decay = self._decay(rotor, x)
        start, end = (np.sqrt(1 + (rotor.turbulence * part) ** 2) for part in (self.c1, decay))
        integral = end - start + np.log((start + 1) / self.c1 * decay / (end + 1))
        first = self.ceps * rotor.diameter * np.sqrt(expansion(rotor.ct, self.ct_limit))
        return first + self.a / self.c2 * rotor.diameter * np.sqrt(rotor.ct) * integral

    def reach(self, rotor: Rotor) -> tuple[Value, Value]:
        x = 15 * rotor.diameter
        slope = self.a * np.hypot(rotor.turbulence, 1 / self._decay(rotor, x))
        return tangent_line(x, GAUSSIAN_REACH * self.width(rotor, x), GAUSSIAN_REACH * slope)
