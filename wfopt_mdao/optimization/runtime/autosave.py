"""Hand a run's best design and its checkpoint to the caller, as often as that costs next to nothing."""

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from copy import deepcopy
from time import perf_counter

from wfopt_mdao import __version__
from wfopt_mdao.optimization.result import Result
from wfopt_mdao.optimization.runtime.checkpoint import Checkpoint, SaveCallback, SavedDesign
from wfopt_mdao.optimization.runtime.ending import Ending
from wfopt_mdao.optimization.runtime.job import Job
from wfopt_mdao.optimization.runtime.scoring import Scorer
from wfopt_mdao.optimization.study import Verdict
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.fingerprint import fingerprint
from wfopt_mdao.plant.validation import InputError

_LEAST_PAUSE = 1.0  # s
_CHECKPOINT_SHARE, _RESULT_SHARE = 0.01, 0.02  # of the run's time
_UNFINISHED = "the run is unfinished, and this is the best layout that it had found"


class _Throttle:
    """When a task is next due, for it to take no more than a share of the time."""

    def __init__(self, share: float) -> None:
        self._share, self._cost, self._next = share, 0.0, -math.inf

    @property
    def due(self) -> bool:
        return perf_counter() >= self._next

    @contextmanager
    def timed(self) -> Iterator[None]:
        began = perf_counter()
        yield
        now, before = perf_counter(), self._cost
        self._cost = now - began
        # The lesser of the last two costs, since the first includes compiling.
        self._next = now + max(min(self._cost, before) / self._share, _LEAST_PAUSE)


class Autosave:
    """Calls `save` during a run, whenever `tick` finds that due, and makes the run's final result.

    `began` is by `perf_counter`. For a run resumed from `past`, it is earlier by the time already spent.
    `exact` is the case as the user gave it, where the job's has a long series binned.
    """

    def __init__(
        self,
        job: Job,
        exact: Case,
        save: SaveCallback | None,
        began: float,
        limit: float | None,
        past: Checkpoint | None,
    ) -> None:
        self.placed = False  # whether the method has ended
        self.ending, self._exact = Ending(), exact
        self._job, self._save, self._began, self._limit = job, save, began, limit
        self._stages = past.stages if past else ()
        self._case = fingerprint(exact) if save else {}
        self._checkpoints, self._results = _Throttle(_CHECKPOINT_SHARE), _Throttle(_RESULT_SHARE)
        self._scorer: Scorer | None = None
        self._shown: Verdict | None = None  # when a result was last saved
        self._thread = threading.get_ident()

    def tick(self) -> None:
        best = self._job.incumbent.best
        if not self._save or best is None or threading.get_ident() != self._thread:
            return
        if best.is_feasible and best is not self._shown and self._results.due:
            with self._results.timed(), self._checkpoints.timed():
                if self._try(self._save, self._result(finished=False, is_whole=False)):
                    self._shown = best
        elif self._checkpoints.due:
            with self._checkpoints.timed():
                self._try(self._save, None)

    def _try(self, save: SaveCallback, result: Result | None) -> bool:
        """A file that a spreadsheet holds open for a while is no reason to end a long run."""
        try:
            save(self._checkpoint(finished=False), result)
        except (InputError, OSError) as error:
            if (note := f"for a time, the best layout could not be saved: {error}") not in self._job.notes:
                self._job.notes.append(note)
            return False
        return True

    def conclude(self, finished: bool) -> Result:
        result = self._result(finished, is_whole=finished or self.ending.is_prompt)
        if self._save:
            self._save(self._checkpoint(finished), result)
        return result

    def _result(self, finished: bool, is_whole: bool) -> Result:
        job, settings = self._job, self._job.case.optimize
        assert job.incumbent.best is not None
        if self._scorer is None or self._scorer.study is not job.study:
            self._scorer = Scorer(job.study, job.initial, self._exact, job.given)
        notes = dict.fromkeys([*job.notes, *[_UNFINISHED] * (not finished)])
        return self._scorer.result(
            job.incumbent.design,
            self._began,
            is_whole,
            self.ending.comparing,
            stages=self._stages + tuple(job.incumbent.records),
            variables=settings.variables,
            method=settings.method if "position" in settings.variables else "stages",
            details=job.all_details(),
            finished=finished,
            notes=tuple(notes),
            seed=job.seed,
            optimizer=job.optimizer,
        )

    def _checkpoint(self, finished: bool) -> Checkpoint:
        job, found = self._job, self._job.incumbent.best
        assert found is not None
        design, figures = found.design, found.figures() if found.is_feasible else {"aep_gwh": None}
        best = SavedDesign(
            points=design.points,
            heights=design.heights,
            schedule=design.schedule,
            initial=job.initial,
            details=job.all_details(),
            substations=design.substations if job.case.moves_substations else None,
            **figures,
        )
        return Checkpoint(
            release=__version__,
            case=self._case,
            seed=job.seed,
            optimizer=job.optimizer,
            time_limit=self._limit,
            seconds=perf_counter() - self._began,
            placed=self.placed,
            finished=finished,
            best=best,
            stages=self._stages + tuple(job.incumbent.records),
            notes=tuple(dict.fromkeys(job.notes)),
            state=deepcopy(job.state),
        )
