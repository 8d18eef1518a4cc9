"""Operating rules: when a turbine is stopped, or runs on the curves of another mode."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from wfopt_mdao.arrays import Array
from wfopt_mdao.plant.climate.times import DAYS_IN_MONTH
from wfopt_mdao.plant.fleet import Fleet
from wfopt_mdao.plant.turbine import Turbine
from wfopt_mdao.plant.validation import InputError, assign, finite_vector, number, one_of

STOP = "stop"
_RANGES = {"directions": 360, "speeds": 100, "hours": 24}

Truths = NDArray[np.bool_]
Regime = tuple[Turbine | None, ...]  # the curves that each turbine of a fleet runs on; None if it is stopped


@dataclass(frozen=True)
class OperatingRule:
    """It holds where all its conditions do. A range includes its start and not its end.

    Directions and hours may run through north and midnight. Speeds are the wind's as given, without wakes.
    """

    name: str
    turbines: tuple[str, ...] = ()  # by default all of the case's own
    directions: tuple[float, float] | None = None  # degrees, clockwise
    speeds: tuple[float, float] | None = None  # m/s
    hours: tuple[float, float] | None = None
    months: tuple[int, ...] = ()  # from 1
    mode: str = STOP

    def __post_init__(self) -> None:
        for key, most in _RANGES.items():
            if (given := getattr(self, key)) is not None:
                if np.shape(given) != (2,):
                    raise InputError(f"{key} must be a range, as in [from, to]")
                low, high = (number(key, end, least=0, most=most) for end in given)
                if low == high or (key == "speeds" and low > high):
                    raise InputError(f"{key} from {low:g} to {high:g} is an empty range")
                assign(self, **{key: (low, high)})
        months = finite_vector("months", self.months)
        if not np.isin(months, range(1, 13)).all():
            raise InputError("months lists each month, as a number from 1 to 12")
        assign(self, name=str(self.name), mode=str(self.mode), months=tuple(map(int, months)))
        assign(self, turbines=tuple(map(str, self.turbines)))

    @property
    def is_timed(self) -> bool:
        return bool(self.hours or self.months)

    def holds_in(self, direction: Array, speed: Array) -> Truths:
        return within(direction, self.directions) & within(speed, self.speeds)

    def holds_at(self, hour: np.ndarray, month: np.ndarray) -> Truths:
        return within(hour, self.hours) & np.isin(month, self.months or range(1, 13))


def within(values: Array, ends: tuple[float, float] | None) -> Truths:
    low, high = ends or (-np.inf, np.inf)
    return (values >= low) & (values < high) if low < high else (values >= low) | (values < high)


def timeless(
    rules: Sequence[OperatingRule], hours: tuple[float, float] | None = None
) -> list[tuple[float, tuple[OperatingRule, ...]]]:
    """Each set of rules that can hold at once, without their times, and its share of the year's `hours`."""
    if not any(rule.is_timed for rule in rules):
        return [(1.0, tuple(rules))]
    minutes = (np.arange(1440) + 0.5) / 60
    hour, month = (axis.ravel() for axis in np.meshgrid(minutes[within(minutes, hours)], np.arange(1, 13)))
    sets, index = np.unique(
        np.array([rule.holds_at(hour, month) for rule in rules]), axis=1, return_inverse=True
    )
    shares = np.bincount(index.ravel(), DAYS_IN_MONTH[month - 1])
    return [
        (
            float(share),
            tuple(replace(rule, hours=None, months=()) for rule, on in zip(rules, held, strict=True) if on),
        )
        for share, held in zip(shares / shares.sum(), sets.T, strict=True)
    ]


def regime_of(fleet: Fleet, count: int, rules: Sequence[OperatingRule]) -> Regime:
    """While all these rules hold. A stop overrides any mode, and a later mode an earlier one."""
    found = [turbine if on else None for turbine, on in zip(fleet.turbines, fleet.running, strict=True)]
    for rule in rules:
        named = [fleet.names.index(one_of("turbine", name, fleet.names[:count])) for name in rule.turbines]
        for index in named or range(count):
            turbine = fleet.turbines[index]
            one_of(f"mode of {turbine.name},", rule.mode, [STOP, *turbine.modes])
            found[index] = found[index] and turbine.modes.get(rule.mode)
    return tuple(found)


def regimes(
    fleet: Fleet,
    count: int,
    rules: Sequence[OperatingRule],
    direction: Array,
    speed: Array,
    times: np.ndarray | None = None,
) -> tuple[list[Regime], np.ndarray]:
    """The regimes that occur in some winds, and which of them holds in each. Timed rules need the `times`."""
    shape = np.broadcast_shapes(np.shape(direction), np.shape(speed))
    if not rules:
        return [regime_of(fleet, count, ())], np.zeros(shape, dtype=int)
    holding = np.array([rule.holds_in(direction, speed).ravel() for rule in rules])
    if times is not None:
        hour = (times - times.astype("datetime64[D]")) / np.timedelta64(1, "h")
        holding &= [rule.holds_at(hour, times.astype("datetime64[M]").astype(int) % 12 + 1) for rule in rules]
    sets, index = np.unique(holding, axis=1, return_inverse=True)
    found = [
        regime_of(fleet, count, [rule for rule, on in zip(rules, held, strict=True) if on]) for held in sets.T
    ]
    return found, index.reshape(shape)
