"""Pollini's relaxed problem, solved with a rising penalty (section 3)."""

import math
from dataclasses import dataclass
from importlib.util import find_spec

import numpy as np
import openmdao.api as om

from wfopt_mdao.extras import require
from wfopt_mdao.flow.candidates.model import MOST_KEPT, CandidateFlow
from wfopt_mdao.geometry.spacing import Pairs
from wfopt_mdao.groups.topology import TopologyGroup
from wfopt_mdao.optimization.drivers.mma import MmaDriver
from wfopt_mdao.optimization.drivers.slsqp import SlsqpDriver
from wfopt_mdao.optimization.runtime.clock import UNLIMITED, Clock
from wfopt_mdao.plant.topology import TopologySettings
from wfopt_mdao.plant.validation import Array, InputError

# Counts of candidates: up to which `auto` takes a solver, and beyond which it is refused. SLSQP's step is
# cubic in the count, and cannot be interrupted.
_REACH = {"mma": (3000, MOST_KEPT), "sqp": (300, 1500)}
_STEPS = {"mma": 40, "sqp": 10}  # at each penalty; MMA counts evaluations, and SQP iterations
_LAST_STAGE = 10  # times as many
_FIRST_STEP, _SETTLED, _CRISP = 0.1, 1e-4, 0.05  # of a density
_LEAST_LAST_PENALTY = 3.0  # from which crisp densities end the continuation
_SLACK = 0.25  # of the count: equal bounds stay two inequalities, and still round to the count
_MOST_ENTRIES = 2_000_000  # of the pairs' Jacobian, which SLSQP holds dense


@dataclass(frozen=True, eq=False)
class Relaxed:
    densities: Array
    penalty: float  # the last
    evaluations: int
    crisp: bool  # whether all came near 0 or 1 in time


def choose_solver(name: str, candidates: int) -> str:
    """`auto` is MMA where it is installed, else SQP, and `none` where there are too many candidates."""
    if name == "auto":
        installed = ("mma", "sqp") if find_spec("nlopt") else ("sqp",)
        return next((solver for solver in installed if candidates <= _REACH[solver][0]), "none")
    if name == "mma":
        require("nlopt", "mma")
    if name != "none" and candidates > _REACH[name][1]:
        raise InputError(
            f"topology: the solver {name} takes at most {_REACH[name][1]:,} candidates, and there are "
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
    driver = SlsqpDriver() if solver == "sqp" else MmaDriver(first_step=_FIRST_STEP, tol=_SETTLED)
    problem = om.Problem(TopologyGroup(flow=flow, pairs=pairs), driver, reports=False)
    model = problem.model
    model.add_design_var("densities", lower=0.0, upper=1.0)
    model.add_objective("AEP_farm", ref=-flow.unit)
    model.add_constraint("turbine_count", lower=bounds[0] - _SLACK, upper=bounds[1] + _SLACK, linear=True)
    # NLopt's MMA solves a dual with a variable for each row, which takes seconds for hundreds of pairs.
    if solver == "sqp" and 0 < len(pairs) * size <= _MOST_ENTRIES:
        model.add_constraint("pair_densities", upper=1.0, linear=True)
    elif len(pairs):
        model.add_constraint("pair_densities_ks", upper=1.0)
    problem.setup(mode="rev")
    problem["densities"] = settings.initial_density or min(math.sqrt(math.prod(bounds)) / size, 0.5)
    evaluations = 0

    def monitor() -> bool:
        clock.report(stage / len(penalties), f"densities at penalty {penalty:g}")
        return clock.is_over

    for stage, penalty in enumerate(penalties):
        steps = _STEPS[solver] * (_LAST_STAGE if stage == len(penalties) - 1 else 1)
        driver.options.update({"maxiter": steps, "monitor": monitor})
        problem["ramp_penalty"] = penalty
        problem.run_driver()
        problem["densities"] = densities = np.clip(np.nan_to_num(problem["densities"]), 0, 1)
        evaluations += driver.iter_count
        late = clock.is_over  # on many candidates the densities start near 0, and may still be
        crisp = not late and bool(np.minimum(densities, 1 - densities).max() <= _CRISP)
        if (crisp and penalty >= _LEAST_LAST_PENALTY) or late:
            break
    return Relaxed(densities, penalty, evaluations, crisp)
