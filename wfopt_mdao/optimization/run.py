"""Optimize a case, from its start to a checked result."""

import math
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from copy import deepcopy
from dataclasses import replace
from time import perf_counter
from typing import Any

import numba
from threadpoolctl import threadpool_limits

from wfopt_mdao import __version__
from wfopt_mdao.flow.binning import binned
from wfopt_mdao.optimization.drivers.choice import choose_optimizer
from wfopt_mdao.optimization.local.placements import HELD
from wfopt_mdao.optimization.methods import TRAITS, method, uses_search
from wfopt_mdao.optimization.methods.alternate import alternate
from wfopt_mdao.optimization.methods.stages import optimize_heights
from wfopt_mdao.optimization.methods.types import choose_types, take_up
from wfopt_mdao.optimization.result import TIME_LIMIT, Result
from wfopt_mdao.optimization.runtime.autosave import Autosave
from wfopt_mdao.optimization.runtime.checkpoint import Checkpoint, Interrupted, SaveCallback
from wfopt_mdao.optimization.runtime.clock import Clock, Progress, ProgressCallback
from wfopt_mdao.optimization.runtime.compiling import compile_parts, missing_parts
from wfopt_mdao.optimization.runtime.ending import Ending
from wfopt_mdao.optimization.runtime.job import Job
from wfopt_mdao.optimization.study import Constraint, Objective, Study
from wfopt_mdao.optimization.study.heights import HeightBounds
from wfopt_mdao.optimization.study.variables import check_variables
from wfopt_mdao.parallel.ranks import limited
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.validation import number, whole_number

SEARCH_SECONDS = 60.0
_SEARCH_COMPILING, _ROUTER_COMPILING = 30.0, 15.0  # s at most, once on each machine
_ALTERNATION_SHARE, _SUBSTATION_SHARE = 0.5, 0.03  # of the time, kept for after the method
_TYPES_SHARE = 0.6  # of the time, for trying the types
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
    objective: Objective | None = None,
    constraints: Iterable[Constraint] = (),
    besides: float = 0.0,
) -> Result:
    """The best design found for `case`, never worse than a given one that is feasible and within its bounds.

    `optimizer` overrides the case's. `time_limit` is in seconds: 60 for a search by time, else none.
    `workers` caps the threads. `save` is given checkpoints and the best result so far, and at last the final
    ones. `resume` goes on from a checkpoint, whose time is counted and whose time limit is the default.
    An `objective` takes the place of the case's, and `constraints` come on top of its own. The limit also
    covers the seconds that the caller spends `besides`, as on reading and writing.
    Where no feasible layout is found, the result says so; no exception is raised.
    Ctrl-C raises `Interrupted`, a `KeyboardInterrupt` that holds the best result so far.
    """
    began, seed = perf_counter() - (resume.seconds if resume else 0.0), whole_number("seed", seed)
    if resume:
        resume.check(case := resume.case_to_resume(case), seed)
    if time_limit is None:
        time_limit = resume.time_limit if resume else default_limit(case)
    limit = None if time_limit is None else number("the time limit", time_limit, above=0)
    with running(case, seed, optimizer, workers, objective, constraints) as job:
        began += compile_first(job, limit)
        autosave = Autosave(job, case, save, began, limit, resume)
        autosave.placed = skipped = resume is not None and _take_over(job, resume, limit)
        try:
            autosave.ending = ending = Ending.of(job.study, case, limit)
            if limit and (notice := ending.notice(limit, besides)):
                job.notes.append(notice)
                if progress is not None:
                    progress(Progress(0.0, "starting", notice=notice))
            work(job, began, limit and max(limit - ending.reserve(limit, besides), 1e-3), progress, autosave)
            if resume and skipped:
                job.optimizer = resume.optimizer
            result = autosave.conclude(finished=True)
        except BaseException as error:
            if not _is_interrupt(error):
                raise
            if job.incumbent.best is None:
                raise KeyboardInterrupt from None
            raise Interrupted(autosave.conclude(finished=False)) from None
    if progress is not None:
        lcoe = result.lcoe_per_mwh if job.study.objective.is_priced else None
        progress(Progress(1.0, "done", result.aep_gwh, lcoe) if result.feasible else Progress(1.0, "done"))
    return result


@contextmanager
def running(
    case: Case,
    seed: int,
    optimizer: str | None,
    workers: int | None,
    objective: Objective | None,
    constraints: Iterable[Constraint],
) -> Iterator[Job]:
    """A job whose flow has the cores: BLAS threads spin after each small solve, and would starve it."""
    asked, before = case.optimize.optimizer if optimizer is None else optimizer, numba.get_num_threads()
    wanted = before if workers is None else whole_number("workers", workers, least=1)
    try:
        with limited(wanted) as threads, threadpool_limits(1, user_api="blas"):
            numba.set_num_threads(min(threads, before))
            chosen, notes = choose_optimizer(asked, case.count), check_variables(case)
            if workers and threads < workers:
                notes.append(f"{workers} workers were asked for, but there are cores for only {threads}")
            study = Study(binned(case), objective, constraints)
            yield Job(study, seed, chosen, asked.lower() == "auto", threads, notes=notes)
    finally:
        numba.set_num_threads(before)


def default_limit(case: Case) -> float | None:
    """In s, for a method that goes on for as long as it may."""
    settings = case.optimize
    is_endless = "position" in settings.variables and TRAITS[settings.method].is_endless(settings)
    return SEARCH_SECONDS if is_endless else None


def compile_first(job: Job, limit: float | None) -> float:
    """Compile what the job will need. Returns the seconds taken, if they are off the clock.

    They are where they could take over half of the limit.
    """
    began, has_cables = perf_counter(), job.case.collection is not None
    if missing := missing_parts(uses_search(job.case), has_cables, bool(job.study.beyond_geometry)):
        compile_parts(missing, job.workers)
    is_free = limit is not None and limit < 2 * (_SEARCH_COMPILING + _ROUTER_COMPILING * has_cables)
    return perf_counter() - began if is_free else 0.0


def work(
    job: Job, began: float, limit: float | None, progress: ProgressCallback | None, autosave: Autosave
) -> None:
    """Place the turbines by the case's method, then alternate between any other variables."""
    settings, done = job.case.optimize, 0.0

    def report(share: float, label: str) -> None:
        nonlocal done
        done = min(max(done, share, (perf_counter() - began) / (limit or math.inf)), 1.0)
        autosave.tick()
        if progress is not None:
            best, shown = job.incumbent.best, job.study.objective.shown
            figures: dict[str, Any] = (
                best.figures() | ({"objective": best.value * shown} if shown else {})
                if best and best.is_feasible
                else {}
            )
            progress(Progress(done, label, **figures))

    whole = Clock(began + (limit or math.inf), report)
    job.grace = min(_GRACE_SHARE * max(whole.left, 0.0), _MOST_GRACE)
    if job.case.collection and limit:  # the final networks must be found in time, but get at most half of it
        from wfopt_mdao.optimization.study.cabling import final_routing_seconds

        whole = Clock(whole.deadline - max(min(final_routing_seconds(job.case), whole.left / 2), 0.0), report)
    moves, start = "position" in settings.variables, began
    if "type" in settings.variables and not job.types:
        share = _TYPES_SHARE if moves else 1.0
        choose_types(job, whole.part(share).showing(0.0, share))
        start, whole = perf_counter(), whole.showing(share, 1.0)
    case, incumbent, heights = job.case, job.incumbent, bool(HeightBounds.of(job.case).free.size)
    rest = _SUBSTATION_SHARE if case.moves_substations else 0.0
    if heights or "yaw" in settings.variables:
        rest = _ALTERNATION_SHARE
    first = 1 - rest if moves or heights else 0.0  # the method's share of the time
    until = start + first * (whole.deadline - start) if first else start
    job.clock = Clock(until, whole.report).showing(0.0, first)
    if not moves:
        incumbent.offer(job.study.design(job.initial))
        job.report(0.0, "starting")
    if moves and autosave.placed:
        job.start()
    elif moves:
        method(settings.method)(job)
    elif heights and not autosave.placed:
        optimize_heights(job)
    autosave.placed = True
    job.notes += alternate(job.local, whole.showing(first, 1.0))
    is_cut = whole.is_over or any(run.message == TIME_LIMIT for run in incumbent.records)
    if is_cut and not default_limit(case):
        job.notes.append(_CUT_SHORT)
    if case.collection:
        report(1.0, "routing the cables")
    job.notes += incumbent.rank_on_final_networks()


def _take_over(job: Job, past: Checkpoint, limit: float | None) -> bool:
    """Give the job what a checkpoint holds, and say whether the method can be left out."""
    over = (past.placed and not past.is_extended_by(limit)) or past.seconds >= (limit or math.inf)
    # The other methods find in their state that little is left to do.
    is_free, kept = TRAITS[job.case.optimize.method].is_free, past.best
    if skipped := over and is_free:
        job.notes += [note for note in past.notes if note != _CUT_SHORT]
    job.initial, job.details = kept.initial, deepcopy(kept.details)
    if "chosen" in job.details:
        job.types = {key: job.details.pop(key) for key in ("types", "chosen")}
        take_up(job, kept.points)
    design = replace(job.study.design(kept.points), heights=kept.heights, schedule=kept.schedule)
    design = design if kept.substations is None else replace(design, substations=kept.substations)
    # Only the method that placed them knows where else its turbines may stand.
    job.incumbent.offer(design.moved(kept.points, None if is_free else HELD))
    job.incumbent.first = None  # that is the start's place
    job.notes.append(f"the run was resumed after {past.seconds:.0f} s")
    if past.release == __version__:
        job.state = deepcopy(past.state)
    elif past.state:
        job.notes.append(f"the checkpoint is of release {past.release}, so only its best design was taken up")
    return skipped


def _is_interrupt(error: BaseException | None) -> bool:
    """Compiled code that meets Ctrl-C can raise another error from it."""
    return error is not None and (isinstance(error, KeyboardInterrupt) or _is_interrupt(error.__cause__))
