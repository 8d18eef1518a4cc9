"""One run of `optimize`: what every method is given, and where it leaves its work."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from wfopt_mdao.optimization.checkpoint import Design
from wfopt_mdao.optimization.polish import Polisher
from wfopt_mdao.optimization.rules import Rules, rules_of
from wfopt_mdao.optimization.spots import seeded_start
from wfopt_mdao.optimization.workbench import Workbench
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.validation import Array, InputError


class _Parked(Workbench):
    """Its turbines stay where they are: only the method that placed them knows where else they may stand."""

    def refine(self, deadline: float = math.inf) -> None:
        pass


@dataclass(eq=False)
class Job:
    """A method takes a job, calls `start`, and offers its layouts to the workbench, which keeps the best."""

    case: Case
    seed: int
    optimizer: str  # the one chosen; a method that runs another puts its name here
    automatic: bool  # whether that choice was left to us
    workers: int
    deadline: float = math.inf  # of the method, by `perf_counter`
    report: Callable[[float, str], object] = lambda share, label: None  # call it often, with the share done
    notes: list[str] = field(default_factory=list)
    details: dict[str, Any] = field(default_factory=dict)  # for the summary, under the method's name
    state: dict[str, Any] = field(default_factory=dict)  # plain data that a resumed run gets back
    kept: Design | None = None  # the best of the run that this one resumes

    def __post_init__(self) -> None:
        self.rng = np.random.default_rng(self.seed)
        self.bench: Workbench | None = None
        self.initial: Array = np.empty((0, 2))
        self._heir: Workbench | None = None  # the workbench that has seen `kept`

    def start(self, case: Case | None = None) -> Polisher:
        """A new workbench for moving turbines, which has seen the given layout or a first start, mended.

        A method that chooses the count of turbines passes the case with that count.
        """
        case = case or self.case
        polisher = Polisher(case, Rules(case), self.optimizer, self.rng)
        if polisher.costing and self.bench and self.bench.best_appraisal:  # the substations stay as found
            polisher.costing.substations = self.bench.best_appraisal.substations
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

    def start_in_place(self) -> Workbench:
        """A new workbench for turbines that stay where the case has them."""
        case = self.case
        bench = Workbench(case, rules_of(case), self.optimizer)
        points = np.column_stack([case.fleet.x, case.fleet.y])[: case.count]
        bench.offer(points)
        self._adopt(bench, points)
        return bench

    @property
    def is_behind(self) -> bool:
        """Whether the run that this one resumes had a better design than the workbench has."""
        kept, bench = self.kept, self.bench
        if kept is None or kept.aep_gwh is None or (bench and bench is self._heir):
            return False
        if bench is None or bench.best_aep_gwh is None:
            return True
        if kept.lcoe_per_mwh and bench.best_lcoe_per_mwh:
            return bench.best_lcoe_per_mwh > kept.lcoe_per_mwh
        return bench.best_aep_gwh < kept.aep_gwh

    def catch_up(self) -> None:
        """Take up that design, if the method has not come back to it. It may have another count."""
        if (kept := self.kept) is None or not self.is_behind:
            return
        case, count = self.case, len(kept.points)
        case = case if case.count == count else replace(case, layout=None, count=count)
        bench = _Parked(case, rules_of(case), self.optimizer)
        bench.records = self.bench.records if self.bench else []
        self.details = self.details | kept.details
        self._adopt(bench, kept.initial)

    def _adopt(self, bench: Workbench, initial: Array) -> None:
        if (kept := self.kept) and len(kept.points) == bench.case.count:
            schedule = bench.schedule
            bench.heights, bench.schedule = kept.heights, kept.schedule
            if bench.costing and kept.substations is not None:
                bench.costing.substations = kept.substations
            bench.offer(kept.points)
            bench.resume()
            bench.schedule = schedule  # the kept one suits only its own layout
            self._heir = bench
        self.bench, self.initial = bench, initial
        if self.case.optimize.method in ("search", "stages"):  # for the others, not every layout is an answer
            self.report(0.0, "starting")
