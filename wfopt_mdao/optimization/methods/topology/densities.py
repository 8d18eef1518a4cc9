"""Pollini's relaxed problem, solved with a rising penalty (section 3)."""

import math
from dataclasses import dataclass

import numpy as np
import openmdao.api as om

from wfopt_mdao.arrays import Array
from wfopt_mdao.flow.candidates.model import MOST_KEPT, CandidateFlow
from wfopt_mdao.geometry.spacing import Pairs
from wfopt_mdao.groups.topology import TopologyGroup
from wfopt_mdao.optimization.drivers.mma import MmaDriver
from wfopt_mdao.optimization.drivers.slsqp import SlsqpDriver
from wfopt_mdao.optimization.runtime.clock import UNLIMITED, Clock
from wfopt_mdao.plant.topology import TopologySettings
from wfopt_mdao.plant.validation import InputError

# Counts of candidates. SLSQP's step is cubic in the count, and cannot be interrupted.
_MOST_FOR_AUTO, _MOST = 3000, {"mma": MOST_KEPT, "sqp": 1500}
_MOST_RESTARTS = 5
_STEPS = 10  # iterations at each penalty
_LAST_STAGE = {"mma": 800, "sqp": 100}
_MOVE_LIMIT, _SETTLED, _UNMOVED, _CRISP = 0.1, 1e-4, 1e-9, 0.05  # of a density
_LEAST_LAST_PENALTY = 3.0  # from which crisp densities end the continuation
_SLACK = 0.25  # of the count: equal bounds stay two inequalities, and still round to the count
_MOST_ENTRIES = 2_000_000  # of the pairs' Jacobian, which the drivers hold dense


@dataclass(frozen=True, eq=False)
class Relaxed:
    densities: Array
    penalty: float  # the last
    evaluations: int
    crisp: bool  # whether all came near 0 or 1 in time


def choose_solver(name: str, candidates: int) -> str:
    """`auto` is MMA, or `none` where there are too many candidates."""
    if name == "auto":
        return "mma" if candidates <= _MOST_FOR_AUTO else "none"
    if name != "none" and candidates > _MOST[name]:
        raise InputError(
            f"topology: the solver {name} takes at most {_MOST[name]:,} candidates, and there are "
            f"{candidates:,}: use fewer, or leave the solver out"
        )
    return name


def solve_densities(
    flow: CandidateFlow,
    pairs: Pairs,
    bounds: tuple[int, int],
    solver: str,
    settings: TopologySettings,
    clock: Clock = UNLIMITED,
) -> Relaxed:
    """The densities for a count within `bounds`, that keep `pairs` apart."""
    size, penalties = len(flow.points), settings.penalties
    driver = SlsqpDriver() if solver == "sqp" else MmaDriver(move_limit=_MOVE_LIMIT, tol=_UNMOVED)
    problem = om.Problem(
        TopologyGroup(flow=flow, pairs=pairs, law=settings.interpolation), driver, reports=False
    )
    model = problem.model
    model.add_design_var("densities", lower=0.0, upper=1.0)
    model.add_objective("AEP_farm", ref=-flow.unit)
    model.add_constraint("turbine_count", lower=bounds[0] - _SLACK, upper=bounds[1] + _SLACK, linear=True)
    if 0 < len(pairs) * size <= _MOST_ENTRIES:
        model.add_constraint("pair_densities", upper=1.0, linear=True)
    elif len(pairs):
        model.add_constraint("pair_densities_ks", upper=1.0)
    problem.setup(mode="rev")
    problem["densities"] = settings.initial_density or min(math.sqrt(math.prod(bounds)) / size, 0.5)
    problem["ramp_penalty"] = penalties[0]
    stage, iterates, before, is_settled = 0, 0, problem["densities"].copy(), False

    def monitor() -> bool:
        """MMA keeps its asymptotes as the penalty rises.

        SLSQP's curvature would mislead it, so it starts anew.
        """
        nonlocal stage, iterates, before, is_settled
        clock.report(stage / len(penalties), f"densities at penalty {penalties[stage]:g}")
        is_last, iterates = stage == len(penalties) - 1, iterates + 1
        is_still = iterates > 1 and np.abs(problem["densities"] - before).max() < _SETTLED
        before = problem["densities"].copy()
        is_settled = solver == "mma" and is_still and (is_last or penalties[stage] >= _LEAST_LAST_PENALTY)
        if solver == "mma" and not is_last and iterates % _STEPS == 0:
            stage += 1
            problem["ramp_penalty"] = penalties[stage]
        return clock.is_over or is_settled

    evaluations, restarts, driver.options["monitor"] = 0, 0, monitor
    while True:
        is_last = solver == "mma" or stage == len(penalties) - 1
        driver.options["maxiter"] = (
            _LAST_STAGE[solver] + _STEPS * len(penalties) * (solver == "mma") if is_last else _STEPS
        )
        has_failed = not problem.run_driver().success and driver.iter_count < driver.options["maxiter"]
        problem["densities"] = densities = np.clip(np.nan_to_num(problem["densities"]), 0, 1)
        evaluations += driver.iter_count
        late = clock.is_over  # on many candidates the densities start near 0, and may still be
        crisp = not late and bool(np.minimum(densities, 1 - densities).max() <= _CRISP)
        if solver == "sqp" and is_last and has_failed and not (late or crisp) and restarts < _MOST_RESTARTS:
            restarts += 1  # its subproblem can break down on the curvature that it has gathered
            continue
        if is_last or late or (crisp and penalties[stage] >= _LEAST_LAST_PENALTY):
            return Relaxed(densities, penalties[stage], evaluations, crisp)
        stage += 1
        problem["ramp_penalty"] = penalties[stage]
