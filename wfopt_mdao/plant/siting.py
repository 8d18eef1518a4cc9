"""The rules by which a layout is permitted and built: noise, shadow flicker and the turbine's class."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.plant.figures import Figures, figure
from wfopt_mdao.plant.validation import InputError, assign, finite_vector, number

# IEC 61400-1:2019, table 1.
MEAN_SPEEDS = {"I": 10.0, "II": 8.5, "III": 7.5}  # m/s
INTENSITIES = {"A+": 0.18, "A": 0.16, "B": 0.14, "C": 0.12}
OWN_FIGURES = ("height", "elevation", "noise_limit", "night_noise_limit", "flicker_limit")


@dataclass(frozen=True, eq=False)
class Receptors:
    """Houses and the like, in m. Where one of its `own` figures is NaN or absent, the section's holds."""

    x: Array
    y: Array
    names: tuple[str, ...] = ()
    own: Mapping[str, Array] = field(default_factory=dict)  # by the names of `OWN_FIGURES`

    def __post_init__(self) -> None:
        x = finite_vector("x", self.x)
        names = tuple(map(str, self.names)) or tuple(str(i + 1) for i in range(x.size))
        own = {name: np.array(values, dtype=float) for name, values in self.own.items()}
        if not x.size or {len(names), *map(np.size, own.values())} != {x.size} or own.keys() - {*OWN_FIGURES}:
            raise InputError(f"each receptor needs x and y, and may have a name and {', '.join(OWN_FIGURES)}")
        assign(self, x=x, y=finite_vector("y", self.y, x.size), names=names, own=own)

    def __len__(self) -> int:
        return self.x.size

    def each(self, name: str, usual: float | Array | None) -> Array:
        """NaN where there is neither an own figure nor a usual one."""
        own = self.own.get(name, np.full(len(self), np.nan))
        return np.where(np.isnan(own), np.nan if usual is None else usual, own)


@dataclass(frozen=True, kw_only=True)
class NoiseRules(Figures):
    limit: float | None = figure(None, "dB(A)", least=10, most=100)  # at any hour
    night_limit: float | None = figure(None, "dB(A)", least=10, most=100)
    night_start: float = figure(22.0, "hours", least=0, most=24)
    night_end: float = figure(6.0, "hours", least=0, most=24)
    ground: float = figure(0.5, "", least=0, most=1)  # 0 is hard, and 1 porous
    temperature: float = figure(10.0, "°C", least=-20, most=50)
    humidity: float = figure(70.0, "%", least=5, most=100)
    height: float = figure(4.0, "m", above=0, most=300)  # of the receptors, above the ground
    allowance: float = figure(0.0, "dB", least=-10, most=10)  # added to every sound power, for uncertainty


@dataclass(frozen=True, kw_only=True)
class FlickerRules(Figures):
    hours_per_year: float | None = figure(None, "hours", least=0, most=4380)
    minutes_per_day: float | None = figure(None, "minutes", least=0, most=1440)
    height: float = figure(2.0, "m", least=0, most=300)
    min_elevation: float = figure(3.0, "degrees", least=0, most=20)  # of the sun; a lower one is too dim
    max_distance: float | None = figure(None, "m", least=100)
    latitude: float | None = figure(None, "degrees", least=-85, most=85)
    convergence: float = figure(0.0, "degrees", least=-180, most=180)  # of grid north, clockwise from true


@dataclass(frozen=True, eq=False)
class WindClass:
    """What a turbine is designed for: a class of IEC 61400-1 such as `IIB`, or a supplier's own figures."""

    name: str = "S"
    mean_speed: float | None = None  # m/s, at the hub
    turbulence: Mapping[float, float] = field(default_factory=dict)  # intensity by the speed at the hub

    def __post_init__(self) -> None:
        name = re.sub(r"^IEC|[ _-]", "", str(self.name).upper())
        name = re.sub(r"^[123]", lambda digit: "I" * int(digit[0]), name)
        if not (parts := re.fullmatch(r"(I{1,3}|S)?(A\+|[ABC])?", name)):
            raise InputError(f"unknown class {self.name!r}; write I, II or III and A+, A, B or C, as in IIB")
        if not isinstance(self.turbulence, Mapping):
            raise InputError("a supplier's turbulence is {speed: intensity, ...}")
        curve = {
            number("a speed of the turbulence", speed, above=0): number("turbulence", value, above=0, most=1)
            for speed, value in self.turbulence.items()
        }
        if not (curve or parts[2]):
            raise InputError("the class needs a turbulence category, as in IIB, or the supplier's turbulence")
        speed = (
            MEAN_SPEEDS.get(parts[1])
            if self.mean_speed is None
            else number("mean_speed", self.mean_speed, above=0)
        )
        assign(self, name=name or "S", mean_speed=speed, turbulence=dict(sorted(curve.items())))

    def intensity(self, speeds: Array) -> Array:
        """The greatest effective intensity at each speed.

        For a class, it is the normal turbulence model's.
        """
        if self.turbulence:
            return np.interp(speeds, list(self.turbulence), list(self.turbulence.values()))
        return INTENSITIES[self.name.lstrip("IS")] * (0.75 + 5.6 / speeds)


@dataclass(frozen=True, eq=False, kw_only=True)
class Suitability:
    wind_class: WindClass | None = None  # of each type that has none of its own
    woehler: float = 10.0  # about 10 for blades, and 4 for steel
    turbulence_spread: float = 0.2  # the standard deviation of the ambient intensity, over its mean
    max_inflow: float = 8.0  # degrees
    large_farm: bool | None = None  # whether that term counts; None: where over five turbines stand upwind

    def __post_init__(self) -> None:
        assign(
            self,
            woehler=number("woehler", self.woehler, least=2, most=20),
            turbulence_spread=number("turbulence_spread", self.turbulence_spread, least=0, most=1),
            max_inflow=number("max_inflow", self.max_inflow, above=0, most=90),
        )
        if not isinstance(self.large_farm, bool | None):
            raise InputError(f"large_farm must be true or false, not {self.large_farm!r}")
