"""A case's choice of wake physics, and what one turbine then does to another."""

from collections.abc import Mapping
from copy import copy
from dataclasses import is_dataclass, replace
from importlib import import_module
from pkgutil import iter_modules
from typing import Any

import numpy as np

from wfopt_mdao.flow import models, turbulence
from wfopt_mdao.flow.effects.blockage import BLOCKAGES, Blockage
from wfopt_mdao.flow.effects.deflection import DEFLECTIONS
from wfopt_mdao.flow.effects.disc import NARROWEST, QUADRATURES, grid_points, quadrature
from wfopt_mdao.flow.effects.superposition import SUPERPOSITIONS, TURBULENCE_SUMS
from wfopt_mdao.flow.effects.vortices import Vortices
from wfopt_mdao.flow.registry import build
from wfopt_mdao.flow.turbulence_model import TurbulenceModel
from wfopt_mdao.flow.wake_model import (
    ABREAST,
    ANY_REACH,
    GAUSSIAN_REACH,
    GaussianWake,
    Rotor,
    Target,
    WakeModel,
)
from wfopt_mdao.formula.expression import Value, is_number, symbol, symbols, usually
from wfopt_mdao.plant.validation import InputError, assign, one_of
from wfopt_mdao.plant.wake import WakeSettings

ROTOR_AVERAGES = ("overlap", "grid", *QUADRATURES)
_EDGE = 0.1  # diameters over which the speed-up behind a rotor ends at its wake
_PARTS = {"wake": "model", "turbulence": "turbulence", "deflection": "_deflection", "blockage": "blockage"}
_LEAST_PEAK = 1e-12

for _package in (models, turbulence):  # a model is known by its name as soon as its class is defined
    for _module in iter_modules(_package.__path__):
        import_module(f"{_package.__name__}.{_module.name}")


class Physics:
    """The models that `WakeSettings` names. An unknown name or parameter raises `InputError`."""

    def __init__(self, settings: WakeSettings) -> None:
        if settings.ensemble:
            raise InputError(
                "this takes one wake model, and the case has an ensemble; use FarmGroup or FarmFlow"
            )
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
        self.blockage: Blockage | None = None
        if one_of("blockage", settings.blockage or "none", ["none", *BLOCKAGES]) != "none":
            self.blockage = build("blockage", BLOCKAGES, str(settings.blockage), settings.blockage_parameters)
        elif settings.blockage_parameters and settings.blockage is None:
            raise InputError("blockage_parameters need a blockage, such as self-similar")
        self._steered, self._stirred = bool(settings.secondary_steering), bool(settings.yaw_added_recovery)
        self.vortices = Vortices(settings.tip_speed_ratio) if self._steered or self._stirred else None
        # On a grid, wakes merge at each point by itself.
        self.losses = tuple(f"loss {k + 1}" for k in range(9)) if self.rotor_average == "grid" else ("loss",)

    @property
    def parts(self) -> dict[str, Any]:
        """The models that have parameters, by the prefix that these have as inputs."""
        found = {prefix: getattr(self, attribute) for prefix, attribute in _PARTS.items()}
        return {prefix: model for prefix, model in found.items() if is_dataclass(model)}

    def with_parameters(self, values: Mapping[str, Value]) -> "Physics":
        """A copy with such as `wake_k` replaced, unchecked, so that they may be symbols."""
        other = copy(self)
        for name, value in values.items():
            prefix, _, parameter = name.partition("_")
            setattr(other, _PARTS[prefix], model := copy(getattr(other, _PARTS[prefix])))
            assign(model, **{parameter: value})
        return other

    @property
    def steers(self) -> bool:
        """Whether yaw deflects wakes."""
        return self._own_deflection or self._deflection is not None

    def effects(self, rotor: Rotor, target: Target, wec: Value) -> dict[str, Value]:
        """What this wake alone does to the target.

        That is its `losses` in m/s, any turbulence `added`, and the flow `sideways` and `upwards` of any
        vortices.

        `wec` widens the wake and keeps its peak (Thomas and Ning 2018; Dunn 2023, eq. 5.18). It divides the
        target's distance from the axis, so it stretches any shape, and a top hat's overlap too.
        """
        behind = usually(target.x > ABREAST)  # the sweep casts wakes only downwind
        x = np.where(behind, target.x, ABREAST)
        is_led = target.x > np.where(target.is_later, -ABREAST, ABREAST)
        target, found, steered, swirls = replace(target, x=x), {}, rotor, []
        if self.vortices:  # they reach far aside, so of two rotors abreast one must lead: the lower number
            swirls = [np.where(is_led, part, 0.0) for part in self.vortices.flow(rotor, target)]
            steered = self.vortices.steered(rotor) if self._steered else rotor
            rotor = self.vortices.stirred(rotor) if self._stirred else rotor
        axis = self.model.deflection(steered, x) if self._own_deflection else 0.0
        if self._deflection:
            axis = self._deflection.deflection(self._for_deflection(steered), x)
        parts, added = self._parts_of(replace(target, axis=axis), rotor), []
        for name, part in zip(self.losses, parts, strict=True):
            deficit = self._deficit(rotor, part, wec)
            found[name] = self._reference_speed(rotor, part) * deficit
            if self.turbulence:
                peak = np.maximum(self.model.deficit(rotor, x, 0.0, 0.0), _LEAST_PEAK)
                waked = replace(part, exposure=np.minimum(deficit / peak, 1.0))
                added.append(self.turbulence.added(rotor, waked, self.model, found[name]))
        if added:
            found["added"] = sum(added) / len(added)
        fade = _fade_in(rotor, x, wec)
        found = {name: np.where(behind, effect * fade, 0.0) for name, effect in found.items()}
        return found | dict(zip(("sideways", "upwards"), swirls, strict=False))

    def blocked(self, rotor: Rotor, target: Target) -> Value:
        """The speed in m/s that the target's hub loses to this rotor's blockage."""
        assert self.blockage
        radius, loss = rotor.diameter / 2, 0.0
        edge = self.model.edge(rotor, np.maximum(target.x, ABREAST))
        for z in [target.z, _over_image(rotor, target, 1.0)][: 1 + self.blockage.ground_mirror]:
            aside = np.hypot(target.y, z)
            beyond = np.clip(0.5 + (aside - edge) / (_EDGE * rotor.diameter), 0.0, 1.0)
            sign = np.where(target.x < -ABREAST, 1.0, beyond**2 * (2 * beyond - 3))
            loss = loss + sign * self.blockage.deficit(rotor.ct, np.abs(target.x) / radius, aside / radius)
        return rotor.ambient_speed * loss

    def reach(self, rotor: Rotor, wec: Value, widest: Value) -> tuple[Value, Value]:
        """(a, b) such that no rotor up to `widest` across feels this one from beyond a + b x to the side."""
        if self.vortices:
            return ANY_REACH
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

    def _parts_of(self, target: Target, rotor: Rotor) -> list[Target]:
        """What feels each of the `losses`."""
        if self.rotor_average != "grid":
            return [target]
        points = grid_points(rotor.height + target.z - target.rise, target.diameter, rotor.shear)[0]
        return [
            replace(
                target,
                y=target.y + y,
                z=target.z + z,
                diameter=0.0,
                ambient_speed=share * target.ambient_speed,
            )
            for y, z, share in points
        ]

    def _deficit(self, rotor: Rotor, target: Target, wec: Value) -> Value:
        x, y, radius = target.x, (target.y - target.axis) / wec, target.diameter / 2
        deficit = self._mean_deficit(rotor, x, y, target.z / wec, radius)
        if not self.model.ground_mirror:
            return deficit
        return np.hypot(deficit, self._mean_deficit(rotor, x, y, _over_image(rotor, target, wec), radius))

    def _mean_deficit(self, rotor: Rotor, x: Value, y: Value, z: Value, radius: Value) -> Value:
        if self.rotor_average == "overlap":
            return self.model.overlap(rotor, x, y, z, radius)
        rule = "center" if self.rotor_average == "grid" else self.rotor_average
        return quadrature(rule, lambda y, z: self.model.deficit(rotor, x, y, z), y, z, radius)

    def _reference_speed(self, rotor: Rotor, target: Target) -> Value:
        """The speed of which a deficit is a fraction."""
        if self.superposition.from_rotor:
            return rotor.speed
        at_target = self._ambient_at == "target" or self.superposition.at_target
        return target.ambient_speed if at_target else rotor.ambient_speed


def for_gradients(settings: WakeSettings) -> WakeSettings:
    """The settings to optimize with: at the hub's centre a top hat has no slope across the wind."""
    if settings.ensemble:
        smooth = tuple(map(for_gradients, settings.ensemble))
        return settings if smooth == settings.ensemble else WakeSettings(ensemble=smooth)
    physics = Physics(settings)
    if physics.model.top_hat and physics.rotor_average in ("center", "grid"):
        return replace(settings, rotor_average="overlap")
    return settings


def feels_turbulence(settings: WakeSettings) -> bool:
    """Whether the ambient intensity has any effect on the wakes' losses."""
    rotor = Rotor(100.0, 100.0, symbol("yaw"), 0.8, 8.0, 8.0, symbol("turbulence"), symbol("turbulence"))
    for physics in map(Physics, settings.members):
        effects = physics.effects(rotor, Target(symbol("x"), symbol("y"), 0.0, 100.0, 8.0), 1.0)
        if symbol("turbulence") in symbols([effects[physics.losses[0]]]):
            return True
    return False


def _over_image(rotor: Rotor, target: Target, wec: Value) -> Value:
    """The target's distance from the axis of the rotor's image, which stays below the ground on a slope."""
    level = (target.z - target.rise) / wec + 2 * rotor.height
    return level if is_number(target.rise, 0) else np.hypot(level, target.rise / wec)


def _fade_in(rotor: Rotor, x: Value, wec: Value) -> Value:
    """A widened wake would hit a neighbour all at once as their order swaps, so it grows over up to 2 D.

    The stretch shrinks to nothing as `wec` goes to 1.
    """
    if is_number(wec, 1):
        return 1.0
    part = np.minimum(x / np.maximum(2 * rotor.diameter * (1 - 1 / wec), ABREAST / 2), 1.0)
    return part**2 * (3 - 2 * part)
