"""What a model of wake-added turbulence must answer. It is written as a wake model is."""

from abc import ABC, abstractmethod
from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from wfopt_mdao.flow.effects.disc import covered
from wfopt_mdao.flow.registry import register
from wfopt_mdao.flow.wake_model import ANY_REACH, Rotor, Target, WakeModel
from wfopt_mdao.formula.expression import Value


@dataclass(frozen=True)
class TurbulenceModel(ABC):
    """A frozen dataclass whose fields are the parameters that a case may set."""

    name: ClassVar[str]
    known: ClassVar[dict[str, type["TurbulenceModel"]]] = {}

    superposition: str = "max"  # one of TURBULENCE_SUMS

    def __init_subclass__(cls) -> None:
        register(cls.known, cls)

    @abstractmethod
    def added(self, rotor: Rotor, target: Target, wake: WakeModel, loss: Value) -> Value:
        """The intensity added at a target downwind, which loses `loss` m/s in this wake alone.

        It joins the ambient intensity in squares, unless `superposition` is `linear`.
        """

    def reach(self, rotor: Rotor, wake: WakeModel) -> tuple[Value, Value]:
        """(a, b) such that nothing is added where both a + b x and the wake's own reach are passed."""
        return ANY_REACH


def share_in_wake(rotor: Rotor, target: Target, wake: WakeModel) -> Value:
    """How much of the target's disc lies within the wake's edge."""
    return covered(
        wake.edge(rotor, target.x), np.hypot(target.y - target.axis, target.z), target.diameter / 2
    )
