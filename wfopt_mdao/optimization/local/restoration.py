"""The shortest move that mends what a design breaks, by Gauss-Newton steps on all its constraints."""

import math
from dataclasses import replace

import numpy as np
from scipy.optimize import nnls

from wfopt_mdao.arrays import Array
from wfopt_mdao.geometry.placing.rules import TOLERANCE, Rules
from wfopt_mdao.geometry.placing.spots import spread
from wfopt_mdao.geometry.spacing import pair_distances
from wfopt_mdao.optimization.local.placements import placement_of
from wfopt_mdao.optimization.runtime.clock import Clock
from wfopt_mdao.optimization.study import Design, Study

_STEPS = 25
_SPOTS, _MOST_FAILURES = 24, 3  # tried for a turbine; and turbines for which none is better
_NEAR = 0.5  # diameters from its limit, within which a row is watched
_INSIDE = 0.1  # of a row's tolerance: what is aimed at, so that rounding in a file leaves it kept
_LONGEST = 2.0  # diameters, of a turbine's step


def restored(study: Study, design: Design, clock: Clock) -> Design:
    """The least broken of the steps, which ends at the first that is feasible."""
    diameter, best, least = study.case.turbine.diameter, design, math.inf
    for _ in range(_STEPS):
        if (broken := float(np.sum(study.broken(design) ** 2))) < least:
            best, least = design, broken
        if not broken or (clock.is_over and design is not best):
            break
        excess, by_points, by_others = _rows(study, design)
        placement = placement_of(study, design)
        slopes = np.hstack([placement.chained(by_points), by_others / diameter])
        if not (slopes.size and np.isfinite(slopes).all() and np.isfinite(excess).all()):
            break
        step = _least_distance(slopes, excess)
        step *= min(1.0, _LONGEST * diameter / (np.abs(step).max() or 1.0))
        step, others = np.split(step, [step.size - design.others.size])
        design = placement.stepped(design, step)
        if variables := study.objective.variables:
            design = replace(
                design, others=np.clip(design.others + others / diameter, variables.lower, variables.upper)
            )
    return best


def evicted(study: Study, design: Design, spots: Array, clock: Clock) -> Design:
    """Where no small move mends a rule, the turbine most to blame goes to a free spot."""
    rules, stayed = study.rules, np.zeros(len(design), dtype=bool)

    def rank(trial: Design) -> tuple[float, float]:
        broken = float(np.sum(study.broken(trial) ** 2))
        return -broken, 0.0 if broken else study.value(trial, "quick")

    for _ in range(2 * len(design)):
        if (before := rank(design))[0] == 0 or clock.is_over or stayed.sum() >= _MOST_FAILURES:
            break
        blame = np.zeros(len(design))
        for each in study.beyond_geometry:
            if (rows := np.flatnonzero((broken := each.broken(study, design)) > each.tolerance)).size:
                pulls = np.linalg.norm(each.smooth(study, design, rows)[1]["points"], axis=2)
                blame += broken[rows] / each.scale @ (pulls / (pulls.sum(axis=1, keepdims=True) + 1e-300))
        turbine = np.arange(len(design)) == np.argmax(np.where(stayed, -1.0, blame))
        room = rules.clearance(spots, design.points[~turbine])
        free = room >= rules.spacing
        places = spread(spots[free], room[free], min(_SPOTS, int(free.sum()))) if free.any() else spots[:0]
        trials = [design.moved(np.where(turbine[:, None], place, design.points)) for place in places]
        ranks = [rank(trial) for trial in trials if not clock.is_over]
        if ranks and max(ranks) > before:
            design = restored(study, trials[ranks.index(max(ranks))], clock)
        else:
            stayed |= turbine
    return design


def _rows(study: Study, design: Design) -> tuple[Array, Array, Array]:
    """The excess of each row near its limit, as so many m; and its slopes by the points and by the others."""
    rules, count, diameter = study.rules, len(design), study.case.turbine.diameter
    own, parts = np.eye(count + len(rules.fixed), count)[..., None], []
    if isinstance(rules, Rules):
        outside, *normal = rules.boundary.evaluate(*design.xy)
        parts.append((outside + _INSIDE * TOLERANCE, {"points": own[:count] * np.transpose(normal)[:, None]}))
    pairs = placement_of(study, design).pairs(rules, design)
    x, y = rules.with_fixed(design.points).T
    apart, *axis = pair_distances(x, y, pairs, rules.metric)
    closer = (own[pairs[:, 1]] - own[pairs[:, 0]]) * np.transpose(axis)[:, None]
    parts.append((rules.spacing - apart + _INSIDE * TOLERANCE, {"points": closer}))
    for each in study.beyond_geometry:
        exact, metres = each.excess(study, design), diameter / each.scale
        rows = np.flatnonzero(each.is_equality | (exact > -_NEAR * each.scale))
        slopes = each.smooth(study, design, rows)[1] if rows.size else {}
        for sign in (metres, -metres) if each.is_equality else (metres,):
            aim = 0.0 if each.is_equality else _INSIDE * each.tolerance
            parts.append((sign * (exact[rows] + aim), {name: sign * slope for name, slope in slopes.items()}))
    excess = np.concatenate([part[0] for part in parts])
    near = excess > -_NEAR * diameter

    def stacked(name: str) -> Array:
        shape = getattr(design, name).shape
        return np.concatenate([slopes.get(name, np.zeros((len(rows), *shape))) for rows, slopes in parts])[
            near
        ]

    return excess[near], stacked("points"), stacked("others")


def _least_distance(slopes: Array, excess: Array) -> Array:
    """The shortest step with `excess + slopes @ step <= 0` (Lawson and Hanson 1974, ch. 23).

    Where the rows contradict each other, as on a site that a grid only just fits, the one of least squares.
    """
    size = excess.max()
    matrix, target = np.vstack([-slopes.T, excess / size]), np.eye(slopes.shape[1] + 1)[-1]
    try:
        residual = matrix @ nnls(matrix, target)[0] - target
    except RuntimeError:  # it did not converge
        residual = np.zeros_like(target)
    if residual[-1] < -1e-6:
        return -size * residual[:-1] / residual[-1]
    return -np.linalg.lstsq(slopes[excess > 0], excess[excess > 0], rcond=1e-6)[0].astype(float)
