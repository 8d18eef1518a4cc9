"""Cheap forms for a term that has none, from its values as one turbine is moved over the site."""

from collections.abc import Callable
from dataclasses import replace
from functools import lru_cache, partial
from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.interpolate import RegularGridInterpolator
from scipy.ndimage import gaussian_filter, laplace

from wfopt_mdao.arrays import Array
from wfopt_mdao.optimization.study.design import Design
from wfopt_mdao.optimization.study.steering import Field, Steering

if TYPE_CHECKING:
    from wfopt_mdao.optimization.study.study import Study
    from wfopt_mdao.optimization.study.terms import Constraint, Objective

_TRIALS, _LEAST_FIT = 12, 0.6  # random layouts, and the correlation on them for which a row counts as a sum


class Probes:
    """A design with its most central turbine on each node of a grid. That one says least about any edge."""

    def __init__(self, study: "Study", design: Design) -> None:
        around = design.points if study.case.site is None else np.reshape(study.case.site.bounds, (2, 2))
        low, high = around.min(axis=0) - 1.0, around.max(axis=0) + 1.0
        self._axes = np.linspace(low, high, study.objective.nodes).T
        self.turbine = int(np.linalg.norm(design.points - design.points.mean(axis=0), axis=1).argmin())
        moves = (np.arange(len(design)) == self.turbine)[:, None]
        nodes = np.stack(np.meshgrid(*self._axes, indexing="ij"), axis=-1).reshape(-1, 2)
        self.designs = [design.moved(np.where(moves, node, design.points)) for node in nodes]

    def of(self, function: Callable[[Design], Any]) -> Array:
        """(nodes, nodes, rows). NaN where it has no value."""
        values = np.array([function(design) for design in self.designs]).reshape(
            *[len(self._axes[0])] * 2, -1
        )
        return np.where(np.isfinite(values), values, np.nan)

    def field(self, values: Array) -> Field:
        return RegularGridInterpolator(
            tuple(self._axes), values, "linear", bounds_error=False, fill_value=None
        )


@lru_cache(maxsize=2)
def learned_worth(objective: "Objective", study: "Study", design: Design) -> tuple[float, Field]:
    """The objective as a multiple of the energy plus a worth of ground. Returns the two; the worth is in Wh.

    Wakes are rough on the grid, and ground is smooth, so the curvatures give the multiple.
    """
    probes = study.probes(design)
    values, energy = probes.of(partial(objective.value, study))[..., 0], probes.of(study.aep)[..., 0]
    values = np.nan_to_num(values, nan=np.nanmin(values, initial=objective.value(study, design)))
    ours, theirs = (laplace(each)[1:-1, 1:-1].ravel() for each in (energy, values))
    rough = np.abs(ours) > np.median(np.abs(ours))
    per_wh = float(np.median(theirs[rough] / ours[rough])) if rough.any() else 0.0
    # An objective that wakes hardly touch still needs a scale: its range is worth ten turbines.
    per_wh = max(per_wh, np.ptp(values) / (10 * study.unit(design))) or 1 / study.unit(design)
    worth = gaussian_filter(values / per_wh - energy, 0.5, mode="nearest")
    return per_wh, probes.field(worth - worth.mean())


def learned_loads(constraint: "Constraint", study: "Study", design: Design) -> Steering:
    """Rows that add up over the turbines, and those that bar each turbine from some ground.

    Any other row is left to the local solver.
    """
    probes, excess = study.probes(design), partial(constraint.excess, study)
    values, here = probes.of(excess), excess(design)
    values = np.where(np.isnan(values), np.nanmax(values, axis=(0, 1), initial=0.0), values)
    moving = np.ptp(values, axis=(0, 1)) > 0
    if constraint.is_equality or not moving.any():
        return Steering()
    if here.size == len(design) and moving.sum() == 1 and moving[probes.turbine]:
        own = probes.field(values[..., probes.turbine])
        return replace(Steering.barring(own, study.unit(design) / constraint.scale), is_learned=True)
    loads = values - values.min(axis=(0, 1))
    rng, spots = np.random.default_rng(0), np.array([each.points[probes.turbine] for each in probes.designs])
    legal = spots[study.rules.outside(spots) <= 0]
    trials = [
        rng.choice(legal if len(legal) else spots, len(design)) + rng.normal(size=(len(design), 2))
        for _ in range(_TRIALS)
    ]
    guessed = np.array([probes.field(loads)(points).sum(axis=0) for points in trials])
    found = np.array([excess(design.moved(points)) for points in trials])
    guessed, found = (each - each.mean(axis=0) for each in (guessed, found))
    sums = moving & (
        (guessed * found).sum(axis=0)
        > _LEAST_FIT * np.linalg.norm(guessed, axis=0) * np.linalg.norm(found, axis=0)
    )
    if not sums.any():
        return Steering()
    load = probes.field(loads[..., sums])
    return Steering(loads=load, limits=load(design.points).sum(axis=0) - here[sums], is_learned=True)
