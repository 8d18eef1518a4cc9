"""Which wake physics a case asks for."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

from wfopt_mdao.plant.validation import assign, one_of


@dataclass(frozen=True, eq=False)
class WakeSettings:
    """Models by name. `flow.physics.Physics` knows the names and parameters, and checks them."""

    model: str = "bastankhah2014"
    superposition: str = "ambient-rss"
    parameters: Mapping[str, Any] = field(default_factory=dict)  # of the wake model, such as k
    turbulence: str | None = None  # added turbulence: a model, `none`, or None for the wake model's own
    turbulence_parameters: Mapping[str, Any] = field(default_factory=dict)
    ambient_at: str | None = None  # whose ambient speed scales a deficit: the `source`'s or the `target`'s
    yaw_thrust: str = "cosine"  # CT(U) cos γ as in FLORIS, or `projected`: CT(U cos γ) cos² γ as in PyWake
    rotor_average: str | None = None  # of wakes: `center`, `overlap`, `disc-7`, ...; None: the model's own
    ambient_average: str = "center"  # of a sheared ambient speed: `center`, or a quadrature such as `disc-7`
    deflection: str | None = None  # by yaw: `jimenez`, `none`, or None for the wake model's own
    deflection_parameters: Mapping[str, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for name in ("parameters", "turbulence_parameters", "deflection_parameters"):
            assign(self, **{name: dict(getattr(self, name))})
        one_of("ambient_at", self.ambient_at or "source", ("source", "target"))
        one_of("yaw_thrust", self.yaw_thrust, ("cosine", "projected"))
