"""Losses of energy other than to wakes, and their groups in the framework of IEC 61400-15."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field

from wfopt_mdao.plant.validation import InputError, assign, number, one_of

USUAL = ("availability", "electrical", "curtailment", "other")
COMPUTED = (
    "yaw",
    "own_wakes",
    "fixed_wakes",
    "blockage",
    "cables",
    "transmission",
    "export_limit",
    "negative_prices",
)
# Each group, and the words in a loss's name that put it there. The first group that fits takes it.
_WORDS = {
    "curtailment": r"curtail|export|price|noise|flicker|shadow|\bbats?\b|bird|sector|dispatch",
    "wakes": r"wake|blockage",
    "environmental": r"environ|\bic(e|ing)\b|degrad|soil|erosion|temperature|exposure|\btrees?\b|lightning",
    "availability": r"availab|outage|downtime|maintenance|balance of plant|\bbop\b|access",
    "electrical": r"electric|cable|transm|transformer|consumption|parasitic",
    "turbine_performance": r"perform|power curve|hysteresis|yaw|optimal|turbulence|shear",
}
GROUPS = (
    "wakes",
    "availability",
    "electrical",
    "turbine_performance",
    "environmental",
    "curtailment",
    "other",
)


@dataclass(frozen=True)
class Losses:
    """Each is the fraction lost of what the one before it leaves, starting from the waked energy."""

    availability: float = 0.0
    electrical: float = 0.0
    curtailment: float = 0.0
    other: float = 0.0
    named: Mapping[str, float] = field(default_factory=dict, hash=False)  # any more, in turn
    groups: Mapping[str, str] = field(default_factory=dict, hash=False)  # of those whose names do not tell

    def __post_init__(self) -> None:
        for name, value in self.each.items():
            if number(f"the {name} loss", value, least=0) > 0.5:
                raise InputError(
                    f"the {name} loss is {value:g}; give the fraction lost, such as 0.03 for 3 %"
                )
        for name in self.named.keys() & {*USUAL, *COMPUTED}:
            raise InputError(
                f"the chain from gross to net has a line {name} already; give this loss another name"
            )
        assign(self, **{name: float(getattr(self, name)) for name in USUAL})
        assign(self, named={name: float(value) for name, value in self.named.items()})
        assign(self, groups={name: one_of("group", group, GROUPS) for name, group in self.groups.items()})

    @property
    def each(self) -> dict[str, float]:
        return {name: getattr(self, name) for name in USUAL} | dict(self.named)

    @property
    def efficiency(self) -> float:
        return math.prod(1 - loss for loss in self.each.values())

    def group_of(self, name: str) -> str:
        words = name.lower().replace("_", " ")
        return self.groups.get(name) or next(
            (group for group in _WORDS if re.search(_WORDS[group], words)), "other"
        )
