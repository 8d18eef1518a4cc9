"""Which wake physics a case asks for."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from wfopt_mdao.plant.validation import assign


@dataclass(frozen=True, eq=False)
class WakeSettings:
    """Models by name. `flow.physics.Physics` knows the names and parameters, and checks them."""

    model: str = "bastankhah2014"
    superposition: str = "ambient-rss"
    parameters: Mapping[str, Any] = field(default_factory=dict)  # of the wake model, such as k

    def __post_init__(self) -> None:
        assign(self, parameters=dict(self.parameters))
