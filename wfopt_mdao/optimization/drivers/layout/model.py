"""A user's problem as a function of a `Design`."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np
import openmdao.api as om

from wfopt_mdao.arrays import Array
from wfopt_mdao.groups.problem import POSITIONS
from wfopt_mdao.optimization.drivers.base import VectorDriver
from wfopt_mdao.optimization.study import Design, Slopes
from wfopt_mdao.optimization.study.terms import Variables
from wfopt_mdao.plant.validation import InputError

_REMEMBERED = 1024  # designs, so that the objective and the constraints are learned from the same runs
_PROBE = 1e3  # m


class Limited(NamedTuple):
    """The sides of one of the user's constraints that have a limit, in the user's scaling."""

    name: str
    rows: np.ndarray  # in the vector of responses
    signs: Array  # 1 for an upper limit
    limits: Array
    is_equality: bool

    def excess(self, responses: Array) -> Array:
        return self.signs * (responses[self.rows] - self.limits)


class UserModel:
    """Responses are the objective and then the constraints, as the driver scales them."""

    def __init__(self, driver: VectorDriver, count: int) -> None:
        self._driver, self._problem, self.count = driver, driver.problem, count
        self._start = start = driver._begin()
        self._columns = _spans({name: meta["size"] for name, meta in driver.variables.items()})
        names = [self._position(name) for name in POSITIONS]
        self._xy = np.column_stack([self._columns[name] for name in names])
        self._rest = np.setdiff1d(np.arange(start.size), self._xy)
        zero, probed = (self._vector_at(names, far)[self._xy] for far in (0.0, _PROBE))
        self._zero, self._per_m = zero, (probed - zero) / _PROBE
        lower, upper = driver._limits("design_var")
        self.points = self._metres(start)
        self.lower, self.upper = np.sort([self._metres(lower), self._metres(upper)], axis=0)
        self._widths = np.nan_to_num((upper - lower)[self._rest], posinf=1.0)
        self._widths[self._widths == 0] = 1.0
        others = (each[self._rest] / self._widths for each in (start.clip(lower, upper), lower, upper))
        self.variables = Variables(*others) if self._rest.size else None
        responses = [*driver.objectives, *driver._nonlinear, *driver._linear]
        self._rows = _spans(
            {name: (driver.objectives | driver.constraints)[name]["size"] for name in responses}
        )
        self.objective, self.constraints = responses[0], self._limited(responses[1:])
        self.differentiated = responses  # those whose slopes are wanted
        self._wec = self._own_wec()
        self._known = lru_cache(_REMEMBERED)(self._evaluate)
        self._slopes = lru_cache(1)(self._differentiate)

    def _position(self, name: str) -> str:
        variables = self._driver.variables
        found = [name] if name in variables else [each for each in variables if each.endswith(f".{name}")]
        if len(found) != 1:
            raise InputError(
                f"LayoutDriver needs one design variable named {name}, and the model has "
                f"{', '.join(variables)}; where the positions follow from other variables, "
                f"use a gradient driver"
            )
        meta = variables[found[0]]
        if meta["indices"] is not None:
            raise InputError(
                f"LayoutDriver moves every turbine, so {name} may have no indices; "
                "give the turbines that stay as a fixed farm of the case"
            )
        if meta["size"] != self.count:
            raise InputError(f"{name} has {meta['size']} turbines, and the case has {self.count}")
        return found[0]

    def _vector_at(self, names: list[str], far: float) -> Array:
        """With every turbine at (`far`, `far`) m, whatever the model's units and scaling."""
        for name in names:
            source = self._driver.variables[name]["source"]
            has_units = self._problem.model.get_io_metadata("output", ["units"], return_rel_names=False)[
                source
            ]["units"]
            self._problem.set_val(source, np.full(self.count, far), units="m" if has_units else None)
        return self._driver._design_vector()

    def _metres(self, vector: Array) -> Array:
        return (vector[self._xy] - self._zero) / self._per_m

    def _limited(self, names: list[str]) -> list[Limited]:
        lower, upper = (np.r_[np.nan, side] for side in self._driver._limits("constraint"))
        found = []
        for name in names:
            rows = self._rows[name]
            equal, rows = rows[lower[rows] == upper[rows]], rows[lower[rows] != upper[rows]]
            below, above = rows[np.isfinite(upper[rows])], rows[np.isfinite(lower[rows])]
            signs = np.repeat([1.0, -1.0], [below.size, above.size])
            found += [
                Limited(name, np.r_[below, above], signs, np.r_[upper[below], lower[above]], False),
                Limited(name, equal, np.ones(equal.size), upper[equal], True),
            ]
        return [each for each in found if each.rows.size]

    def _own_wec(self) -> Array | None:
        """The model's `wec_factor`, if it has one that is ours to set."""
        try:
            source = self._problem.model.get_source("wec_factor")
        except (KeyError, RuntimeError):
            return None
        is_free = source.startswith("_auto_ivc.") and "wec_factor" not in self._driver.variables
        return self._problem.get_val("wec_factor").copy() if is_free else None

    def _key(self, design: Design, wec: float) -> tuple[bytes, float]:
        vector = self._start.copy()
        vector[self._xy] = self._zero + self._per_m * design.points
        vector[self._rest] = design.others * self._widths
        return vector.tobytes(), 1.0 if self._wec is None else wec

    def _evaluate(self, vector: bytes, wec: float, record: bool = False) -> Array:
        if self._wec is not None:
            self._problem.set_val("wec_factor", self._wec * wec)
        self._driver._point = None
        try:
            return self._driver._values(np.frombuffer(vector).copy(), record)
        except om.AnalysisError:
            return np.full(sum(map(len, self._rows.values())), np.nan)

    def _differentiate(self, vector: bytes, wec: float) -> tuple[Array, Array]:
        values = self._evaluate(vector, wec)
        slopes = np.zeros((values.size, self._start.size))
        if np.isfinite(values).all():
            rows = np.concatenate([self._rows[name] for name in self.differentiated])
            slopes[rows] = self._driver.totals(self.differentiated)
        return values, slopes

    def keep_slopes_of(self, names: set[str]) -> None:
        self.differentiated = [name for name in self._rows if name in names or name == self.objective]

    def responses(self, design: Design) -> Array:
        """NaN where the model raises `om.AnalysisError`."""
        return self._known(*self._key(design, 1.0))

    def with_slopes(self, design: Design, wec: float, rows: np.ndarray, signs: Array) -> tuple[Array, Slopes]:
        """All responses, and the slopes of some rows times their signs."""
        values, slopes = self._slopes(*self._key(design, wec))
        slopes = signs[:, None] * slopes[rows]
        return values, {
            "points": slopes[:, self._xy] * self._per_m,
            "others": slopes[:, self._rest] * self._widths,
        }

    def unscaled(self, value: float) -> float:
        """The objective in the user's terms, from its value in a study."""
        meta = self._driver.objectives[self.objective]
        scaler, adder = meta["total_scaler"], meta["total_adder"]
        return np.ravel(
            -value / (1.0 if scaler is None else scaler) - (0.0 if adder is None else adder)
        ).item()

    def hold(self, design: Design) -> Array:
        """Leave the model at a design, and record that."""
        return self._evaluate(*self._key(design, 1.0), record=True)


def _spans(sizes: dict[str, int]) -> dict[str, np.ndarray]:
    """Each name's indices in the joined vector."""
    parts = np.split(np.arange(sum(sizes.values())), np.cumsum(list(sizes.values()))[:-1])
    return dict(zip(sizes, parts, strict=True))
