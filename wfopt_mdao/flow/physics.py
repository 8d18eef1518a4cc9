"""A case's choice of wake physics, and what one turbine then does to another."""

from collections.abc import Mapping
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

import wfopt_mdao.flow.models  # noqa: F401  (defines the models)
from wfopt_mdao.flow.formula.expression import Value
from wfopt_mdao.flow.superposition import SUPERPOSITIONS
from wfopt_mdao.flow.wake_model import Rotor, WakeModel
from wfopt_mdao.plant.validation import one_of
from wfopt_mdao.plant.wake import WakeSettings

ABREAST = 1e-6  # m; a turbine less far downwind is not waked, so rounding never decides which one leads


@dataclass(frozen=True)
class Target:
    """The turbine or point that feels a wake, in metres from the hub that casts it."""

    x: Value  # downwind
    y: Value  # to the left, looking downwind
    z: Value  # up
    diameter: Value
    ambient_speed: Value  # m/s


class Physics:
    """The models that `WakeSettings` names. An unknown name or parameter raises `InputError`."""

    def __init__(self, settings: WakeSettings) -> None:
        self.model: WakeModel = _build("wake model", WakeModel.known, settings.model, settings.parameters)
        self.superposition = SUPERPOSITIONS[one_of("superposition", settings.superposition, SUPERPOSITIONS)]

    def loss(self, rotor: Rotor, target: Target, wec: Value) -> Value:
        """The speed in m/s that the target would lose in this wake alone.

        `wec` widens the wake and keeps its peak (Thomas and Ning 2018; Dunn 2023, eq. 5.18).
        """
        x = np.maximum(target.x, ABREAST)
        deficit = self.model.deficit(rotor, x, target.y / wec, target.z / wec)
        reference = rotor.speed if self.superposition.from_rotor else rotor.ambient_speed
        return np.where(target.x > ABREAST, reference * deficit * _fade_in(rotor, x, wec), 0.0)

    def reach(self, rotor: Rotor, wec: Value) -> tuple[Value, Value]:
        """(a, b) such that no turbine further than a + b x to the side feels this rotor."""
        at_rotor, growth = self.model.reach(rotor)
        return at_rotor * wec, growth * wec


def _fade_in(rotor: Rotor, x: Value, wec: Value) -> Value:
    """A widened wake would hit a neighbour all at once as their order swaps, so it grows over up to 2 D.

    The stretch shrinks to nothing as `wec` goes to 1.
    """
    stretch = 2 * rotor.diameter * (1 - 1 / wec)
    if isinstance(stretch, float) and stretch == 0:
        return 1.0
    part = np.minimum(x / np.maximum(stretch, ABREAST / 2), 1.0)
    return part**2 * (3 - 2 * part)


def _build(what: str, known: Mapping[str, Any], name: str, parameters: Mapping[str, Any]) -> Any:
    kind = known[one_of(what, name, known)]
    for key in parameters:
        one_of(f"{name} parameter", key, [field.name for field in fields(kind)])
    return kind(**parameters)
