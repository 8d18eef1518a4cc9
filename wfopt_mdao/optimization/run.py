"""Optimize a case, from its start to a checked result."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from time import perf_counter

import numba
from threadpoolctl import threadpool_limits

from wfopt_mdao.optimization.alternate import alternate
from wfopt_mdao.optimization.drivers.choice import choose_optimizer
from wfopt_mdao.optimization.heights import HeightBounds
from wfopt_mdao.optimization.job import Job
from wfopt_mdao.optimization.layout import optimize_heights
from wfopt_mdao.optimization.methods import method
from wfopt_mdao.optimization.progress import Progress, ProgressCallback
from wfopt_mdao.optimization.result import TIME_LIMIT, Result
from wfopt_mdao.optimization.scoring import result_of
from wfopt_mdao.optimization.variables import check_variables
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.settings import SearchBudget
from wfopt_mdao.plant.validation import number, whole_number

SEARCH_SECONDS = 60.0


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

    `optimizer` overrides the case's. `time_limit` is in seconds: 60 for a search by time, else none.
    `workers` caps the threads.
    Where no feasible layout is found, the result says so; no exception is raised.
    """
    began, settings = perf_counter(), case.optimize
    moves = "position" in settings.variables
    timed = settings.method in ("search", "topology") and not isinstance(settings.search, SearchBudget)
    if time_limit is None and moves and timed:
        time_limit = SEARCH_SECONDS
    deadline = math.inf if time_limit is None else began + number("the time limit", time_limit, above=0)
    workers = numba.get_num_threads() if workers is None else whole_number("workers", workers, least=1)
    asked = settings.optimizer if optimizer is None else optimizer
    job = Job(
        case,
        whole_number("seed", seed),
        choose_optimizer(asked, case.count),
        asked.lower() == "auto",
        workers,
    )
    job.notes += check_variables(case)
    done = 0.0

    def report(share: float, label: str) -> None:
        nonlocal done
        done = min(max(done, share, (perf_counter() - began) / (deadline - began)), 1.0)
        if progress is not None:
            progress(Progress(done, label, job.bench.best_aep_gwh if job.bench else None))

    with _threads(workers):
        heights = bool(HeightBounds.of(case).free.size)
        # The first pass gets this share of the time, and the turns of the variables get the rest.
        first = (0.5 if heights or "yaw" in settings.variables else 1.0) * (moves or heights)
        job.deadline = began + first * (deadline - began) if first else began
        job.report = lambda share, label: report(first * share, label)
        if moves:
            method(settings.method)(job)
        elif heights:
            optimize_heights(job)
        else:
            job.start_in_place()
        assert job.bench is not None
        job.notes += alternate(job.bench, deadline, lambda s, label: report(first + (1 - first) * s, label))
        late = perf_counter() >= deadline or any(run.message == TIME_LIMIT for run in job.bench.records)
        if late and not (moves and timed):
            job.notes.append("the time limit cut the stages short")
        result = result_of(
            job.bench, job.initial, job.notes, seed=job.seed, optimizer=job.optimizer, began=began
        )
    report(1.0, "done")
    return replace(result, method=settings.method if moves else "stages", details=job.details)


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
