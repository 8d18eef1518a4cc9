"""Losses of energy other than to wakes."""

import math
from dataclasses import asdict, dataclass

from wfopt_mdao.plant.validation import InputError, assign, number


@dataclass(frozen=True)
class Losses:
    """Each is the fraction lost of what the one before it leaves, starting from the waked energy."""

    availability: float = 0.0
    electrical: float = 0.0
    curtailment: float = 0.0
    other: float = 0.0

    def __post_init__(self) -> None:
        for name, value in asdict(self).items():
            if number(f"the {name} loss", value, least=0) > 0.5:
                raise InputError(
                    f"the {name} loss is {value:g}; give the fraction lost, such as 0.03 for 3 %"
                )
            assign(self, **{name: float(value)})

    @property
    def efficiency(self) -> float:
        return math.prod(1 - loss for loss in asdict(self).values())
