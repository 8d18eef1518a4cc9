"""Optimize a case, from its start to a checked result."""

import math
from collections.abc import Iterator
from contextlib import contextmanager
from copy import deepcopy
from time import perf_counter

import numba
from threadpoolctl import threadpool_limits

from wfopt_mdao import __version__
from wfopt_mdao.optimization.alternate import alternate
from wfopt_mdao.optimization.autosave import Autosave
from wfopt_mdao.optimization.checkpoint import Checkpoint, Interrupted, SaveCallback
from wfopt_mdao.optimization.drivers.choice import choose_optimizer
from wfopt_mdao.optimization.heights import HeightBounds
from wfopt_mdao.optimization.job import Job
from wfopt_mdao.optimization.methods import method
from wfopt_mdao.optimization.progress import Progress, ProgressCallback, Report
from wfopt_mdao.optimization.result import TIME_LIMIT, Result
from wfopt_mdao.optimization.stages.run import optimize_heights
from wfopt_mdao.optimization.variables import check_variables
from wfopt_mdao.parallel.ranks import limited
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.settings import SearchBudget
from wfopt_mdao.plant.validation import number, whole_number

SEARCH_SECONDS = 60.0
_SEARCH_COMPILING, _ROUTER_COMPILING = 30.0, 15.0  # s at most, once on each machine
_ALTERNATION_SHARE, _SUBSTATION_SHARE = 0.5, 0.03  # of the time, kept for after the method
_GRACE_SHARE, _MOST_GRACE = 0.2, 2.0  # of the time limit, and in s
_CUT_SHORT = "the time limit cut the stages short"


def optimize(
    case: Case,
    seed: int = 0,
    *,
    optimizer: str | None = None,
    time_limit: float | None = None,
    workers: int | None = None,
    progress: ProgressCallback | None = None,
    save: SaveCallback | None = None,
    resume: Checkpoint | None = None,
) -> Result:
    """The best design found for `case`, never worse than a given one that is feasible and within its bounds.

    `optimizer` overrides the case's. `time_limit` is in seconds: 60 for a search by time, else none.
    `workers` caps the threads. `save` is given checkpoints and the best result so far, and at last the final
    ones. `resume` goes on from a checkpoint, whose time is counted and whose time limit is the default.
    Where no feasible layout is found, the result says so; no exception is raised.
    Ctrl-C raises `Interrupted`, a `KeyboardInterrupt` that holds the best result so far.
    """
    began, seed = perf_counter() - (resume.seconds if resume else 0.0), whole_number("seed", seed)
    if resume:
        resume.check(case := resume.case_to_resume(case), seed)
    if time_limit is None:
        time_limit = resume.time_limit if resume else SEARCH_SECONDS if _is_timed(case) else None
    limit = None if time_limit is None else number("the time limit", time_limit, above=0)
    asked = case.optimize.optimizer if optimizer is None else optimizer
    with _threads(None if workers is None else whole_number("workers", workers, least=1)) as threads:
        job = Job(case, seed, choose_optimizer(asked, case.count), asked.lower() == "auto", threads)
        job.notes += check_variables(case)
        if workers and threads < workers:
            job.notes.append(f"{workers} workers were asked for, but there are cores for only {threads}")
        began += _compile_first(case, limit)
        autosave = Autosave(job, save, began, limit, resume)
        autosave.placed = skipped = resume is not None and _take_over(job, resume, limit)
        deadline, done = math.inf if limit is None else began + limit, 0.0
        job.grace = min(_GRACE_SHARE * max(deadline - perf_counter(), 0.0), _MOST_GRACE)

        def report(share: float, label: str) -> None:
            nonlocal done
            done = min(max(done, share, (perf_counter() - began) / (deadline - began)), 1.0)
            autosave.tick()
            if progress is not None:
                tracker = job.tracker
                best = (tracker.best_aep_gwh, tracker.best_lcoe_per_mwh) if tracker else ()
                progress(Progress(done, label, *best))

        try:
            _work(job, autosave, began, _before_final_routing(case, deadline), report)
            if resume and skipped:
                job.optimizer = resume.optimizer
            result = autosave.conclude(finished=True)
        except BaseException as error:
            if not _is_interrupt(error):
                raise
            job.report = lambda share, label: None
            job.catch_up()
            if job.tracker is None or not len(job.tracker.best):
                raise KeyboardInterrupt from None
            raise Interrupted(autosave.conclude(finished=False)) from None
    if progress is not None:
        lcoe = result.lcoe_per_mwh if result.objective == "lcoe" else None
        progress(Progress(1.0, "done", result.aep_gwh, lcoe) if result.feasible else Progress(1.0, "done"))
    return result


def _compile_first(case: Case, limit: float | None) -> float:
    """Compile off the clock where that could take over half of the limit. Returns the seconds taken."""
    if limit is None or limit >= 2 * (_SEARCH_COMPILING + _ROUTER_COMPILING * (case.collection is not None)):
        return 0.0
    began = perf_counter()
    if case.optimize.method == "search" and "position" in case.optimize.variables:
        from wfopt_mdao.optimization.search.compiling import compile_search, search_is_compiled

        if not search_is_compiled():
            compile_search(case.turbine)
    if case.collection is not None:
        from wfopt_mdao.economics.cables.compiling import compile_router, router_is_compiled

        if not router_is_compiled():
            compile_router()
    return perf_counter() - began


def _is_timed(case: Case) -> bool:
    """Whether the method goes on for as long as it may."""
    settings = case.optimize
    endless = settings.method == "search" and not isinstance(settings.search, SearchBudget)
    endless |= settings.topology is not None and settings.topology.improve is True
    return endless and "position" in settings.variables


def _before_final_routing(case: Case, deadline: float) -> float:
    """When the work must end for the final networks to be found in time. It keeps at least half."""
    if case.collection is None or math.isinf(deadline):
        return deadline
    from wfopt_mdao.optimization.lcoe.costing import final_routing_seconds

    return deadline - max(min(final_routing_seconds(case), (deadline - perf_counter()) / 2), 0.0)


def _work(job: Job, autosave: Autosave, began: float, deadline: float, report: Report) -> None:
    """Place the turbines by the case's method, then alternate between any other variables."""
    case, settings = job.case, job.case.optimize
    moves, heights = "position" in settings.variables, bool(HeightBounds.of(case).free.size)
    rest = _SUBSTATION_SHARE if case.moves_substations else 0.0
    if heights or "yaw" in settings.variables:
        rest = _ALTERNATION_SHARE
    first = 1 - rest if moves or heights else 0.0  # the method's share of the time
    job.deadline = began + first * (deadline - began) if first else began
    job.report = lambda share, label: report(first * share, label)
    if moves and autosave.placed:
        job.start()
    elif moves:
        method(settings.method)(job)
    elif heights and not autosave.placed:
        optimize_heights(job)
    else:
        job.start_in_place()
    job.catch_up()
    autosave.placed = True
    assert job.tracker is not None
    job.notes += alternate(job.tracker, deadline, lambda s, label: report(first + (1 - first) * s, label))
    late = perf_counter() >= deadline or any(run.message == TIME_LIMIT for run in job.tracker.records)
    if late and not _is_timed(case):
        job.notes.append(_CUT_SHORT)
    if case.collection:
        report(1.0, "routing the cables")
    job.notes += job.tracker.rank_on_final_networks()


def _take_over(job: Job, past: Checkpoint, limit: float | None) -> bool:
    """Give the job what a checkpoint holds, and say whether the method can be left out."""
    over = (past.placed and not past.is_extended_by(limit)) or past.seconds >= (limit or math.inf)
    # The other methods set up trackers of their own, and find in their state that little is left to do.
    if skipped := over and job.case.optimize.method in ("search", "stages"):
        job.notes += [note for note in past.notes if note != _CUT_SHORT]
    job.kept, job.details = past.best, deepcopy(past.best.details)
    job.notes.append(f"the run was resumed after {past.seconds:.0f} s")
    if past.release == __version__:
        job.state = deepcopy(past.state)
    elif past.state:
        job.notes.append(f"the checkpoint is of release {past.release}, so only its best design was taken up")
    return skipped


def _is_interrupt(error: BaseException | None) -> bool:
    """Compiled code that meets Ctrl-C can raise another error from it."""
    return error is not None and (isinstance(error, KeyboardInterrupt) or _is_interrupt(error.__cause__))


@contextmanager
def _threads(workers: int | None) -> Iterator[int]:
    """Give the cores to the flow: BLAS threads spin after each small solve, and would starve it."""
    before = numba.get_num_threads()
    try:
        with limited(workers or before) as threads, threadpool_limits(1, user_api="blas"):
            numba.set_num_threads(min(threads, before))
            yield threads
    finally:
        numba.set_num_threads(before)
