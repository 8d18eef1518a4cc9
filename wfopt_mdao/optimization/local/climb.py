"""Projected L-BFGS on the study's own terms, for farms too large for the general optimizers."""

import math
from time import perf_counter

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.geometry.placing.cable_rules import with_substations
from wfopt_mdao.geometry.placing.rules import Rules
from wfopt_mdao.optimization.local.ascent import advance, begin, new_ascent
from wfopt_mdao.optimization.local.limits import STIFFNESS, limits_of
from wfopt_mdao.optimization.local.polish import LocalSearch
from wfopt_mdao.optimization.result import ITERATION_LIMIT, NO_GAIN, TIME_LIMIT
from wfopt_mdao.optimization.runtime.clock import Clock
from wfopt_mdao.optimization.study import Design, Study

_TOLERANCE = 1e-5  # of one turbine's energy, gained in five steps
_MOST_EVALUATIONS = 300.0
_STIFFENED = 100.0  # times the penalties, where the first ones leave a constraint broken


def climb(local: LocalSearch, design: Design, clock: Clock) -> Design:
    """The boundary holds, and the other constraints are penalties. The network keeps its topology."""
    began, study, rules = perf_counter(), local.study, local.rules
    design = study.wired(design)
    if study.case.moves_substations:  # here the turbines give way to the substations
        rules = Rules(with_substations(study.case, design.substations))
    origin, unit = rules.boundary.border.origin, study.unit(design) * study.objective.per_wh(study, design)
    soft = limits_of(rules, study.case.turbine.diameter)._replace(spacing=rules.spacing)
    run, evaluations = new_ascent(soft, len(design)), 0
    for factor in (1.0, _STIFFENED):
        limits = soft._replace(stiffness=factor * soft.stiffness)
        begin(limits, run, design.points - origin)
        going, first = True, evaluations
        while going:
            value, run.gradient[:] = _penalized(
                study, design.moved(run.trial[: len(design)] + origin), unit, factor
            )
            going = advance(limits, run, value, _TOLERANCE, _MOST_EVALUATIONS, -math.inf)
            going, evaluations = going and not clock.is_over, evaluations + 1
            clock.report(1.0, "polishing")
        design = design.moved(run.points + origin)
        if (rules.feasible(design.points) and study.is_feasible(design)) or clock.is_over:
            break
    message = ITERATION_LIMIT if evaluations - first >= _MOST_EVALUATIONS else NO_GAIN
    local.incumbent.record(
        design,
        began,
        method="lbfgs",
        evaluations=evaluations,
        message=TIME_LIMIT if clock.is_over else message,
    )
    return design


def _penalized(study: Study, design: Design, unit: float, factor: float) -> tuple[float, Array]:
    """In one unwaked turbine's energy, with its gradient."""
    value, slopes = study.objective.smooth(study, design)
    value, gradient = value / unit, slopes["points"] / unit
    for each in study.beyond_geometry:
        if (rows := np.flatnonzero(each.broken(study, design))).size:
            excess, slopes = each.smooth(study, design, rows)
            pull = factor * STIFFNESS / each.scale**2 * (excess if each.is_equality else excess.clip(0))
            value = value - float(pull @ excess) / 2
            gradient = gradient - np.tensordot(pull, slopes["points"], 1)
    return float(value), gradient
