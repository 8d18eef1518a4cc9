"""Choose the turbines among candidate points: densities, rounding, moves, and any release."""

import math
from copy import copy
from time import perf_counter

import numpy as np
from scipy.spatial import KDTree

from wfopt_mdao.geometry.placing.spots import spread
from wfopt_mdao.optimization.local.placements import HELD
from wfopt_mdao.optimization.methods.search.finish import finish
from wfopt_mdao.optimization.methods.stages import run_stages
from wfopt_mdao.optimization.methods.topology.candidates import candidate_points
from wfopt_mdao.optimization.methods.topology.chooser import Goal
from wfopt_mdao.optimization.methods.topology.densities import choose_solver
from wfopt_mdao.optimization.methods.topology.descent import TRIALS
from wfopt_mdao.optimization.methods.topology.selection import Selection
from wfopt_mdao.optimization.result import GWH
from wfopt_mdao.optimization.runtime.clock import Clock
from wfopt_mdao.optimization.runtime.job import Job
from wfopt_mdao.optimization.study import Design
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.topology import TopologySettings
from wfopt_mdao.plant.validation import InputError

# The share that each step gets of the time that is left when it begins.
_BEFORE_RELEASE, _BEFORE_SEARCH = 0.6, 0.4
_DENSITIES, _COUNT, _SWEEP = 0.2, 0.7, 0.6
_DESCENT = (0.04, 0.3)  # least and most


def place_turbines(job: Job) -> None:
    case, settings = job.case, job.case.optimize.topology or TopologySettings()
    _refuse_mixed(case)
    points = candidate_points(case, job.notes)
    least, most = settings.count_bounds(case.count, len(points))
    if least > len(points):
        raise InputError(
            f"topology: {least} turbines need more than the {len(points)} candidates on the site"
        )
    is_plain = job.study.objective.is_energy and not job.study.beyond_geometry  # the densities know no more
    solver = choose_solver(settings.solver, len(points)) if is_plain or settings.solver != "auto" else "none"
    job.details["candidates"] = len(points)
    job.report(0.0, f"working out the wakes among {len(points):,} candidates")
    selection = Selection(job, settings, points, Goal(least, most))
    clock = job.clock.part(_BEFORE_RELEASE if is_plain else _BEFORE_SEARCH) if settings.release else job.clock
    first, choices = selection.begin(clock), selection.choices
    if choices.best:
        _select(selection, solver, clock)
        best = choices.incumbent.design
        job.details |= {"count": len(best), "candidates_aep_gwh": choices.aep(choices.best) / GWH}
    else:
        job.notes.append(f"only {len(first)} turbines were fitted on the candidates, and {least} are needed")
        room = KDTree(points[first]).query(points)[0]
        best = job.design(np.vstack([points[first], spread(points, room, least - len(first))]), HELD)
        job.initial = job.initial if len(job.initial) else best.points
        job.incumbent.offer(best)
    if selection.failures:
        job.notes.append(f"{len(selection.failures)} annealing chains failed: {selection.failures[0]}")
    if settings.release:
        _release(selection, best.moved(best.points), is_plain)
        return
    if {*case.optimize.variables} <= {"position", "substation"}:  # else the case's optimizer is yet to run
        job.optimizer = job.details.get("ramp", {}).get("solver", "annealing")
    if case.layout and not choices.given_members():
        job.notes.append("the given layout does not lie on the candidates, so the result may yield less")


def _select(selection: Selection, solver: str, clock: Clock) -> None:
    job, settings, choices = selection.job, selection.settings, selection.choices
    if solver != "none" and "ramp" not in job.details and not clock.is_over:
        selection.relax(
            solver, clock.part(_DENSITIES) if settings.improve is True or settings.sweep else clock
        )
    if not job.study.objective.is_energy and not job.state.get("count chosen"):
        selection.choose_count(clock.part(_COUNT))
        job.state["count chosen"] = True
    if settings.sweep and "sweep" not in job.details:
        selection.sweep(clock.part(_SWEEP) if settings.improve is True else clock)
    if settings.improve:
        began, best = perf_counter(), choices.incumbent.design
        job.study.farm(best).flow.energy(*best.xy)
        two_passes = 2 * TRIALS * (perf_counter() - began)
        selection.anneal(clock.part(1 - np.clip(two_passes / max(clock.left, 1e-9), *_DESCENT)))
        selection.descend(clock)
    if settings.sweep:
        selection.complete_curve()


def _release(selection: Selection, best: Design, is_plain: bool) -> None:
    """Polish the positions, with the count held. A given layout that is legal and better is kept."""
    job, given = selection.job, selection.choices.given
    if job.case.optimize.stages is not None:
        run_stages(job, job.local.mend(best)[0])
    elif not is_plain and 0 < job.clock.left < math.inf:
        from wfopt_mdao.optimization.methods.search.rounds import search_from

        # The candidates' costs leave out the links between turbines, and the ground between candidates.
        chosen = copy(job)
        chosen.state = {}
        search_from(chosen, best, best.points)
        job.optimizer = chosen.optimizer
    else:
        finish(job, [job.local.mend(best)[0]], job.clock)
    if selection.least <= len(given) <= selection.most and job.study.is_feasible(
        design := job.study.design(given)
    ):
        job.incumbent.first = None  # so that it is judged on its final network too
        job.incumbent.offer(design)


def _refuse_mixed(case: Case) -> None:
    fleet, own = case.fleet, slice(case.count)
    alike = len(set(fleet.turbines[own])) == 1 and np.ptp(fleet.hub_heights[own]) == 0
    if not alike or fleet.yaw[own].any() or not fleet.running[own].all():
        raise InputError(
            "topology places turbines that are all alike, running and not yawed, and the layout's are not: "
            "give a count in its place, and list any turbines that stay under fixed"
        )
