"""One run of `optimize`: what every method is given, and where it leaves its work."""

import math
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from wfopt_mdao.optimization.checkpoint import Design
from wfopt_mdao.optimization.progress import Report
from wfopt_mdao.optimization.rules import Rules, rules_of
from wfopt_mdao.optimization.spots import seeded_start
from wfopt_mdao.optimization.stages.polish import Polisher
from wfopt_mdao.optimization.tracker import DesignTracker
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.validation import Array, InputError


class _Immovable(DesignTracker):
    """Its turbines stay where they are: only the method that placed them knows where else they may stand."""

    def refine(self, deadline: float = math.inf) -> None:
        pass


@dataclass(eq=False)
class Job:
    """A method takes a job, calls `start`, and offers its layouts to the tracker, which keeps the best."""

    case: Case
    seed: int
    optimizer: str  # the one chosen; a method that runs another puts its name here
    automatic: bool  # whether that choice was left to us
    workers: int
    deadline: float = math.inf  # of the method, by `perf_counter`
    grace: float = 0.0  # s that a search may take even where its set-up has used up the time
    report: Report = lambda share, label: None  # call it often, with the share done
    notes: list[str] = field(default_factory=list)
    details: dict[str, Any] = field(default_factory=dict)  # for the summary, under the method's name
    state: dict[str, Any] = field(default_factory=dict)  # plain data that a resumed run gets back
    kept: Design | None = None  # the best of the run that this one resumes

    def __post_init__(self) -> None:
        self.rng = np.random.default_rng(self.seed)
        self.tracker: DesignTracker | None = None
        self.initial: Array = np.empty((0, 2))  # the layout that the result is compared with
        self._offered_kept: DesignTracker | None = None  # the tracker that has seen `kept`

    def start(self, case: Case | None = None) -> Polisher:
        """A new tracker for moving turbines, which has seen the given layout or a first start, mended.

        A method that chooses the count of turbines passes the case with that count.
        """
        case = case or self.case
        polisher = Polisher(case, Rules(case), self.optimizer, self.rng)
        if polisher.costing and self.tracker and self.tracker.best_appraisal:  # the substations stay as found
            polisher.costing.substations = self.tracker.best_appraisal.substations
        if case.layout is None:
            points = seeded_start(polisher.rules, polisher.spots, case.count, self.rng)
        else:
            points = np.column_stack([case.layout.x, case.layout.y])
        polisher.offer(points)
        polisher.mend(points)
        if not len(polisher.best):
            raise InputError(f"the site is far too small for {case.count} turbines")
        self._adopt(polisher, points)
        return polisher

    def start_in_place(self) -> DesignTracker:
        """A new tracker for turbines that stay where the case has them."""
        case = self.case
        tracker = DesignTracker(case, rules_of(case), self.optimizer)
        points = np.column_stack([case.fleet.x, case.fleet.y])[: case.count]
        tracker.offer(points)
        self._adopt(tracker, points)
        return tracker

    @property
    def is_behind(self) -> bool:
        """Whether the run that this one resumes had a better design than the tracker has."""
        kept, tracker = self.kept, self.tracker
        if kept is None or kept.aep_gwh is None or (tracker and tracker is self._offered_kept):
            return False
        if tracker is None or tracker.best_aep_gwh is None:
            return True
        if kept.lcoe_per_mwh and tracker.best_lcoe_per_mwh:
            return tracker.best_lcoe_per_mwh > kept.lcoe_per_mwh
        return tracker.best_aep_gwh < kept.aep_gwh

    def catch_up(self) -> None:
        """Return to the resumed run's best design, if nothing has matched it. It may have another count."""
        if (kept := self.kept) is None or not self.is_behind:
            return
        case, count = self.case, len(kept.points)
        case = case if case.count == count else replace(case, layout=None, count=count)
        tracker = _Immovable(case, rules_of(case), self.optimizer)
        tracker.records = self.tracker.records if self.tracker else []
        self.details = self.details | kept.details
        self._adopt(tracker, kept.initial)

    def _adopt(self, tracker: DesignTracker, initial: Array) -> None:
        """Make `tracker` the job's, after offering it the resumed run's best design if that has its count."""
        if (kept := self.kept) and len(kept.points) == tracker.case.count:
            schedule = tracker.schedule
            tracker.heights, tracker.schedule = kept.heights, kept.schedule
            if tracker.costing and kept.substations is not None:
                tracker.costing.substations = kept.substations
            tracker.offer(kept.points)
            tracker.restore_best()
            tracker.schedule = schedule  # the kept one suits only its own layout
            self._offered_kept = tracker
        self.tracker, self.initial = tracker, initial
        if self.case.optimize.method in ("search", "stages"):  # for the others, not every layout is an answer
            self.report(0.0, "starting")
