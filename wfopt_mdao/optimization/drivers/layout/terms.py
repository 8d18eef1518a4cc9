"""A user's model as a study: the case that steers, the objective and the constraints."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from wfopt_mdao.arrays import Array
from wfopt_mdao.geometry.placing.rules import TOLERANCE, Rules
from wfopt_mdao.geometry.regions.exact import ExactBoundary
from wfopt_mdao.geometry.spacing import all_pairs
from wfopt_mdao.optimization.drivers.layout.model import Limited, UserModel
from wfopt_mdao.optimization.study import Constraint, Design, Objective, Slopes, Steering, Study
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.validation import InputError


class UserObjective(Objective):
    def __init__(self, model: UserModel, nodes: int) -> None:
        self._model, self.name, self.variables, self.nodes = model, model.objective, model.variables, nodes
        self._per_wh = 0.0

    def value(self, study: Study, design: Design) -> float:
        return -float(self._model.responses(design)[0])

    def smooth(self, study: Study, design: Design, wec: float = 1.0) -> tuple[float, Slopes]:
        values, slopes = self._model.with_slopes(design, wec, np.array([0]), -np.ones(1))
        return -float(values[0]), {name: slope[0] for name, slope in slopes.items()}

    def per_wh(self, study: Study, design: Design) -> float:
        """Learned once, since it only scales."""
        self._per_wh = self._per_wh or super().per_wh(study, design)
        return self._per_wh


class UserConstraint(Constraint):
    unit = ""

    def __init__(self, model: UserModel, limited: Limited, tolerance: float) -> None:
        self._model, self._limited, self.tolerance = model, limited, tolerance
        self.name, self.is_equality = limited.name, limited.is_equality

    def excess(self, study: Study, design: Design) -> Array:
        return self._limited.excess(self._model.responses(design))

    def smooth(self, study: Study, design: Design, rows: np.ndarray) -> tuple[Array, Slopes]:
        limited = self._limited
        values, slopes = self._model.with_slopes(design, 1.0, limited.rows[rows], limited.signs[rows])
        return limited.excess(values)[rows], slopes

    def measure(self, study: Study, designs: Sequence[Design]) -> None:
        """Take its scale from its slopes, since the user's own scaling may be anything."""
        rows, diameter = np.arange(self._limited.rows.size), study.case.turbine.diameter
        slopes = [self.smooth(study, design, rows)[1] for design in designs]
        sizes = np.sqrt(
            [
                ((diameter * each["points"]) ** 2).sum(axis=(1, 2)) + (each["others"] ** 2).sum(axis=1)
                for each in slopes
            ]
        )
        self.scale = float(np.median(sizes[sizes > 0])) if np.any(sizes > 0) else 1.0


class OwnBounds(Constraint):
    """Those on the positions that differ from turbine to turbine."""

    name = "the bounds of the positions"

    def __init__(self, model: UserModel, diameter: float) -> None:
        self.scale, self._limits = diameter, np.concatenate([model.upper, -model.lower]).ravel()
        self._rows = np.flatnonzero(np.isfinite(self._limits))

    def excess(self, study: Study, design: Design) -> Array:
        return (np.concatenate([design.points, -design.points]).ravel() - self._limits)[self._rows]

    def smooth(self, study: Study, design: Design, rows: np.ndarray) -> tuple[Array, Slopes]:
        slopes = np.vstack([one := np.eye(design.points.size), -one])[self._rows[rows]]
        return self.excess(study, design)[rows], {"points": slopes.reshape(-1, *design.points.shape)}

    def steering(self, study: Study, design: Design, spots: Array) -> Steering:
        return Steering()


def translated(case: Case, model: UserModel, tolerance: float) -> tuple[Case, list[Constraint], list[Design]]:
    """The case as the model has it, the constraints that the case cannot hold, and some designs."""
    study, rng, diameter = Study(case), np.random.default_rng(0), case.turbine.diameter
    narrowed = _within_bounds(case, model)
    rules = Rules(narrowed)
    corners = np.reshape(rules.site.bounds, (2, 2))
    others = model.variables.start if model.variables else np.empty(0)
    samples = [
        replace(
            study.design(rules.settle(rng.uniform(corners[0], corners[1], (case.count, 2)))), others=others
        )
        for _ in range(3)
    ]
    assert case.site
    border, pairs = ExactBoundary(case.site), all_pairs(len(case.fleet.names))
    outside = np.array([border.evaluate(*each.xy)[0] for each in samples])
    pairs = pairs[pairs[:, 0] < case.count]
    everyone = np.array([rules.with_fixed(each.points) @ rules.metric for each in samples])
    apart = np.linalg.norm(everyone[:, pairs[:, 0]] - everyone[:, pairs[:, 1]], axis=-1)
    kept, spacings = [], []
    for limited in model.constraints:
        excess = np.array([limited.excess(model.responses(each)) for each in samples])
        if limited.is_equality:
            kept.append(UserConstraint(model, limited, tolerance))
        elif (least := _limit_on(-apart, excess)) is not None:
            spacings.append(-least)
        elif (most := _limit_on(outside, excess)) is None or most < -TOLERANCE / 2:
            kept.append(UserConstraint(model, limited, tolerance))
    model.keep_slopes_of({each.name for each in kept})
    for each in kept:
        each.measure(study, samples)
    if spacings and abs(max(spacings) - case.min_spacing_m) > 1e-6:
        narrowed = replace(narrowed, min_spacing=max(spacings) / case.min_spacing_m * case.min_spacing)
    is_uniform = all((side == side[0]).all() for side in (model.lower, model.upper))
    return narrowed, [*kept, *([] if is_uniform else [OwnBounds(model, diameter)])], samples


def _limit_on(ours: Array, excess: Array) -> float | None:
    """If a constraint only puts one upper limit on `ours`, in any unit and order: that limit."""
    if ours.shape != excess.shape or not np.isfinite(excess).all() or np.ptp(ours) == 0:
        return None
    ours, excess = np.sort(ours).ravel(), np.sort(excess).ravel()
    slope, offset = np.polyfit(ours, excess, 1)
    is_same = slope > 0 and np.abs(slope * ours + offset - excess).max() < 1e-6 * slope
    return float(-offset / slope) if is_same else None


def _within_bounds(case: Case, model: UserModel) -> Case:
    """With its site cut to the box that holds all turbines' bounds."""
    assert case.site
    corners = np.reshape(case.site.bounds, (2, 2))
    low = np.maximum(model.lower.min(axis=0), corners[0] - 1)
    high = np.minimum(model.upper.max(axis=0), corners[1] + 1)
    if (low <= corners[0]).all() and (high >= corners[1]).all():
        return case
    if (low >= high).any() or not shapely.box(*low, *high).intersection(case.site.area).area:
        raise InputError("the bounds of x_turbines and y_turbines leave nothing of the case's site")
    barred = shapely.box(*corners[0] - 2, *corners[1] + 2) - shapely.box(*low, *high)
    return replace(case, site=case.site.without([barred]))
