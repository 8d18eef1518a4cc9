"""The wind at any points in and around a farm."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from wfopt_mdao.arrays import Array
from wfopt_mdao.flow.equations import Equations
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.flow.mixture import members
from wfopt_mdao.flow.pairs import Arrays
from wfopt_mdao.formula.elementwise import Elementwise
from wfopt_mdao.formula.expression import symbol
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.validation import InputError, finite_vector
from wfopt_mdao.plant.wind import WindResource

_BLOCK = 2**19  # values in one array of (conditions, turbines, points)
_SHORTEST_ROW = 32  # a shorter row of points costs as much memory, in `Elementwise`'s table of rows


@dataclass(frozen=True)
class FlowField:
    """Arrays with the points' axes, then the conditions'."""

    speed: Array  # m/s
    turbulence: Array  # intensity; the ambient one unless the case has added turbulence


def flow_at(
    case: Case,
    points: ArrayLike,
    direction: ArrayLike,
    speed: ArrayLike,
    *,
    turbulence_intensity: ArrayLike | None = None,
    x: ArrayLike | None = None,
    y: ArrayLike | None = None,
    heights: ArrayLike | None = None,
    yaw: ArrayLike | None = None,
) -> FlowField:
    """The wind at `points`, of shape (..., 3) in m, or (..., 2) for the mean height of the case's own hubs.

    `direction` (deg), `speed` (m/s, at the wind's height) and `turbulence_intensity` broadcast to the
    conditions. Heights count from the ground, and a point beyond the terrain's or the resource grid's data
    gets NaN. The intensity is by default that of the case's nearest condition. The design is the case's
    unless given; `yaw` has an angle for each turbine, or the shape (turbines, *conditions).
    """
    wind, shape = _conditions(case.wind, direction, speed, turbulence_intensity)
    if case.layout is not None:
        x, y = case.layout.x if x is None else x, case.layout.y if y is None else y
    if x is None or y is None:
        raise InputError("a flow needs x and y, as the case gives only a count of turbines")
    if yaw is not None and np.shape(yaw) == (case.count, *shape):
        yaw = np.reshape(yaw, (case.count, -1))
    case = replace(case, operation=tuple(rule for rule in case.operation if not rule.is_timed))
    if case.wake.ensemble:
        asked = {"turbulence_intensity": turbulence_intensity, "x": x, "y": y, "heights": heights, "yaw": yaw}
        models = members(replace(case, direction_uncertainty=0.0))
        parts = [(weight, vars(flow_at(each, points, direction, speed, **asked))) for weight, each in models]
        return FlowField(
            *(np.sum([weight * part[key] for weight, part in parts], axis=0) for key in parts[0][1])
        )
    flow = FarmFlow(replace(case, wind=wind, direction_uncertainty=0.0))
    design = flow.design(x, y, heights, yaw)
    places = _places(points, design["height"][: case.count].mean())
    origin = np.array([np.ravel(x)[0], np.ravel(y)[0], 0.0])  # that of `design`
    turbines = design | flow.sweep.run(design, fields=flow.equations.states)
    listed = places.reshape(-1, 3)
    found = _Probes(flow.equations).states(turbines, listed, origin)
    found.setdefault("turbulence", np.broadcast_to(wind.turbulence_intensity, found["speed"].shape))
    if not (known := flow.equations.ground.covers(listed[:, 0], listed[:, 1])).all():
        found = {name: np.where(known[:, None], values, np.nan) for name, values in found.items()}
    return FlowField(*(found[name].reshape(places.shape[:-1] + shape) for name in ("speed", "turbulence")))


def _conditions(
    wind: WindResource, direction: ArrayLike, speed: ArrayLike, intensity: ArrayLike | None
) -> tuple[WindResource, tuple[int, ...]]:
    """The case's air in the conditions asked for, and their shape."""
    try:
        given = np.broadcast_arrays(direction, speed, 0.0 if intensity is None else intensity)
    except ValueError:
        raise InputError(
            "direction, speed and turbulence_intensity must have shapes that broadcast"
        ) from None
    angles, speeds, intensities = (values.ravel() for values in given)
    asked = replace(
        wind,
        direction=angles,
        speed=speeds,
        probability=np.ones(angles.size),
        turbulence_intensity=intensities,
    )
    if intensity is None:
        asked = replace(asked, turbulence_intensity=wind.turbulence_near(asked.direction, asked.speed))
    return asked, given[0].shape


def _places(points: ArrayLike, height: float) -> Array:
    try:
        places = np.asarray(points, dtype=float)
    except (TypeError, ValueError):
        raise InputError("points must be an array of numbers") from None
    if places.shape[-1:] not in ((2,), (3,)):
        raise InputError(f"points has shape {places.shape}; its last axis must hold x, y and optionally z")
    finite_vector("points", places.ravel())
    if places.shape[-1] == 2:
        return np.concatenate([places, np.full((*places.shape[:-1], 1), height)], axis=-1)
    if np.any(places[..., 2] <= 0):
        raise InputError(f"a point's height must be above 0 m, not {places[..., 2].min():g}")
    return places


class _Probes:
    """The equations of a farm for targets of diameter zero, which feel wakes and cast none."""

    def __init__(self, equations: Equations) -> None:
        self._equations = equations
        turbine = equations.fields(symbol)
        self._rotors = Elementwise(
            equations.place(turbine, symbol) | {"ct": equations.thrust(turbine, symbol)}
        )
        given = equations.fields(lambda name: symbol(f"point {name}"), diameter=0.0, yaw=0.0)
        point = equations.fields(given, diameter=0.0, number=0.0, **equations.place(given, symbol))
        effects = equations.wake(turbine, point, symbol) | equations.blockage(turbine, point, symbol)
        self._terms = Elementwise(equations.terms(effects, point, symbol))
        self._states = Elementwise(equations.solved(point, symbol))

    def states(self, turbines: Arrays, points: Array, origin: Array) -> Arrays:
        """Arrays (P, C), from the turbines' design and solved states, and points (P, 3)."""
        equations, ground = self._equations, self._equations.ground
        turbines = ground.by_condition(turbines)
        turbines = {name: v.reshape(len(v), -1) for name, v in (equations.turbines | turbines).items()}
        turbines |= self._rotors(turbines | equations.conditions)
        count, conditions = turbines["speed"].shape
        found = {name: np.empty((len(points), conditions)) for name in equations.states}
        width = int(np.clip(len(points), _SHORTEST_ROW, max(_BLOCK // count, _SHORTEST_ROW)))
        for some in _slices(conditions, max(_BLOCK // (count * width), 1)):
            wind = {name: v[some, None, None] for name, v in equations.conditions.items()}
            sources = {
                name: (v[:, some] if v.shape[1] > 1 else v).T[..., None] for name, v in turbines.items()
            }
            for part in _slices(len(points), width):
                at = wind | dict(
                    zip(("point x", "point y", "point height"), (points[part] - origin).T, strict=True)
                )
                local = ground.by_condition(ground.at(*points[part].T), some)
                at |= {f"point {name}": v.T[..., None, :] for name, v in local.items()}
                terms = self._terms(at | sources)
                for effect, by in equations.merges.items():
                    at[f"point total {effect}"] = by.gather(terms[effect], axis=1)
                for name, state in self._states(at).items():
                    found[name][part, some] = state[:, 0].T
        return found


def _slices(size: int, step: int) -> Iterator[slice]:
    return (slice(start, start + step) for start in range(0, size, step))
