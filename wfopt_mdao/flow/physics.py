"""A case's choice of wake physics, and what one turbine then does to another."""

from collections.abc import Mapping
from dataclasses import fields, replace
from importlib import import_module
from pkgutil import iter_modules
from typing import Any

import numpy as np

from wfopt_mdao.flow import models, turbulence
from wfopt_mdao.flow.formula.expression import Value, is_number
from wfopt_mdao.flow.superposition import SUPERPOSITIONS, TURBULENCE_SUMS
from wfopt_mdao.flow.turbulence_model import TurbulenceModel
from wfopt_mdao.flow.wake_model import Rotor, Target, WakeModel
from wfopt_mdao.plant.validation import one_of
from wfopt_mdao.plant.wake import WakeSettings

ABREAST = 1e-6  # m; a turbine less far downwind is not waked, so rounding never decides which one leads

for _package in (models, turbulence):  # a model is known by its name as soon as its class is defined
    for _module in iter_modules(_package.__path__):
        import_module(f"{_package.__name__}.{_module.name}")


class Physics:
    """The models that `WakeSettings` names. An unknown name or parameter raises `InputError`."""

    def __init__(self, settings: WakeSettings) -> None:
        self.model: WakeModel = _build("wake model", WakeModel.known, settings.model, settings.parameters)
        self.superposition = SUPERPOSITIONS[one_of("superposition", settings.superposition, SUPERPOSITIONS)]
        self._ambient_at = settings.ambient_at or self.model.ambient_at
        self.turbulence: TurbulenceModel | None = None
        name = settings.turbulence or self.model.turbulence
        if one_of("turbulence model", name, ["none", *TurbulenceModel.known]) != "none":
            self.turbulence = _build(
                "turbulence", TurbulenceModel.known, name, settings.turbulence_parameters
            )
            rule = one_of("turbulence superposition", self.turbulence.superposition, TURBULENCE_SUMS)
            self.turbulence_sum = TURBULENCE_SUMS[rule]

    def effects(self, rotor: Rotor, target: Target, wec: Value) -> dict[str, Value]:
        """What this wake alone does to the target: its `loss` in m/s, and any turbulence `added`.

        `wec` widens the wake and keeps its peak (Thomas and Ning 2018; Dunn 2023, eq. 5.18).
        """
        x = np.maximum(target.x, ABREAST)
        y = target.y - self.model.deflection(rotor, x)
        deficit = self.model.deficit(rotor, x, y / wec, target.z / wec)
        found = {"loss": self._reference_speed(rotor, target) * deficit}
        if self.turbulence:
            found["added"] = self.turbulence.added(rotor, replace(target, x=x), self.model, found["loss"])
        fade = _fade_in(rotor, x, wec)
        return {name: np.where(target.x > ABREAST, effect * fade, 0.0) for name, effect in found.items()}

    def reach(self, rotor: Rotor, wec: Value, widest: float) -> tuple[Value, Value]:
        """(a, b) such that no rotor up to `widest` across feels this one from beyond a + b x to the side."""
        at_rotor, growth = (part * wec for part in self.model.reach(rotor))
        if self.turbulence:
            added = self.turbulence.reach(rotor, self.model)
            at_rotor, growth = np.maximum(at_rotor, added[0]), np.maximum(growth, added[1])
        return at_rotor + widest / 2 * bool(self.turbulence), growth

    def _reference_speed(self, rotor: Rotor, target: Target) -> Value:
        """The speed of which a deficit is a fraction."""
        if self.superposition.from_rotor:
            return rotor.speed
        at_target = self._ambient_at == "target" or self.superposition.rule == "product"
        return target.ambient_speed if at_target else rotor.ambient_speed


def _fade_in(rotor: Rotor, x: Value, wec: Value) -> Value:
    """A widened wake would hit a neighbour all at once as their order swaps, so it grows over up to 2 D.

    The stretch shrinks to nothing as `wec` goes to 1.
    """
    if is_number(wec, 1):
        return 1.0
    part = np.minimum(x / np.maximum(2 * rotor.diameter * (1 - 1 / wec), ABREAST / 2), 1.0)
    return part**2 * (3 - 2 * part)


def _build(what: str, known: Mapping[str, Any], name: str, parameters: Mapping[str, Any]) -> Any:
    kind = known[one_of(what, name, known)]
    for key in parameters:
        one_of(f"{name} parameter", key, [field.name for field in fields(kind)])
    return kind(**parameters)
