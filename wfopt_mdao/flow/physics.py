"""A case's choice of wake physics, and what one turbine then does to another."""

from dataclasses import replace
from importlib import import_module
from pkgutil import iter_modules

import numpy as np

from wfopt_mdao.flow import models, turbulence
from wfopt_mdao.flow.deflection import DEFLECTIONS
from wfopt_mdao.flow.disc import NARROWEST, QUADRATURES, quadrature
from wfopt_mdao.flow.registry import build
from wfopt_mdao.flow.superposition import SUPERPOSITIONS, TURBULENCE_SUMS
from wfopt_mdao.flow.turbulence_model import TurbulenceModel
from wfopt_mdao.flow.wake_model import GAUSSIAN_REACH, GaussianWake, Rotor, Target, WakeModel
from wfopt_mdao.formula.expression import Value, is_number, usually
from wfopt_mdao.plant.validation import InputError, one_of
from wfopt_mdao.plant.wake import WakeSettings

ABREAST = 1e-6  # m; a turbine less far downwind is not waked, so rounding never decides which one leads
ROTOR_AVERAGES = ("overlap", *QUADRATURES)
_LEAST_PEAK = 1e-12

for _package in (models, turbulence):  # a model is known by its name as soon as its class is defined
    for _module in iter_modules(_package.__path__):
        import_module(f"{_package.__name__}.{_module.name}")


class Physics:
    """The models that `WakeSettings` names. An unknown name or parameter raises `InputError`."""

    def __init__(self, settings: WakeSettings) -> None:
        self.model: WakeModel = build("wake model", WakeModel.known, settings.model, settings.parameters)
        self.superposition = SUPERPOSITIONS[one_of("superposition", settings.superposition, SUPERPOSITIONS)]
        self._ambient_at = settings.ambient_at or self.model.ambient_at
        average = settings.rotor_average or self.model.rotor_average
        self.rotor_average = one_of("rotor_average", average, ROTOR_AVERAGES)
        self.ambient_average = one_of("ambient_average", settings.ambient_average, QUADRATURES)
        self._own_deflection = settings.deflection is None and self.model.steers
        self._deflection, self._ct_has_cosine = None, settings.yaw_thrust == "cosine"
        if one_of("deflection", settings.deflection or "none", ["none", *DEFLECTIONS]) != "none":
            self._deflection = build(
                "deflection", DEFLECTIONS, str(settings.deflection), settings.deflection_parameters
            )
        elif settings.deflection_parameters:
            raise InputError("deflection_parameters need a deflection, such as jimenez")
        self.turbulence: TurbulenceModel | None = None
        name = settings.turbulence or self.model.turbulence
        if one_of("turbulence model", name, ["none", *TurbulenceModel.known]) != "none":
            self.turbulence = build("turbulence", TurbulenceModel.known, name, settings.turbulence_parameters)
            rule = one_of("turbulence superposition", self.turbulence.superposition, TURBULENCE_SUMS)
            self.turbulence_sum = TURBULENCE_SUMS[rule]
        elif settings.turbulence_parameters and settings.turbulence is None:
            raise InputError(f"turbulence_parameters need a turbulence model, and {settings.model} has none")

    @property
    def steers(self) -> bool:
        """Whether yaw deflects wakes."""
        return self._own_deflection or self._deflection is not None

    def effects(self, rotor: Rotor, target: Target, wec: Value) -> dict[str, Value]:
        """What this wake alone does to the target: its `loss` in m/s, and any turbulence `added`.

        `wec` widens the wake and keeps its peak (Thomas and Ning 2018; Dunn 2023, eq. 5.18). It divides the
        target's distance from the axis, so it stretches any shape, and a top hat's overlap too.
        """
        behind = usually(target.x > ABREAST)  # the sweep casts wakes only downwind
        x = np.where(behind, target.x, ABREAST)
        axis = self.model.deflection(rotor, x) if self._own_deflection else 0.0
        if self._deflection:
            axis = self._deflection.deflection(self._for_deflection(rotor), x)
        y, z, radius = (target.y - axis) / wec, target.z / wec, target.diameter / 2
        deficit = self._mean_deficit(rotor, x, y, z, radius)
        if self.model.ground_mirror:
            deficit = np.hypot(
                deficit, self._mean_deficit(rotor, x, y, _over_image(rotor, target, wec), radius)
            )
        found = {"loss": self._reference_speed(rotor, target) * deficit}
        if self.turbulence:
            peak = np.maximum(self.model.deficit(rotor, x, 0.0, 0.0), _LEAST_PEAK)
            waked = replace(target, x=x, axis=axis, exposure=np.minimum(deficit / peak, 1.0))
            found["added"] = self.turbulence.added(rotor, waked, self.model, found["loss"])
        fade = _fade_in(rotor, x, wec)
        return {name: np.where(behind, effect * fade, 0.0) for name, effect in found.items()}

    def reach(self, rotor: Rotor, wec: Value, widest: float) -> tuple[Value, Value]:
        """(a, b) such that no rotor up to `widest` across feels this one from beyond a + b x to the side."""
        at_rotor, growth = self.model.reach(rotor)
        if self.rotor_average == "overlap" and isinstance(self.model, GaussianWake):
            at_rotor = np.maximum(at_rotor, GAUSSIAN_REACH * NARROWEST * widest / 2)
        at_rotor, growth = (at_rotor + widest / 2 * (self.rotor_average != "center")) * wec, growth * wec
        if self.turbulence:
            added = self.turbulence.reach(rotor, self.model)
            at_rotor, growth = np.maximum(at_rotor, added[0]), np.maximum(growth, added[1])
        aside = self._deflection.reach(self._for_deflection(rotor)) if self._deflection else (0.0, 0.0)
        return at_rotor + widest / 2 * bool(self.turbulence) + aside[0], growth + aside[1]

    def _for_deflection(self, rotor: Rotor) -> Rotor:
        """The rotor with its table's CT. A projected thrust stays as it is, to match PyWake."""
        return replace(rotor, ct=rotor.ct / np.cos(rotor.yaw)) if self._ct_has_cosine else rotor

    def _mean_deficit(self, rotor: Rotor, x: Value, y: Value, z: Value, radius: Value) -> Value:
        if self.rotor_average == "overlap":
            return self.model.overlap(rotor, x, y, z, radius)
        return quadrature(self.rotor_average, lambda y, z: self.model.deficit(rotor, x, y, z), y, z, radius)

    def _reference_speed(self, rotor: Rotor, target: Target) -> Value:
        """The speed of which a deficit is a fraction."""
        if self.superposition.from_rotor:
            return rotor.speed
        at_target = self._ambient_at == "target" or self.superposition.at_target
        return target.ambient_speed if at_target else rotor.ambient_speed


def for_gradients(settings: WakeSettings) -> WakeSettings:
    """The settings to optimize with: at the hub's centre a top hat has no slope across the wind."""
    physics = Physics(settings)
    if physics.model.top_hat and physics.rotor_average == "center":
        return replace(settings, rotor_average="overlap")
    return settings


def _over_image(rotor: Rotor, target: Target, wec: Value) -> Value:
    """The target's distance from the axis of the rotor's image, which stays below the ground on a slope."""
    level = (target.z - target.rise) / wec + 2 * rotor.height
    return level if is_number(target.rise, 0) else np.hypot(level, target.rise / wec)


def _fade_in(rotor: Rotor, x: Value, wec: Value) -> Value:
    """A widened wake would hit a neighbour all at once as their order swaps, so it grows over up to 2 D.

    The stretch shrinks to nothing as `wec` goes to 1.
    """
    if not isinstance(wec, np.ndarray) and is_number(wec, 1):
        return 1.0
    part = np.minimum(x / np.maximum(2 * rotor.diameter * (1 - 1 / wec), ABREAST / 2), 1.0)
    return part**2 * (3 - 2 * part)
