"""From the frozen-thrust flow back to the user's: the search's last layouts are polished and judged there."""

import math
from time import perf_counter

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.optimization.job import Job
from wfopt_mdao.optimization.polish import Polisher
from wfopt_mdao.optimization.result import ITERATION_LIMIT, NO_GAIN, TIME_LIMIT, StageRecord
from wfopt_mdao.optimization.search.ascent import advance, begin, new_ascent
from wfopt_mdao.optimization.search.searcher import ground_of
from wfopt_mdao.plant.validation import Array

# Beyond this the general optimizers' steps cost far more than the flow, and `auto` leaves them out.
MOST_FOR_OPTIMIZER = 120
_POLISHED = 3  # layouts, at most
_TOLERANCE = 1e-5  # of one turbine's energy, gained in five steps
_MOST_EVALUATIONS = 300.0
_STIFFENED = 100.0


def matched(points: Array, initial: Array) -> Array:
    """The points in the order that moves the turbines least, so that each name stays near its place."""
    return points[linear_sum_assignment(cdist(initial, points, "sqeuclidean"))[1]]


def finish(job: Job, polisher: Polisher, layouts: list[Array], deadline: float) -> None:
    """Polish the best of `layouts` on the case's own model, and end with the exact stage."""
    own_optimizer = job.automatic and job.case.count > MOST_FOR_OPTIMIZER
    until = deadline if own_optimizer else (perf_counter() + deadline) / 2
    settled = [polisher.rules.settle(matched(points, job.initial)) for points in layouts]
    for points in sorted(settled, key=polisher.aep_gwh, reverse=True)[:_POLISHED]:
        polisher.offer(points)
        if perf_counter() < until:
            polisher.mend(climb(job, polisher, points, until), until)
    if not own_optimizer:
        polisher.heights = polisher.height_bounds.nudged(polisher.heights, job.rng)
        polisher.polish(polisher.best, (), deadline, lambda _, label: job.report(1.0, "the exact stage"))
    if {record.method for record in polisher.records} == {"lbfgs"}:
        job.optimizer = "lbfgs"


def climb(job: Job, polisher: Polisher, points: Array, deadline: float = math.inf) -> Array:
    """Projected L-BFGS on the case's model. Pairs left too close are then parted by a stiffer penalty."""
    began, case, rules = perf_counter(), polisher.smooth_case, polisher.rules
    flow = polisher.flow if case is polisher.case else FarmFlow(case)
    origin, unit = rules.boundary.border.origin, flow.free_energy(*points.T).aep / case.count or 1.0
    soft = ground_of(rules, case.turbine.diameter)._replace(spacing=rules.spacing)
    run, evaluations = new_ascent(soft, case.count), 0
    for ground in (soft, soft._replace(stiffness=_STIFFENED * soft.stiffness)):
        begin(ground, run, points - origin)
        going, first = True, evaluations
        while going:
            x, y = (run.trial[: case.count] + origin).T
            energy = flow.energy(x, y, polisher.heights, polisher.schedule, gradient=True)
            run.gradient[:] = np.column_stack([energy.gradient["x"], energy.gradient["y"]]) / unit
            going = advance(ground, run, energy.aep / unit, _TOLERANCE, _MOST_EVALUATIONS, -math.inf)
            going, evaluations = going and perf_counter() < deadline, evaluations + 1
            job.report(1.0, "polishing")
        points = run.points + origin
        if rules.feasible(points) or perf_counter() >= deadline:
            break
    message = ITERATION_LIMIT if evaluations - first >= _MOST_EVALUATIONS else NO_GAIN
    record = StageRecord(
        method="lbfgs",
        wec=1.0,
        relax=0.0,
        boundary="exact",
        aep_gwh=polisher.aep_gwh(points),
        evaluations=evaluations,
        seconds=perf_counter() - began,
        converged=False,
        message=TIME_LIMIT if perf_counter() >= deadline else message,
    )
    polisher.records.append(record)
    return points
