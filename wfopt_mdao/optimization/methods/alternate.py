"""What gradient stages cannot do, in turn with them: move substations, flip hub heights, schedule yaw."""

import math
from dataclasses import replace
from time import monotonic, perf_counter

from wfopt_mdao.arrays import Array
from wfopt_mdao.geometry.spacing import closest_pairs
from wfopt_mdao.optimization.local.placements import placement_of
from wfopt_mdao.optimization.local.polish import LocalSearch
from wfopt_mdao.optimization.methods.flips import flip
from wfopt_mdao.optimization.methods.yaw import optimize_yaw
from wfopt_mdao.optimization.runtime.clock import Clock
from wfopt_mdao.optimization.study import Incumbent

_LEAST_GAIN = 2e-5  # of the score, for a round to be worth another
_MOST_ROUNDS = 12
_NEIGHBOURS = 3  # pairs for each turbine


def alternate(local: LocalSearch, clock: Clock) -> list[str]:
    """Improve the best design in rounds until one stops paying, and return notes.

    A round is a gradient stage with the yaw schedule held, then flips of hub heights, then a new schedule.
    The first round has no gradient stage, since the method has just run one.
    """
    incumbent, study = local.incumbent, local.study
    local.move_substations(incumbent.design, clock)
    heights, yaw = bool(study.farm(incumbent.design).bounds.free.size), "yaw" in study.case.optimize.variables
    if not heights and not yaw:
        return []
    staged = heights or placement_of(study, incumbent.design).moves
    for done in range(_MOST_ROUNDS):
        if clock.is_over:
            return []
        start = 1 - 0.5**done  # each round is half the rest
        own = clock.showing(start, (1 + start) / 2 if staged else 1.0)
        before = study.value(incumbent.design)
        if done:
            local.polish(incumbent.design, (), own.part(0.5).showing(0.0, 0.0, f"round {done + 1}"))
        if heights:
            own.report(0.0, "flipping hub heights")
            _flip_heights(incumbent, own.part(0.5) if yaw else own)
        if yaw:
            _schedule_yaw(incumbent, own)
        if not staged or study.value(incumbent.design) - before <= _LEAST_GAIN * abs(before):
            return []
    return [f"the variables took {_MOST_ROUNDS} turns each, the most allowed, and the last still gained"]


def _flip_heights(incumbent: Incumbent, clock: Clock) -> None:
    began, study, design = perf_counter(), incumbent.study, incumbent.design
    count, is_limited = len(design), bool(study.beyond_geometry) and incumbent.is_feasible

    def score(heights: Array) -> float:
        trial = replace(design, heights=heights)
        return -math.inf if is_limited and not study.is_feasible(trial) else study.value(trial)

    neighbours = closest_pairs(design.points, min(_NEIGHBOURS * count, count * (count - 1) // 2))
    heights, scored = flip(score, design.heights, study.farm(design).bounds, neighbours, clock)
    incumbent.offer_step(replace(design, heights=heights), "flips", "hub_height", scored, began, clock)


def _schedule_yaw(incumbent: Incumbent, clock: Clock) -> None:
    began, evaluations, design = perf_counter(), 0, incumbent.design
    farm = incumbent.study.farm(design)
    # A top hat's overlap gives the gradients. Its own edges, which decide the score, then get a search too.
    for flow in dict.fromkeys([farm.smooth_flow, farm.flow]):
        left = clock.left * (1.0 if flow is farm.flow else 0.5)
        found = optimize_yaw(
            flow,
            *design.xy,
            design.heights,
            farm.case.optimize.yaw_bounds,
            start=design.schedule,
            deadline=monotonic() + left if math.isfinite(left) else None,
            progress=lambda share: clock.report(share, "steering wakes"),
        )
        design, evaluations = replace(design, schedule=found.angles), evaluations + found.evaluations
    incumbent.offer_step(design, "serial refine", "yaw", evaluations, began, clock)
