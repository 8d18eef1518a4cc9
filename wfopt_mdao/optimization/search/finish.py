"""From the frozen-thrust flow back to the user's: the search's last layouts are polished and judged there."""

import math
from collections.abc import Callable
from time import perf_counter

import numpy as np

from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.optimization.assignment import kinds_of, swapped
from wfopt_mdao.optimization.cable_rules import with_substations
from wfopt_mdao.optimization.deadlines import after
from wfopt_mdao.optimization.job import Job
from wfopt_mdao.optimization.result import GWH, ITERATION_LIMIT, NO_GAIN, TIME_LIMIT
from wfopt_mdao.optimization.rules import Rules
from wfopt_mdao.optimization.search.ascent import advance, begin, new_ascent
from wfopt_mdao.optimization.search.constraints import constraints_of
from wfopt_mdao.optimization.stages.polish import Polisher
from wfopt_mdao.plant.validation import Array

# Beyond this the general optimizers' steps cost far more than the flow, and `auto` leaves them out.
MOST_FOR_OPTIMIZER = 120
_POLISHED = 3  # layouts, at most
_MOST_TURNS = 4  # of swapping and climbing
_TOLERANCE = 1e-5  # of one turbine's energy, gained in five steps
_MOST_EVALUATIONS = 300.0
_STIFFENED = 100.0  # times the spacing penalty, where pairs are left too close


def finish(job: Job, polisher: Polisher, layouts: list[Array], deadline: float) -> None:
    """Polish the best of `layouts` on the case's own model, and end with the exact stage."""
    own_optimizer = job.automatic and job.case.count > MOST_FOR_OPTIMIZER
    until = deadline if own_optimizer else after(0.5, deadline)
    settled = sorted(map(polisher.rules.settle, layouts), key=polisher.score, reverse=True)
    # The cheaper model cannot rank the layouts of unlike turbines, so each of those gets its turn.
    for points in settled if kinds_of(job.case).any() else settled[:_POLISHED]:
        polisher.offer(points)
        _swap_and_climb(job, polisher, points, until)
    polisher.move_substations(deadline)
    if not own_optimizer:
        polisher.heights = polisher.height_bounds.nudged(polisher.heights, job.rng)
        polisher.polish(polisher.best, (), deadline, lambda _, label: job.report(1.0, "the exact stage"))
    if {record.method for record in polisher.records} - {"jumps"} == {"lbfgs"}:
        job.optimizer = "lbfgs"


def _swap_and_climb(job: Job, polisher: Polisher, points: Array, deadline: float) -> None:
    """In turn, until no two turbines gain by trading places."""
    kinds = kinds_of(job.case)
    for turn in range(_MOST_TURNS):
        halfway = after(0.5, deadline)
        order = swapped(polisher, points, job.initial, halfway, lambda: job.report(1.0, "swapping turbines"))
        if traded := bool(np.any(kinds[order] != kinds)):
            polisher.offer(points := points[order])
        if (turn and not traded) or perf_counter() >= deadline:
            return
        points = polisher.mend(climb(job, polisher, points, deadline), deadline)[0]


def climb(job: Job, polisher: Polisher, points: Array, deadline: float = math.inf) -> Array:
    """Projected L-BFGS on the case's model. Pairs left too close are then parted by a stiffer penalty."""
    began, case, rules = perf_counter(), polisher.smooth_case, polisher.rules
    if polisher.costing and polisher.costing.free:  # here the turbines give way to the substations
        rules = Rules(with_substations(case, polisher.costing.substations_among(points)))
    origin, objective = rules.boundary.border.origin, _objective(polisher, points)
    soft = constraints_of(rules, case.turbine.diameter)._replace(spacing=rules.spacing)
    run, evaluations = new_ascent(soft, case.count), 0
    for limits in (soft, soft._replace(stiffness=_STIFFENED * soft.stiffness)):
        begin(limits, run, points - origin)
        going, first = True, evaluations
        while going:
            value, run.gradient[:] = objective(run.trial[: case.count] + origin)
            going = advance(limits, run, value, _TOLERANCE, _MOST_EVALUATIONS, -math.inf)
            going, evaluations = going and perf_counter() < deadline, evaluations + 1
            job.report(1.0, "polishing")
        points = run.points + origin
        if rules.feasible(points) or perf_counter() >= deadline:
            break
    message = ITERATION_LIMIT if evaluations - first >= _MOST_EVALUATIONS else NO_GAIN
    message = TIME_LIMIT if perf_counter() >= deadline else message
    polisher.record(points, began, method="lbfgs", evaluations=evaluations, message=message)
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
