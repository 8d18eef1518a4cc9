"""The flow's inputs: how each gives slots of the equations, and how a change passes between the two.

The design is always an input. Anything else is compiled in as a constant, unless `free` names it.
"""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.flow.curves import KNOT
from wfopt_mdao.flow.equations import HOURS_PER_YEAR, Equations, parameters_of
from wfopt_mdao.jit import entry
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.validation import InputError, number, one_of

Arrays = dict[str, Array]
DESIGN = ("x", "y", "height", "yaw", "wec")
_IMAGINARY = 1e-30


@dataclass(eq=False)
class Input:
    """One for each own turbine, which the `fixed` ones' follow.

    It may be a schedule (turbines, conditions).
    """

    slots: tuple[str, ...]  # those that its derivatives pass through
    start: Array
    units: str | None
    description: str
    step: float  # for a central difference
    fixed: Array = field(default_factory=lambda: np.empty(0))

    def put(self, value: Array) -> Arrays:
        return {self.slots[0]: self._joined(value, self.fixed)}

    def push(self, change: Array, point: Arrays) -> Arrays:
        """The changes of its slots."""
        return {self.slots[0]: self._joined(change, 0 * self.fixed)}

    def pull(self, gradient: Arrays, point: Arrays) -> Array:
        """The gradient by it, from that by its slots."""
        return gradient[self.slots[0]][: len(self.start)]

    def _joined(self, own: Array, fixed: Array) -> Array:
        return (
            np.concatenate([own, np.broadcast_to(fixed, (*own.shape[1:], fixed.size)).T])
            if fixed.size
            else own
        )


@dataclass(eq=False, kw_only=True)
class Shared(Input):
    """One number for the first `count` turbines."""

    count: int
    check: Callable[[float], object]

    def put(self, value: Array) -> Arrays:
        self.check(value.item())
        found = super().put(np.full(self.count, value.item()))
        return found | (
            {"widest": np.full_like(found["diameter"], found["diameter"].max())}
            if "diameter" in found
            else {}
        )

    def push(self, change: Array, point: Arrays) -> Arrays:
        return super().push(np.full(self.count, change.item()), point)

    def pull(self, gradient: Arrays, point: Arrays) -> Array:
        return np.array([gradient[self.slots[0]][: self.count].sum()])


@dataclass(eq=False, kw_only=True)
class ByCondition(Input):
    factor: float = 1.0

    def put(self, value: Array) -> Arrays:
        return {self.slots[0]: self.factor * value}

    def push(self, change: Array, point: Arrays) -> Arrays:
        return self.put(change)

    def pull(self, gradient: Arrays, point: Arrays) -> Array:
        return self.factor * gradient[self.slots[0]]


@dataclass(eq=False, kw_only=True)
class Directions(Input):
    offset: float

    def put(self, value: Array) -> Arrays:
        angle = np.radians(value + self.offset)
        return {"sine": np.sin(angle), "cosine": np.cos(angle)}

    def push(self, change: Array, point: Arrays) -> Arrays:
        return {"sine": point["cosine"] * np.radians(change), "cosine": -point["sine"] * np.radians(change)}

    def pull(self, gradient: Arrays, point: Arrays) -> Array:
        return np.radians(point["cosine"] * gradient["sine"] - point["sine"] * gradient["cosine"])


class Curve(Input):
    """Its values are written into the compiled code's tables.

    A change needs each rotor's `speed` in the point.
    """

    def __init__(self, curve: str, case: Case, equations: Equations) -> None:
        self._curve = curve
        self._case = case
        self._equations = equations
        self._turbine = case.fleet.turbines[0]
        if curve == "power":
            super().__init__(("power shift",), self._turbine.power, "W", "Power at the table's speeds", 10.0)
        else:
            super().__init__(("thrust shift",), self._turbine.ct, None, "CT at the table's speeds", 1e-6)
        self._values, self._slopes = self.start, np.empty(0)
        self._zeros = np.broadcast_to(0.0, (len(case.fleet.names), len(case.wind)))

    def put(self, value: Array) -> Arrays:
        if not np.array_equal(value, self._values):
            self._values, self._slopes = value.copy(), np.empty(0)
            self._equations.curves.replace(self._curve, self._turbine.pieces(self._curve, value))
        return {self.slots[0]: self._zeros}

    def push(self, change: Array, point: Arrays) -> Arrays:
        curve, speeds = self._turbine.power_curve, self._readings(point)
        changed = curve.construct_fast(np.tensordot(change, self._by_values(), 1), curve.x)(speeds)
        return {self.slots[0]: np.vstack([changed, self._zeros[len(speeds) :]])}

    def pull(self, gradient: Arrays, point: Arrays) -> Array:
        speeds, knots = self._readings(point), self._turbine.power_curve.x
        weights = np.ascontiguousarray(gradient[self.slots[0]][: len(speeds)])
        moments = np.zeros((4, knots.size - 1))
        _add_moments(knots, speeds.ravel(), weights.ravel(), moments)
        return np.tensordot(self._by_values(), moments, 2)

    def _by_values(self) -> Array:
        """The derivatives of the pieces' coefficients, (values, 4, pieces)."""
        if not self._slopes.size:
            steps = self._values + 1j * _IMAGINARY * np.eye(self._values.size)
            self._slopes = (
                np.array([self._turbine.pieces(self._curve, each).imag for each in steps]) / _IMAGINARY
            )
        return self._slopes

    def _readings(self, point: Arrays) -> Array:
        count, known = self._case.count, self._equations.turbines | point
        yaw = known["yaw"][:count].reshape(count, -1)
        own = self._equations.fields(
            lambda name: known[name][:count].reshape(count, -1), yaw=yaw if yaw.any() else 0.0
        )
        return np.minimum(self._equations.reading(self._curve, own), self._turbine.power_curve.x[-1])


@entry()
def _add_moments(knots: Array, speeds: Array, weights: Array, moments: Array) -> None:
    """For each piece, the weighted sums of the powers of the speeds beyond its start."""
    piece = 0
    for k in range(len(speeds)):
        while piece > 0 and speeds[k] <= knots[piece]:
            piece -= 1
        while piece < len(knots) - 2 and speeds[k] > knots[piece + 1]:
            piece += 1
        term = weights[k]
        for row in range(3, -1, -1):
            moments[row, piece] += term
            term *= speeds[k] - knots[piece]


def inputs_of(case: Case, equations: Equations, free: Sequence[str]) -> dict[str, Input]:
    """The design under the equations' names, and then what is `free`."""
    fleet, n = case.fleet, case.count
    x, y = (case.layout.x, case.layout.y) if case.layout else np.zeros((2, n))
    widening = "How many times wider wakes are made; 1 is the model itself"
    found: dict[str, Input] = {
        "x": Input(("x",), x, "m", "Position of each turbine, east", 4e-3, fleet.x[n:]),
        "y": Input(("y",), y, "m", "Position of each turbine, north", 4e-3, fleet.y[n:]),
        "height": Input(
            ("height",),
            fleet.hub_heights[:n],
            "m",
            "Height of each hub above the ground",
            1e-2,
            fleet.hub_heights[n:],
        ),
        "yaw": Input(
            ("yaw",),
            fleet.yaw[:n],
            "deg",
            "Yaw against the wind, counter-clockwise from above",
            1e-3,
            fleet.yaw[n:],
        ),
        "wec": Shared(
            ("wec",),
            np.ones(1),
            None,
            widening,
            1e-5,
            count=fleet.x.size,
            check=lambda v: number("wec", v, above=0),
        ),
    }
    known = _possible(case, equations) if free else {}
    for name in free:
        found[name] = known[one_of("free quantity", name, known)]
        _refuse_if_ambiguous(case, name)
    return found


def _possible(case: Case, equations: Equations) -> Mapping[str, Input]:
    fleet, n, wind, year = case.fleet, case.count, case.wind, HOURS_PER_YEAR * case.losses.efficiency
    found: dict[str, Input] = {
        "rotor_diameter": Shared(
            ("diameter",),
            fleet.diameters[:1],
            "m",
            "Diameter of the case's own rotors",
            1e-3,
            fleet.diameters[n:],
            count=n,
            check=lambda value: number("rotor_diameter", value, above=0),
        ),
        "power_curve": Curve("power", case, equations),
        "thrust_curve": Curve("thrust", case, equations),
        "wind_speeds": ByCondition(("wind_speed",), wind.speed, "m/s", "Speed of each condition", KNOT),
        "wind_directions": Directions(
            ("sine", "cosine"),
            wind.direction,
            "deg",
            "Direction of each condition",
            1e-4,
            offset=case.wake.direction_offset,
        ),
        "wind_probabilities": ByCondition(
            ("hours",), wind.probability, None, "Probability of each condition", 1e-2, factor=year
        ),
        "turbulence_intensities": ByCondition(
            ("wind_turbulence",),
            wind.turbulence_intensity,
            None,
            "Ambient turbulence of each condition",
            1e-5,
        ),
    }
    for name, start in parameters_of(equations.physics).items():
        step, check = 1e-5 * max(abs(start), 1e-2), _checker(equations.physics.parts, name, start)
        found[name] = Shared(
            (name,), np.array([start]), None, "A model's parameter", step, count=fleet.x.size, check=check
        )
    return found


def _checker(models: Mapping[str, Any], name: str, start: float) -> Callable[[float], object]:
    """By the model's own limits, which a difference may overstep a little."""
    prefix, _, parameter = name.partition("_")
    slack = 1e-3 * max(abs(start), 1e-2)
    return lambda value: replace(
        models[prefix], **{parameter: float(np.clip(start, value - slack, value + slack))}
    )


def _refuse_if_ambiguous(case: Case, name: str) -> None:
    if (
        name in ("rotor_diameter", "power_curve", "thrust_curve")
        and len(set(case.fleet.turbines[: case.count])) > 1
    ):
        raise InputError(f"{name} can be free only where the case's own turbines are of one type")
    tied = ("wind_speeds", "wind_directions") if case.wind.has_local_climates else ("wind_directions",)
    if case.wind.grid and name in tied:
        raise InputError(
            f"{name} cannot be free under this resource grid, whose sectors and bins are tied to them"
        )
