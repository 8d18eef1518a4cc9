"""Choose the turbines among candidate points: densities, rounding, moves, and any release."""

import math
from copy import copy
from dataclasses import replace
from time import perf_counter

import numpy as np
from scipy.spatial import KDTree

from wfopt_mdao.optimization.deadlines import after
from wfopt_mdao.optimization.job import Job
from wfopt_mdao.optimization.result import GWH
from wfopt_mdao.optimization.rules import Rules
from wfopt_mdao.optimization.search.finish import finish
from wfopt_mdao.optimization.spots import spread
from wfopt_mdao.optimization.stages.run import run_stages
from wfopt_mdao.optimization.topology.candidates import candidate_points
from wfopt_mdao.optimization.topology.chooser import Goal
from wfopt_mdao.optimization.topology.densities import choose_solver
from wfopt_mdao.optimization.topology.descent import TRIALS
from wfopt_mdao.optimization.topology.selection import Selection
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.topology import TopologySettings
from wfopt_mdao.plant.validation import Array, InputError

# The share that each step gets of the time that is left when it begins.
_BEFORE_RELEASE, _BEFORE_SEARCH = 0.6, 0.4
_DENSITIES, _COUNT, _SWEEP = 0.2, 0.7, 0.6
_DESCENT = (0.04, 0.3)  # least and most


def place_turbines(job: Job, cost: Array | float = 0.0) -> None:
    """`cost` is taken from the energy for each turbine: Wh a year, on each of `candidate_points`."""
    case, settings = job.case, job.case.optimize.topology or TopologySettings()
    _refuse_mixed(case)
    points = candidate_points(case, job.notes)
    least, most = settings.count_bounds(case.count, len(points))
    if least > len(points):
        raise InputError(
            f"topology: {least} turbines need more than the {len(points)} candidates on the site"
        )
    by_cost = case.optimize.objective == "lcoe"  # which the densities know nothing of
    solver = "none" if by_cost and settings.solver == "auto" else choose_solver(settings.solver, len(points))
    job.details["candidates"] = len(points)
    job.report(0.0, f"working out the wakes among {len(points):,} candidates")
    selection = Selection(job, _pinned(case), settings, points, Goal(least, most, cost))
    share = _BEFORE_SEARCH if by_cost else _BEFORE_RELEASE
    deadline = after(share, job.deadline) if settings.release else job.deadline
    first, choices = selection.begin(deadline), selection.choices
    if choices.best:
        _select(selection, solver, deadline)
        best = points[choices.best]
        job.details |= {"count": len(best), "candidates_aep_gwh": choices.aep(choices.best) / GWH}
    else:
        job.notes.append(f"only {len(first)} turbines were fitted on the candidates, and {least} are needed")
        room = KDTree(points[first]).query(points)[0]
        best = np.vstack([points[first], spread(points, room, least - len(first))])
        choices.hand_over(best)
    if selection.failures:
        job.notes.append(f"{len(selection.failures)} annealing chains failed: {selection.failures[0]}")
    if settings.release:
        _release(selection, best)
        return
    if {*case.optimize.variables} <= {"position", "substation"}:  # else the case's optimizer is yet to run
        job.optimizer = job.details.get("ramp", {}).get("solver", "annealing")
    if case.layout and not choices.given_members():
        job.notes.append("the given layout does not lie on the candidates, so the result may yield less")


def _select(selection: Selection, solver: str, deadline: float) -> None:
    job, settings, choices = selection.job, selection.settings, selection.choices
    if solver != "none" and "ramp" not in job.details and perf_counter() < deadline:
        timed = settings.improve is True or settings.sweep
        selection.relax(solver, after(_DENSITIES, deadline) if timed else deadline)
    if job.case.optimize.objective == "lcoe" and not job.state.get("count chosen"):
        selection.choose_count(after(_COUNT, deadline))
        job.state["count chosen"] = True
    if settings.sweep and "sweep" not in job.details:
        selection.sweep(after(_SWEEP, deadline) if settings.improve is True else deadline)
    if settings.improve:
        began = perf_counter()
        choices.aep(choices.best)
        two_passes, left = 2 * TRIALS * (perf_counter() - began), deadline - began
        selection.anneal(after(1 - np.clip(two_passes / max(left, 1e-9), *_DESCENT), deadline))
        selection.descend(deadline)
    if settings.sweep:
        selection.complete_curve()


def _release(selection: Selection, best: Array) -> None:
    """Polish the positions, with the count held. A given layout that is legal and better is kept."""
    job, choices = selection.job, selection.choices
    polisher = choices.hand_over(best, job.case)
    if job.case.optimize.stages is None:
        chosen = copy(job)  # as if it had always had this count
        chosen.case, chosen.initial = polisher.case, polisher.best
        if polisher.costing and perf_counter() < job.deadline < math.inf:
            from wfopt_mdao.optimization.search.run import search_with

            # The candidates' costs leave out the links between turbines, and the seabed between candidates.
            chosen.state = {}
            search_with(chosen, polisher)
        else:
            finish(chosen, polisher, [polisher.best], job.deadline)
        job.optimizer = chosen.optimizer
    else:
        run_stages(job, polisher, polisher.best)
    given = choices.given
    if selection.least <= len(given) <= selection.most and Rules(job.case).feasible(given):
        choices.keep_given(polisher)


def _pinned(case: Case) -> Case:
    """The case in which heights and yaw, where they are free, take their turns without moving a turbine."""
    others = tuple(name for name in case.optimize.variables if name != "position")
    return replace(case, optimize=replace(case.optimize, variables=others, topology=None)) if others else case


def _refuse_mixed(case: Case) -> None:
    fleet, own = case.fleet, slice(case.count)
    alike = len(set(fleet.turbines[own])) == 1 and np.ptp(fleet.hub_heights[own]) == 0
    if not alike or fleet.yaw[own].any() or not fleet.running[own].all():
        raise InputError(
            "topology places turbines that are all alike, running and not yawed, and the layout's are not: "
            "give a count in its place, and list any turbines that stay under fixed"
        )
