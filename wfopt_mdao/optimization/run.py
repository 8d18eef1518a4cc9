"""Optimize a case, from its start to a checked result."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from time import perf_counter

import numba
import numpy as np
from threadpoolctl import threadpool_limits

from wfopt_mdao.optimization.alternate import alternate
from wfopt_mdao.optimization.drivers.choice import choose_optimizer
from wfopt_mdao.optimization.layout import optimize_heights, optimize_layout
from wfopt_mdao.optimization.polish import Polisher
from wfopt_mdao.optimization.progress import Progress, ProgressCallback
from wfopt_mdao.optimization.result import TIME_LIMIT, Result
from wfopt_mdao.optimization.rules import Rules, SpacingRules
from wfopt_mdao.optimization.scoring import result_of
from wfopt_mdao.optimization.spots import seeded_start
from wfopt_mdao.optimization.variables import check_variables
from wfopt_mdao.optimization.workbench import Workbench
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.validation import Array, number, whole_number


def optimize(
    case: Case,
    seed: int = 0,
    *,
    optimizer: str | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    progress: ProgressCallback | None = None,
) -> Result:
    """The best design found for `case`, never worse than a given one that is feasible and within its bounds.

    `optimizer` overrides the case's. `time_limit` is in seconds. `workers` caps the threads of the flow.
    Where no feasible layout is found, the result says so; no exception is raised.
    """
    began = perf_counter()
    seed = whole_number("seed", seed)
    deadline = math.inf if time_limit is None else began + number("the time limit", time_limit, above=0)
    workers = None if workers is None else whole_number("workers", workers, least=1)
    optimizer = choose_optimizer(case.optimize.optimizer if optimizer is None else optimizer, case.count)
    notes = check_variables(case)
    rng = np.random.default_rng(seed)
    done = 0.0

    def report(share: float, label: str) -> None:
        nonlocal done
        done = min(max(done, share, (perf_counter() - began) / (deadline - began)), 1.0)
        if progress is not None:
            progress(Progress(done, label, bench.best_aep_gwh))

    with _threads(workers):
        bench, initial = _start(case, optimizer, rng)
        moves, heights = isinstance(bench, Polisher), bool(bench.height_bounds.free.size)
        # The first pass gets this share of the time, and the turns of the variables get the rest.
        first = (0.5 if heights or "yaw" in case.optimize.variables else 1.0) * (moves or heights)
        until = began + first * (deadline - began) if first else began
        if isinstance(bench, Polisher):
            notes += optimize_layout(bench, initial, rng, until, lambda s, label: report(first * s, label))
        elif heights:
            optimize_heights(bench, rng, until, lambda s, label: report(first * s, label))
        notes += alternate(bench, deadline, lambda s, label: report(first + (1 - first) * s, label))
        if perf_counter() >= deadline or any(run.message == TIME_LIMIT for run in bench.records):
            notes.append("the time limit cut the stages short")
        result = result_of(bench, initial, notes, seed=seed, optimizer=optimizer, began=began)
    report(1.0, "done")
    return result


def _start(case: Case, optimizer: str, rng: np.random.Generator) -> tuple[Workbench, Array]:
    """A workbench that has seen the given layout, or the first start; and those points."""
    points = np.column_stack([case.fleet.x, case.fleet.y])[: case.count]
    bench: Workbench
    if "position" in case.optimize.variables:
        bench = polisher = Polisher(case, Rules(case), optimizer, rng)
        if case.layout is None:
            points = seeded_start(polisher.rules, polisher.spots, case.count, rng)
    else:
        bench = Workbench(case, SpacingRules(case) if case.site is None else Rules(case), optimizer)
    bench.offer(points)
    return bench, points


@contextmanager
def _threads(workers: int | None) -> Iterator[None]:
    """Give the cores to the flow: BLAS threads spin after each small solve, and would starve it."""
    before = numba.get_num_threads()
    numba.set_num_threads(min(workers or before, before))
    try:
        with threadpool_limits(1, user_api="blas"):
            yield
    finally:
        numba.set_num_threads(before)
