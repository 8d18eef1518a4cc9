"""One run of `optimize`: what every method is given, and where it leaves its work."""

from copy import deepcopy
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.geometry.placing.spots import seeded_start
from wfopt_mdao.optimization.local.placements import Placement
from wfopt_mdao.optimization.local.polish import LocalSearch
from wfopt_mdao.optimization.local.solver import FORM_OF_AGGREGATE
from wfopt_mdao.optimization.runtime.clock import Clock
from wfopt_mdao.optimization.study import Design, Incumbent, Study
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.validation import InputError


@dataclass(eq=False)
class Job:
    """A method offers designs to the `incumbent`, by itself or through the `local` search."""

    study: Study
    seed: int
    optimizer: str  # the one chosen; a method that runs another puts its name here
    automatic: bool  # whether that choice was left to us
    workers: int
    clock: Clock = field(default_factory=Clock)  # of the method
    grace: float = 0.0  # s that a search may take even where its set-up has used up the time
    notes: list[str] = field(default_factory=list)
    details: dict[str, Any] = field(default_factory=dict)  # for the summary, under the method's name
    state: dict[str, Any] = field(default_factory=dict)  # plain data that a resumed run gets back

    def __post_init__(self) -> None:
        self.case, self.rng = self.study.case, np.random.default_rng(self.seed)
        self.given = self.case  # before any choice of type
        self.types: dict[str, Any] = {}  # the details of a choice of type
        self._take_up(self.study)
        layout = self.case.layout
        # The layout that the result is compared with.
        self.initial: Array = np.column_stack([layout.x, layout.y]) if layout else np.empty((0, 2))

    def _take_up(self, study: Study) -> None:
        self.study, self.case, self.incumbent = study, study.case, Incumbent(study)
        self.local = LocalSearch(
            self.incumbent, self.optimizer, self.rng, FORM_OF_AGGREGATE[self.case.optimize.aggregate]
        )

    def become(self, case: Case) -> None:
        """Start anew on a variant of the case, such as with other turbines."""
        self._take_up(self.study.of(case))

    def report(self, share: float, label: str) -> None:
        self.clock.report(share, label)

    def all_details(self) -> dict[str, Any]:
        """The method's, and those of how the best design is placed."""
        placement = self.incumbent.design.placement
        return deepcopy(self.details | self.types | (placement.described() if placement else {}))

    def design(self, points: Array, placement: "Placement | None" = None) -> Design:
        """On these points, with what has been found so far that does not belong to one layout."""
        fresh = self.study.design(points).moved(points, placement)
        if (best := self.incumbent.best) is None:
            return fresh
        if len(best.design) == len(points):
            return replace(best.design.moved(points, placement), schedule=fresh.schedule)
        return replace(fresh, substations=best.design.substations, others=best.design.others)

    def start(self) -> Design:
        """Offer the given layout or a first start, and mend it. Returns the best design so far."""
        local, count = self.local, self.case.count
        spots, given = local.spots, self.case.layout
        points = (
            np.column_stack([given.x, given.y])
            if given
            else seeded_start(local.rules, spots, count, self.rng)
        )
        self.initial = self.initial if len(self.initial) else points
        self.incumbent.offer(design := self.study.design(points))
        local.mend(design)
        if self.incumbent.best is None:
            raise InputError(f"the site is far too small for {count} turbines")
        self.report(0.0, "starting")
        return self.design(self.incumbent.design.points)
