"""A type of turbine: its size, and its power and thrust against wind speed."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property, partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import PPoly

from wfopt_mdao.arrays import Array
from wfopt_mdao.plant.siting import WindClass
from wfopt_mdao.plant.sound import SoundPower
from wfopt_mdao.plant.validation import InputError, assign, finite_vector, number, one_of

RAMP = 0.1  # m/s beyond each end of the table, over which the curves fall to zero
BETZ = 16 / 27
STANDARD_DENSITY = 1.225  # kg/m³
_CP_STEP = 0.1  # m/s; a straight line over it errs by under 0.1 % of a cubic's power from 3 m/s up


def wind_power(diameter: float, speed: Array, air_density: float) -> Array:
    """The power of the wind through a rotor, in W."""
    return air_density * np.pi / 8 * diameter**2 * speed**3


def momentum_ct(cp: Array) -> Array:
    """CT = 4a(1 - a) of an ideal rotor, where a is the root below 1/3 of CP = 4a(1 - a)²."""
    induction = 4 / 3 * np.sin(np.arcsin(np.sqrt(np.clip(cp / BETZ, 0, 1))) / 3) ** 2
    return 4 * induction * (1 - induction)


@dataclass(frozen=True, eq=False)
class Turbine:
    """A type of turbine.

    `interpolation` is `linear`, `smooth` (monotone cubic), or `cubic`: linear in the cube root of power,
    which is the curve of IEA Task 37. `outside_table` is `zero` or `hold` (the end values stay).
    """

    diameter: float  # m
    hub_height: float  # m
    wind_speed: Array  # m/s, rising
    power: Array  # W
    ct: Array
    name: str = "turbine"
    interpolation: str = "linear"
    outside_table: str = "zero"
    air_density: float = STANDARD_DENSITY  # kg/m³, at which the table holds
    yaw_power_exponent: float = 1.88  # below rated, power goes as cos(yaw) to this; FLORIS's default
    sound_power: SoundPower | None = None
    wind_class: WindClass | None = None
    modes: Mapping[str, "Turbine"] = field(default_factory=dict)  # other curves of the same machine, by name
    hub_heights: tuple[float, ...] = ()  # m; the towers on offer, where the type is to be chosen

    def __post_init__(self) -> None:
        speed = finite_vector("wind_speed", self.wind_speed)
        assign(
            self,
            diameter=number("diameter", self.diameter, above=0),
            hub_height=number("hub_height", self.hub_height, above=0),
            air_density=number("air_density", self.air_density, least=0.5, most=2),
            yaw_power_exponent=number("yaw_power_exponent", self.yaw_power_exponent, above=0),
            wind_speed=speed,
            power=finite_vector("power", self.power, speed.size),
            ct=finite_vector("ct", self.ct, speed.size),
        )
        assign(
            self,
            modes=dict(self.modes),
            hub_heights=tuple(finite_vector("hub_heights", self.hub_heights).tolist()),
        )
        for height in self.hub_heights:
            number("each of hub_heights", height, least=self.diameter / 2)
        one_of("interpolation", self.interpolation, ("linear", "smooth", "cubic"))
        one_of("outside_table", self.outside_table, ("zero", "hold"))
        if self.hub_height < self.diameter / 2:
            raise InputError(
                f"hub_height {self.hub_height:g} m is less than the rotor's radius, {self.diameter / 2:g} m"
            )
        if speed.size < 2:
            raise InputError("a turbine's table needs at least two wind speeds")
        if (stalls := np.flatnonzero(np.diff(speed) <= 0)).size:
            raise InputError(
                f"wind_speed must rise, but {speed[stalls[0] + 1]:g} follows {speed[stalls[0]]:g}"
            )
        for name, values in (("wind_speed", speed), ("power", self.power), ("ct", self.ct)):
            if values.min() < 0:
                raise InputError(f"{name} is negative at {speed[values.argmin()]:g} m/s")
        if self.power.max() == 0:
            raise InputError("power is zero at every wind speed")
        if self.ct.max() > 2:
            raise InputError(f"ct reaches {self.ct.max():g}; a thrust coefficient is a fraction, near 0.8")

    @classmethod
    def from_cp(
        cls,
        diameter: float,
        hub_height: float,
        wind_speed: ArrayLike,
        cp: ArrayLike,
        ct: ArrayLike,
        rated_power: float | None = None,
        **settings: Any,
    ) -> "Turbine":
        """From the power coefficient, which is linear between its speeds. `settings` are the other fields.

        Power is capped at `rated_power` in W, or else at the greatest of the listed speeds.
        """
        given = cls(diameter, hub_height, wind_speed, cp, ct, **settings)  # type: ignore[arg-type]
        listed, density = given.wind_speed, given.air_density
        if rated_power is None:
            rated_power = np.max(given.power * wind_power(diameter, listed, density))
        steps = np.ceil(np.diff(listed) / _CP_STEP - 1e-9).clip(1, 1000).astype(int)
        speed = np.concatenate(
            [*map(partial(np.linspace, endpoint=False), listed, listed[1:], steps), listed[-1:]]
        )
        power = np.interp(speed, listed, given.power) * wind_power(diameter, speed, density)
        capped = np.minimum(power, number("rated_power", rated_power, above=0))
        return replace(given, wind_speed=speed, power=capped, ct=np.interp(speed, listed, given.ct))

    @property
    def rated_power(self) -> float:
        """The greatest power, in W."""
        return float(self.power.max())

    @property
    def rated_speed(self) -> float:
        """The first tabulated speed with 99 % of the rated power, in m/s."""
        return float(self.wind_speed[np.argmax(self.power >= 0.99 * self.rated_power)])

    @property
    def cut_in(self) -> float:
        """The speed from which power rises, in m/s."""
        return float(self.wind_speed[max(np.flatnonzero(self.power)[0] - 1, 0)])

    @property
    def cut_out(self) -> float:
        """The last tabulated speed with power, in m/s."""
        return float(self.wind_speed[np.flatnonzero(self.power)[-1]])

    @cached_property
    def power_curve(self) -> PPoly:
        """Power in W at any speed in m/s."""
        return self._curve("power", self.power)

    @cached_property
    def thrust_curve(self) -> PPoly:
        """The thrust coefficient at any speed in m/s."""
        return self._curve("thrust", self.ct)

    def interpolation_of(self, curve: str) -> str:
        return "linear" if curve == "thrust" and self.interpolation == "cubic" else self.interpolation

    def pieces(self, curve: str, values: Array) -> Array:
        """Cubics, highest power first, through any values at the table's speeds.

        At each end come a ramp and a constant.

        The values may be complex, and their imaginary parts then give exact derivatives.
        """
        speed, interpolation = self.wind_speed, self.interpolation_of(curve)
        widths, slope = np.diff(speed), np.diff(values) / np.diff(speed)
        if interpolation == "smooth":
            at = _monotone_slopes(widths, slope)
            bend = (at[:-1] + at[1:] - 2 * slope) / widths
            pieces = np.array([bend / widths, (slope - at[:-1]) / widths - bend, at[:-1], values[:-1]])
        elif interpolation == "cubic":
            root = np.cbrt(values.real)  # whose slope at zero has no bound, and is left out
            root = root * (1 + (values - values.real) / (3 * np.where(root, values.real, np.inf)))
            root, slope = root[:-1], np.diff(root) / widths
            pieces = np.array([slope**3, 3 * slope**2 * root, 3 * slope * root**2, values[:-1]])
        else:
            pieces = np.pad([slope, values[:-1]], ((2, 0), (0, 0)))
        first, last = values[[0, -1]]
        low, high = (first, last) if self.outside_table == "hold" else (0.0, 0.0)
        before = [[0, 0], [0, 0], [0, (first - low) / RAMP], [low, low]]
        after = [[0, 0], [0, 0], [(high - last) / RAMP, 0], [last, high]]
        return np.hstack([before, pieces, after])

    def _curve(self, curve: str, values: Array) -> PPoly:
        speed, ramps = self.wind_speed, RAMP * np.array([1, 2])
        return PPoly(
            self.pieces(curve, values), np.concatenate([speed[0] - ramps[::-1], speed, speed[-1] + ramps])
        )


def _monotone_slopes(widths: Array, secants: Array) -> Array:
    """At the knots, by Fritsch and Butland (1984), as in SciPy's PCHIP, which takes no complex values."""
    if secants.size == 1:
        return secants.repeat(2)
    left, right = 2 * widths[1:] + widths[:-1], widths[1:] + 2 * widths[:-1]
    agree, before, after = secants[:-1].real * secants[1:].real > 0, secants[:-1], secants[1:]
    inner = agree * (left + right) * before * after / np.where(agree, left * after + right * before, 1.0)

    def end(near: float, far: float, first: Any, second: Any) -> Any:
        slope = ((2 * near + far) * first - near * second) / (near + far)
        if slope.real * first.real <= 0:
            return 0.0
        return 3 * first if first.real * second.real <= 0 and abs(slope.real) > 3 * abs(first.real) else slope

    return np.r_[
        end(widths[0], widths[1], secants[0], secants[1]),
        inner,
        end(widths[-1], widths[-2], secants[-1], secants[-2]),
    ]
