"""The equations of one case's farm. The sweep and the `coupled` components are both made from these."""

from dataclasses import dataclass

import numpy as np

from wfopt_mdao.flow.curves import Curves
from wfopt_mdao.flow.disc import quadrature
from wfopt_mdao.flow.ground import Fields, Ground
from wfopt_mdao.flow.model_checks import check_models
from wfopt_mdao.flow.physics import Physics
from wfopt_mdao.flow.registry import is_built_in
from wfopt_mdao.flow.superposition import Merging
from wfopt_mdao.flow.wake_model import LEAST_CT, Rotor, Target
from wfopt_mdao.formula.expression import Value, is_number
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.validation import Array

HOURS_PER_YEAR = 8760.0
_LOWEST = 1e-6  # m; the power law has no slope at the ground, and no value below it


def hours(case: Case) -> Array:
    """For how long each condition holds in a year, less the share of energy lost other than to wakes."""
    return HOURS_PER_YEAR * case.losses.efficiency * case.wind.probability


def in_wind(x: Value, y: Value, sine: Value, cosine: Value) -> tuple[Value, Value]:
    """A position downwind and to the left, given the sine and cosine of the wind's direction."""
    return -(x * sine + y * cosine), x * cosine - y * sine


@dataclass(frozen=True)
class Merge:
    """One state of each turbine, merged by a rule from one effect of each wake."""

    state: str
    effect: str
    by: Merging

    def ambient(self, turbine: Fields, condition: Fields) -> Value:
        return turbine("ambient") if self.state == "speed" else condition("wind_turbulence")


class Equations:
    """Each method takes turbines and conditions as `Fields`.

    A turbine has `x`, `y`, `height`, `yaw`, `wec`, the `states`, and the quantities of `self.turbines`,
    which lists the case's own turbines and then its fixed ones. It also has the slots of `self.ground.at`.
    A condition has those of `self.conditions`.
    """

    def __init__(self, case: Case) -> None:
        self.physics = physics = Physics(case.wake)
        self.merges = [Merge("speed", "loss", physics.superposition)]
        if physics.turbulence:
            self.merges.append(Merge("turbulence", "added", physics.turbulence_sum))
        self.states = tuple(merge.state for merge in self.merges)
        self.effects = tuple(merge.effect for merge in self.merges)
        self._wind = wind = case.wind
        self.ground = Ground(case)
        self._projected = case.wake.yaw_thrust == "projected"
        fleet = case.fleet
        self.hub_height = float(fleet.hub_heights[0])  # m; in most farms, that of every turbine
        types = list(dict.fromkeys(fleet.turbines))
        if not all(is_built_in(model) for model in (physics.model, physics.turbulence) if model):
            for turbine in types:
                check_models(physics, turbine, wind)
        self._curves = Curves(types)
        self.turbines: dict[str, Array] = {
            "number": np.arange(1.0, len(fleet.turbines) + 1),  # from 1, so that 0 can mean none
            "kind": np.array([types.index(turbine) for turbine in fleet.turbines], dtype=float),
            "running": fleet.running.astype(float),
            "diameter": fleet.diameters,
            "cut_out": np.array([turbine.cut_out for turbine in fleet.turbines]),
            "yaw_exponent": np.array([turbine.yaw_power_exponent for turbine in fleet.turbines]),
            "density_factor": np.cbrt(
                [(wind.air_density or t.air_density) / t.air_density for t in fleet.turbines]
            ),
        }
        self._alike = {name: float(v[0]) for name, v in self.turbines.items() if np.all(v == v[0])}
        angle = np.radians(wind.direction)
        self.conditions: dict[str, Array] = {
            "hours": hours(case),
            "sine": np.sin(angle),
            "cosine": np.cos(angle),
            "wind_speed": wind.speed,
            "wind_turbulence": wind.turbulence_intensity,
            **self.ground.conditions,
        }

    def fields(self, variable: Fields, **constants: Value) -> Fields:
        """`variable`, except for the constants and for what all turbines share, which are compiled in."""
        known = self._alike | constants
        return lambda name: known[name] if name in known else variable(name)

    def ambient(self, turbine: Fields, condition: Fields) -> Value:
        """The speed at a rotor without wakes, in m/s."""
        speed = condition("wind_speed") * self.ground.speedup(turbine, condition)
        if not self._wind.shear:
            return speed

        def profile(_: Value, height: Value) -> Value:
            return (np.maximum(height, _LOWEST) / self._wind.height) ** self._wind.shear

        rule, radius = self.physics.ambient_average, turbine("diameter") / 2
        return speed * quadrature(rule, profile, 0.0, turbine("height"), radius)

    def place(self, turbine: Fields, condition: Fields) -> dict[str, Value]:
        """A turbine's position along and across the wind, and its ambient speed; on hills, its `foot` too."""
        down, across = in_wind(turbine("x"), turbine("y"), condition("sine"), condition("cosine"))
        place = {"down": down, "across": across, "ambient": self.ambient(turbine, condition)}
        return place | ({"foot": self.ground.elevation(turbine)} if self.ground.has_relief else {})

    def power(self, turbine: Fields) -> Value:
        """In W. Yaw and thin air lower the speed at which the curve is read, so rated power is kept."""
        yaw = turbine("yaw")
        facing = 1.0 if is_number(yaw, 0) else np.cos(np.radians(yaw)) ** (turbine("yaw_exponent") / 3)
        speed = _scaled_speed(turbine, facing * turbine("density_factor"))
        return turbine("running") * self._curves.power(turbine("kind"), speed)

    def thrust(self, turbine: Fields) -> Value:
        cosine = np.cos(np.radians(turbine("yaw")))
        speed = _scaled_speed(turbine, cosine if self._projected else 1.0)
        ct = self._curves.thrust(turbine("kind"), speed) * cosine ** (2 if self._projected else 1)
        return np.maximum(ct, LEAST_CT)

    def rotor(self, turbine: Fields, condition: Fields) -> Rotor:
        """Needs the results of `place`, and that of `thrust` as `ct`."""
        return Rotor(
            diameter=turbine("diameter"),
            height=turbine("height"),
            yaw=np.radians(turbine("yaw")),
            ct=turbine("ct"),
            speed=turbine("speed"),
            ambient_speed=turbine("ambient"),
            turbulence=turbine("turbulence") if self.physics.turbulence else condition("wind_turbulence"),
            ambient_turbulence=condition("wind_turbulence"),
        )

    def wake(self, source: Fields, target: Fields, condition: Fields) -> dict[str, Value]:
        """What one turbine does to another, by the names of `effects`."""
        x, y, z = (target(name) - source(name) for name in ("down", "across", "height"))
        rise = target("foot") - source("foot") if self.ground.has_relief else 0.0
        felt = Target(x, y, z + rise, target("diameter"), target("ambient"), rise)
        effects = self.physics.effects(self.rotor(source, condition), felt, source("wec"))
        return {name: source("running") * effect for name, effect in effects.items()}

    def reach(self, turbine: Fields, condition: Fields) -> tuple[Value, Value]:
        widest = float(self.turbines["diameter"].max())
        return self.physics.reach(self.rotor(turbine, condition), turbine("wec"), widest)


def _scaled_speed(turbine: Fields, factor: Value) -> Value:
    """The speed at which to read a curve. A turbine still cuts out by the true speed."""
    speed, cut_out = turbine("speed"), turbine("cut_out")
    if is_number(factor, 1):
        return speed
    return np.where(speed > cut_out, speed, np.minimum(speed * factor, cut_out))
