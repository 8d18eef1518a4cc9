"""From the frozen-thrust flow back to the user's: the search's last layouts are polished and judged there."""

import math
from collections.abc import Callable
from time import perf_counter

import numpy as np
from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.optimization.cable_rules import with_substations
from wfopt_mdao.optimization.job import Job
from wfopt_mdao.optimization.polish import Polisher
from wfopt_mdao.optimization.result import GWH, ITERATION_LIMIT, NO_GAIN, TIME_LIMIT, StageRecord
from wfopt_mdao.optimization.rules import Rules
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
    for points in sorted(settled, key=polisher.score, reverse=True)[:_POLISHED]:
        polisher.offer(points)
        if perf_counter() < until:
            polisher.mend(climb(job, polisher, points, until), until)
    polisher.move_substations(deadline)
    if not own_optimizer:
        polisher.heights = polisher.height_bounds.nudged(polisher.heights, job.rng)
        polisher.polish(polisher.best, (), deadline, lambda _, label: job.report(1.0, "the exact stage"))
    if {record.method for record in polisher.records} - {"jumps"} == {"lbfgs"}:
        job.optimizer = "lbfgs"


def climb(job: Job, polisher: Polisher, points: Array, deadline: float = math.inf) -> Array:
    """Projected L-BFGS on the case's model. Pairs left too close are then parted by a stiffer penalty."""
    began, case, rules = perf_counter(), polisher.smooth_case, polisher.rules
    if polisher.costing and polisher.costing.free:  # here the turbines give way to the substations
        rules = Rules(with_substations(case, polisher.costing.seats(points)))
    origin, objective = rules.boundary.border.origin, _objective(polisher, points)
    soft = ground_of(rules, case.turbine.diameter)._replace(spacing=rules.spacing)
    run, evaluations = new_ascent(soft, case.count), 0
    for ground in (soft, soft._replace(stiffness=_STIFFENED * soft.stiffness)):
        begin(ground, run, points - origin)
        going, first = True, evaluations
        while going:
            value, run.gradient[:] = objective(run.trial[: case.count] + origin)
            going = advance(ground, run, value, _TOLERANCE, _MOST_EVALUATIONS, -math.inf)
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
        **polisher.figures(points),
        evaluations=evaluations,
        seconds=perf_counter() - began,
        converged=False,
        message=TIME_LIMIT if perf_counter() >= deadline else message,
    )
    polisher.records.append(record)
    return points


def _objective(polisher: Polisher, start: Array) -> Callable[[Array], tuple[float, Array]]:
    """The AEP, or the LCOE on the network of `start`, in one unwaked turbine's energy; and its gradient."""
    case, costing, network = polisher.smooth_case, polisher.costing, polisher.network(start)
    flow = polisher.flow if case is polisher.case else FarmFlow(case)
    unit = flow.free_energy(*start.T).aep / case.count or 1.0
    if costing:
        unit *= costing.appraise(start, polisher.heights, GWH * polisher.aep_gwh(start)).cost.d_aep

    def objective(points: Array) -> tuple[float, Array]:
        x, y = points.T.copy()
        energy = flow.energy(x, y, polisher.heights, polisher.schedule, gradient=True)
        value, slopes = energy.aep, np.column_stack([energy.gradient["x"], energy.gradient["y"]])
        if costing:
            appraiser = costing.appraiser
            found = appraiser.appraise(points, polisher.heights, value, network and network.moved(points))
            value = found.lcoe_per_mwh
            slopes = found.cost.d_aep * slopes + appraiser.gradient(points, found)[: len(points)]
        return value / unit, slopes / unit

    return objective
