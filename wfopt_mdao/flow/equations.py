"""The equations of one case's farm. The sweep and the `coupled` components are both made from these."""

from collections.abc import Sequence
from dataclasses import fields
from numbers import Real

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.flow.curves import Curves
from wfopt_mdao.flow.effects.disc import cubic_mean, grid_points, quadrature
from wfopt_mdao.flow.effects.superposition import Merging
from wfopt_mdao.flow.ground import Fields, Ground
from wfopt_mdao.flow.model_checks import check_models
from wfopt_mdao.flow.physics import Physics
from wfopt_mdao.flow.registry import is_built_in
from wfopt_mdao.flow.wake_model import LEAST_CT, Rotor, Target
from wfopt_mdao.formula.expression import LookupTable, Value, is_number
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.operation import regimes
from wfopt_mdao.plant.validation import InputError

HOURS_PER_YEAR = 8760.0
BLOCKED = "blocked"  # the effect of blockage
_ACROSS = {"crossflow": "sideways", "upflow": "upwards"}  # states, and the effects that add up to them
_LOWEST = 1e-6  # m; the power law has no slope at the ground, and no value below it


def hours(case: Case) -> Array:
    """For how long each condition holds in a year, less the share of energy lost other than to wakes."""
    return HOURS_PER_YEAR * case.losses.efficiency * case.wind.probability


def in_wind(x: Value, y: Value, sine: Value, cosine: Value) -> tuple[Value, Value]:
    """A position downwind and to the left, given the sine and cosine of the wind's direction."""
    return -(x * sine + y * cosine), x * cosine - y * sine


class Equations:
    """Each method takes turbines and conditions as `Fields`.

    A turbine has `x`, `y`, `height`, `yaw`, `wec`, the `states`, and the quantities of `self.turbines`,
    which lists the case's own turbines and then its fixed ones. It also has the slots of `self.ground.at`.
    A condition has those of `self.conditions`. What `free` names is never compiled in: see `flow.inputs`.
    """

    def __init__(self, case: Case, free: Sequence[str] = ()) -> None:
        self.physics = physics = Physics(case.wake)
        self.free = tuple(free)
        self.states: tuple[str, ...] = ("speed",)  # of each turbine
        self.merges: dict[str, Merging] = dict.fromkeys(physics.losses, physics.superposition)  # by effect
        if physics.turbulence:
            self.states, self.merges["added"] = (*self.states, "turbulence"), physics.turbulence_sum
        if physics.vortices:
            self.states += tuple(_ACROSS)
            self.merges |= dict.fromkeys(_ACROSS.values(), Merging())
        if physics.blockage:
            self.merges[BLOCKED] = Merging()
        self.effects = tuple(self.merges)
        self._wind = wind = case.wind
        self.ground = Ground(case)
        self._projected = case.wake.yaw_thrust == "projected"
        fleet = case.fleet
        self.hub_height = float(fleet.hub_heights[0])  # m; in most farms, that of every turbine
        # Free curves are those of the own turbines, even where a fixed one is of their type.
        live = [name for name in ("power", "thrust") if f"{name}_curve" in free]
        keys = [(turbine, bool(live) and index < case.count) for index, turbine in enumerate(fleet.turbines)]
        found, regime = regimes(
            fleet,
            case.count,
            case.operation,
            wind.direction,
            wind.speed,
            wind.times.clock if wind.times else None,
        )
        if live and case.operation:
            raise InputError(f"{live[0]}_curve cannot be free in a case with operating rules")
        operated = [
            [(mode, False) if mode and case.operation else key for mode, key in zip(each, keys, strict=True)]
            for each in found
        ]
        kinds = list(dict.fromkeys([*keys, *(key for each in operated for key in each)]))
        # By regime and turbine, in place of the turbines' own quantities of these names.
        self._operated = (
            {
                "kind": LookupTable([kinds.index(key) for each in operated for key in each]),
                "running": LookupTable([mode is not None for each in found for mode in each]),
                "cut_out": LookupTable([turbine.cut_out for each in operated for turbine, _ in each]),
            }
            if case.operation
            else {}
        )
        types = [turbine for turbine, _ in kinds]
        if not all(is_built_in(model) for model in (physics.model, physics.turbulence) if model):
            for turbine in types:
                check_models(physics, turbine, wind)
        self.curves = Curves(types, live, centred="wind_speeds" in free)
        self.turbines: dict[str, Array] = {
            "number": np.arange(1.0, len(fleet.turbines) + 1),  # from 1, so that 0 can mean none
            "kind": np.array([kinds.index(key) for key in keys], dtype=float),
            "running": fleet.running.astype(float),
            "is_own": 1.0 * (np.arange(len(keys)) < case.count),
            "diameter": fleet.diameters,
            "widest": np.full(len(keys), fleet.diameters.max()),
            "cut_out": np.array([turbine.cut_out for turbine in fleet.turbines]),
            "yaw_exponent": np.array([turbine.yaw_power_exponent for turbine in fleet.turbines]),
            "air_density": np.array([wind.air_density or turbine.air_density for turbine in fleet.turbines]),
            "density_factor": np.cbrt(
                [(wind.air_density or t.air_density) / t.air_density for t in fleet.turbines]
            ),
        }
        self._alike = {name: float(v[0]) for name, v in self.turbines.items() if np.all(v == v[0])}
        for name in ("diameter", "widest") if "rotor_diameter" in free else ():
            self._alike.pop(name, None)
        self._alike |= {f"{name} shift": 0.0 for name in ("power", "thrust") if name not in live}
        self._parameters = [name for name in free if name in parameters_of(physics)]
        angle = np.radians(wind.direction + case.wake.direction_offset)
        self.conditions: dict[str, Array] = {
            "hours": hours(case),
            "sine": np.sin(angle),
            "cosine": np.cos(angle),
            "wind_speed": wind.speed,
            "wind_turbulence": wind.turbulence_intensity,
            "farm power": np.zeros(len(wind)),  # the sweep adds the own turbines' to it
            **(
                {"regime": len(keys) * regime - 1.0} if case.operation else {}
            ),  # with a turbine's number, its entry
            **self.ground.conditions,
        }

    def fields(self, variable: Fields, **constants: Value) -> Fields:
        """`variable`, except for the constants and for what all turbines share, which are compiled in."""
        known = self._alike | constants
        return lambda name: known[name] if name in known else variable(name)

    def operated(self, turbine: Fields, condition: Fields) -> Fields:
        """The turbine as the operating rules have it in a condition."""
        turbine = self.fields(turbine)
        if not self._operated:
            return turbine
        entry = condition("regime") + turbine("number")
        return lambda name: self._operated[name][entry] if name in self._operated else turbine(name)

    def ambient(self, turbine: Fields, condition: Fields) -> Value:
        """The speed at a rotor without wakes, in m/s."""
        speed = condition("wind_speed") * self.ground.speedup(turbine, condition)
        if not self._wind.shear:
            return speed

        def profile(_: Value, height: Value) -> Value:
            return (np.maximum(height, _LOWEST) / self._wind.height) ** self._wind.shear

        if self.physics.rotor_average == "grid":
            return speed * profile(0.0, turbine("height")) * self._grid(turbine)[1]
        rule, radius = self.physics.ambient_average, turbine("diameter") / 2
        return speed * quadrature(rule, profile, 0.0, turbine("height"), radius)

    def place(self, turbine: Fields, condition: Fields) -> dict[str, Value]:
        """A turbine's position along and across the wind, and its ambient speed; on hills, its `foot` too."""
        down, across = in_wind(turbine("x"), turbine("y"), condition("sine"), condition("cosine"))
        place = {"down": down, "across": across, "ambient": self.ambient(turbine, condition)}
        return place | ({"foot": self.ground.elevation(turbine)} if self.ground.has_relief else {})

    def _grid(self, turbine: Fields) -> tuple[list[tuple[Value, Value, Value]], Value]:
        return grid_points(turbine("height"), turbine("diameter"), self._wind.shear)

    def _ambients(self, turbine: Fields, condition: Fields) -> dict[str, Value]:
        """What each effect acts on."""
        losses = self.physics.losses
        shares = [share for *_, share in self._grid(turbine)[0]] if len(losses) > 1 else [1.0]
        speeds = {name: share * turbine("ambient") for name, share in zip(losses, shares, strict=True)}
        return (
            dict.fromkeys(self.effects, 0.0) | speeds | {"added": self.ground.turbulence(turbine, condition)}
        )

    def terms(self, effects: dict[str, Value], target: Fields, condition: Fields) -> dict[str, Value]:
        """What one turbine's effects bring to another's totals."""
        ambients = self._ambients(target, condition)
        return {name: self.merges[name].term(effect, ambients[name]) for name, effect in effects.items()}

    def solved(self, turbine: Fields, condition: Fields) -> dict[str, Value]:
        """The states that a turbine's totals give it. That of an effect is `total` and its name."""
        ambients = self._ambients(turbine, condition)
        merged = {
            name: by.state(turbine(f"total {name}"), ambients[name]) for name, by in self.merges.items()
        }
        speed = cubic_mean([merged[name] for name in self.physics.losses])
        merged["speed"] = np.maximum(speed - merged[BLOCKED], 0.0) if BLOCKED in merged else speed
        return {state: merged[(_ACROSS | {"turbulence": "added"}).get(state, state)] for state in self.states}

    def reading(self, curve: str, turbine: Fields) -> Value:
        """The speed at which a curve is read. Yaw and thin air lower it, so that rated power is kept."""
        yaw = turbine("yaw")
        if curve == "thrust":
            return _scaled_speed(turbine, np.cos(np.radians(yaw)) if self._projected else 1.0)
        facing = 1.0 if is_number(yaw, 0) else np.cos(np.radians(yaw)) ** (turbine("yaw_exponent") / 3)
        return _scaled_speed(turbine, facing * turbine("density_factor"))

    def _read(self, curve: str, turbine: Fields) -> Value:
        """The slot `shift` is zero. Its derivatives are those by the curve's value where it is read."""
        return self.curves.read(curve, turbine("kind"), self.reading(curve, turbine)) + turbine(
            f"{curve} shift"
        )

    def power(self, turbine: Fields, condition: Fields) -> Value:
        """In W."""
        turbine = self.operated(turbine, condition)
        return turbine("running") * self._read("power", turbine)

    def thrust(self, turbine: Fields, condition: Fields) -> Value:
        cosine = np.cos(np.radians(turbine("yaw")))
        ct = self._read("thrust", self.operated(turbine, condition)) * cosine ** (2 if self._projected else 1)
        return np.maximum(ct, LEAST_CT)

    def rotor(self, turbine: Fields, condition: Fields) -> Rotor:
        """Needs the results of `place`, and that of `thrust` as `ct`."""
        ambient = self.ground.turbulence(turbine, condition)
        return Rotor(
            diameter=turbine("diameter"),
            height=turbine("height"),
            yaw=np.radians(turbine("yaw")),
            ct=turbine("ct"),
            speed=turbine("speed"),
            ambient_speed=turbine("ambient"),
            turbulence=turbine("turbulence") if self.physics.turbulence else ambient,
            ambient_turbulence=ambient,
            shear=self._wind.shear,
            **{name: turbine(name) for name in _ACROSS if name in self.states},
        )

    def _physics(self, turbine: Fields) -> Physics:
        return self.physics.with_parameters({name: turbine(name) for name in self._parameters})

    def _target(self, source: Fields, target: Fields) -> Target:
        x, y, z = (target(name) - source(name) for name in ("down", "across", "height"))
        rise = target("foot") - source("foot") if self.ground.has_relief else 0.0
        return Target(
            x,
            y + x * self.ground.veer(source),
            z + rise,
            target("diameter"),
            target("ambient"),
            rise,
            is_later=target("number") > source("number"),
        )

    def wake(self, source: Fields, target: Fields, condition: Fields) -> dict[str, Value]:
        """What one turbine does to another downwind, by the names of `effects`."""
        rotor, felt = self.rotor(source, condition), self._target(source, target)
        effects = self._physics(source).effects(rotor, felt, source("wec"))
        return {
            name: self.operated(source, condition)("running") * effect for name, effect in effects.items()
        }

    def blockage(self, source: Fields, target: Fields, condition: Fields) -> dict[str, Value]:
        """Likewise, what it does to another anywhere. It is empty for a case without blockage."""
        if not self.physics.blockage:
            return {}
        rotor, felt = self.rotor(source, condition), self._target(source, target)
        return {
            BLOCKED: self.operated(source, condition)("running") * self._physics(source).blocked(rotor, felt)
        }

    def reach(self, turbine: Fields, condition: Fields) -> tuple[Value, Value]:
        rotor = self.rotor(turbine, condition)
        at_rotor, growth = self._physics(turbine).reach(rotor, turbine("wec"), turbine("widest"))
        return at_rotor, growth + np.abs(self.ground.veer(turbine))


def parameters_of(physics: Physics) -> dict[str, float]:
    """The models' numbers, by their names as inputs."""
    return {
        f"{prefix}_{field.name}": float(value)
        for prefix, model in physics.parts.items()
        for field in fields(model)
        if isinstance(value := getattr(model, field.name), Real) and not isinstance(value, bool)
    }


def _scaled_speed(turbine: Fields, factor: Value) -> Value:
    """The speed at which to read a curve. A turbine still cuts out by the true speed."""
    speed, cut_out = turbine("speed"), turbine("cut_out")
    if is_number(factor, 1):
        return speed
    return np.where(speed > cut_out, speed, np.minimum(speed * factor, cut_out))
