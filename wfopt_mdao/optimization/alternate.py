"""What gradient stages cannot do, in turn with them: move substations, flip hub heights, schedule yaw."""

import math
from collections.abc import Callable
from time import monotonic, perf_counter

from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.optimization.deadlines import after
from wfopt_mdao.optimization.heights import flip
from wfopt_mdao.optimization.progress import Report
from wfopt_mdao.optimization.stages.pairs import closest_pairs
from wfopt_mdao.optimization.tracker import DesignTracker
from wfopt_mdao.optimization.yaw import optimize_yaw

_LEAST_GAIN = 2e-5  # of the score, for a round to be worth another
_MOST_ROUNDS = 12
_NEIGHBOURS = 3  # pairs for each turbine


def alternate(tracker: DesignTracker, deadline: float, report: Report) -> list[str]:
    """Improve the best design in rounds until one stops paying, and return notes.

    A round is a gradient stage with the yaw schedule held, then flips of hub heights, then a new schedule.
    The first round has no gradient stage, since the method has just run one.
    `deadline` is by `perf_counter`.
    """
    tracker.move_substations(deadline)
    variables = tracker.case.optimize.variables
    heights, yaw = bool(tracker.height_bounds.free.size), "yaw" in variables
    if not heights and not yaw:
        return []
    staged = heights or "position" in variables

    def tell(share: float, label: str = "steering wakes") -> None:
        report(1 - (1 - share / 2) / 2**done if staged else share, label)  # each round is half the rest

    for done in range(_MOST_ROUNDS):
        if perf_counter() >= deadline:
            return []
        before = tracker.score(tracker.restore_best())
        if done:
            tell(0.0, f"round {done + 1}")
            tracker.refine(after(0.5, deadline))
        if heights:
            tell(0.0, "flipping hub heights")
            _flip_heights(tracker, after(0.5, deadline) if yaw else deadline)
        if yaw:
            _schedule_yaw(tracker, deadline, tell)
        if not staged or tracker.score(tracker.restore_best()) - before <= _LEAST_GAIN * before:
            return []
    return [f"the variables took {_MOST_ROUNDS} turns each, the most allowed, and the last still gained"]


def _flip_heights(tracker: DesignTracker, deadline: float) -> None:
    began, points = perf_counter(), tracker.restore_best()
    count = len(points)
    neighbours = closest_pairs(points, min(_NEIGHBOURS * count, count * (count - 1) // 2))
    tracker.heights, scored = flip(
        lambda heights: tracker.score(points, heights),
        tracker.heights,
        tracker.height_bounds,
        neighbours,
        deadline,
    )
    tracker.offer_step("flips", "hub_height", scored, began, deadline)


def _schedule_yaw(tracker: DesignTracker, deadline: float, progress: Callable[[float], None]) -> None:
    began, evaluations = perf_counter(), 0
    x, y = tracker.restore_best().T.copy()
    # A top hat's overlap gives the gradients. Its own edges, which decide the score, then get a search too.
    flows = (
        [tracker.flow]
        if tracker.smooth_case is tracker.case
        else [FarmFlow(tracker.smooth_case), tracker.flow]
    )
    for flow in flows:
        left = (deadline if flow is tracker.flow else after(0.5, deadline)) - perf_counter()
        found = optimize_yaw(
            flow,
            x,
            y,
            tracker.heights,
            tracker.case.optimize.yaw_bounds,
            start=tracker.schedule,
            deadline=monotonic() + left if math.isfinite(left) else None,
            progress=progress,
        )
        tracker.schedule, evaluations = found.angles, evaluations + found.evaluations
    tracker.offer_step("serial refine", "yaw", evaluations, began, deadline)
