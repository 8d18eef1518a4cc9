"""The slowing of the wind ahead of a rotor. Behind it, outside its wake, the wind gains as much.

Distances are in rotor radii: `ahead` of the rotor's plane, at least zero, and `aside` from its axis.
"""

from abc import ABC, abstractmethod
from dataclasses import dataclass

import numpy as np

from wfopt_mdao.formula.expression import Value
from wfopt_mdao.plant.validation import InputError, number

_TINY = 1e-12


@dataclass(frozen=True)
class Blockage(ABC):
    ground_mirror: bool = False  # the rotor's image in the ground blocks too

    def __post_init__(self) -> None:
        if not isinstance(self.ground_mirror, bool):
            raise InputError(f"ground_mirror must be true or false, not {self.ground_mirror!r}")

    @abstractmethod
    def deficit(self, ct: Value, ahead: Value, aside: Value) -> Value:
        """The fraction of the rotor's ambient speed that is lost."""


@dataclass(frozen=True)
class SelfSimilar(Blockage):
    """Troldborg and Meyer Forsting (2017), Wind Energy 20, with the fits of Meyer Forsting et al. (2023)."""

    alpha: float = 8 / 9  # the profile is sech(beta r / r½) to this power
    beta: float = 2**0.5

    def __post_init__(self) -> None:
        super().__post_init__()
        number("alpha", self.alpha, above=0)
        number("beta", self.beta, above=0)

    def deficit(self, ct: Value, ahead: Value, aside: Value) -> Value:
        # The thrust is scaled by one fit up to a radius from the rotor, and by another from six radii on.
        near = ((-1.381 * ct + 2.627) * ct - 1.524) * ct + 1.336
        far = 1.116 + 0.06489 * np.sin((ct - 0.4911) / 0.1577)
        along = _on_axis(ahead)
        share = np.clip((_on_axis(1.0) - along) / (_on_axis(1.0) - _on_axis(6.0)), 0.0, 1.0)
        widths = self.beta * aside / (0.4897 + 0.672 * ahead)
        profile = np.exp(self.alpha * (np.log(2 / (1 + np.exp(-2 * widths))) - widths))
        return _induction(near * ct + share * ((far - near) * ct)) * along * profile


@dataclass(frozen=True)
class Rathmann(Blockage):
    """Rathmann's approximation of a vortex cylinder (Meyer Forsting et al. 2021, J. Phys.

    Conf. Ser. 1934).
    """

    def deficit(self, ct: Value, ahead: Value, aside: Value) -> Value:
        # The rotor fills the angle 2α in the plane through its axis, and 2β across that.
        excess = ahead**2 + aside**2 - 1
        rims = np.sqrt(excess**2 + 4 * ahead**2 + _TINY)
        sines = ahead / np.sqrt((rims * (rims + excess) / 2 + _TINY) * (excess + 2))
        return _induction(ct) * _on_axis(ahead) * (1 + ahead**2) * sines


def _on_axis(ahead: Value) -> Value:
    """A vortex cylinder's induction, over that in the rotor's plane."""
    return 1 - ahead / np.sqrt(1 + ahead**2)


def _induction(ct: Value) -> Value:
    """The fit of Madsen et al. (2020), which holds at high thrust too."""
    return ct * (0.246 + ct * (0.0586 + ct * 0.0883))


BLOCKAGES = {"self-similar": SelfSimilar, "rathmann": Rathmann}
