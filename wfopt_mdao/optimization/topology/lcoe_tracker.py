"""Choices of candidates by their cost of energy."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from wfopt_mdao.economics.appraisal import Appraisal
from wfopt_mdao.flow.candidates.model import case_with
from wfopt_mdao.optimization.job import Job
from wfopt_mdao.optimization.lcoe.costing import Costing
from wfopt_mdao.optimization.lcoe.prices import Prices
from wfopt_mdao.optimization.result import GWH
from wfopt_mdao.optimization.rules import TOLERANCE, Rules
from wfopt_mdao.optimization.spots import clearance
from wfopt_mdao.optimization.stages.polish import Polisher
from wfopt_mdao.optimization.topology.chooser import Goal
from wfopt_mdao.optimization.topology.tracker import ChoiceTracker
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.validation import Array


class LcoeChoiceTracker(ChoiceTracker):
    """A choice's `value` is one over its LCOE, with the substations where the job's best design has them.

    If it leaves no room for a free substation, the value is minus the metres that the clearance lacks.
    """

    def __init__(self, job: Job, case: Case, points: Array, goal: Goal) -> None:
        super().__init__(job, case, points, goal)
        self._rules = rules = Rules(case)
        self._costing = lru_cache(4)(lambda count: Costing(case_with(case, points[:count]), rules))
        self._prices: Prices | None = None

    def lcoe(self, members: list[int]) -> float:
        return self._appraisal(members).lcoe_per_mwh

    def value_of(self, members: list[int]) -> float:
        appraisal, cables = self._appraisal(members), self._rules.cables
        short = float(cables.shortfalls(self._points[members], appraisal.substations).max()) if cables else 0
        return -short if short > TOLERANCE else 1 / appraisal.lcoe_per_mwh

    def offer(self, members: list[int]) -> bool:
        """A network takes time, so a choice of the same count must first gain at the present prices."""
        alike = self._prices is not None and self.value > 0 and len(members) == len(self.best)
        if alike and super().value_of(members) <= super().value_of(self.best):
            return False
        return super().offer(members)

    def priced(self, goal: Goal) -> Goal:
        """At the best count, with each candidate's foundation and its way to a substation as its cost."""
        count, appraisal, prices = len(self.best), self._appraisal(self.best), self._prices
        # The prices hardly change with the count, and fitting them takes several networks.
        if prices is None or not np.array_equal(prices.substations, appraisal.substations):
            self._prices = prices = Prices.about(self._costing(count).appraiser, appraisal, self._points)
            self._cost = prices.foundations(self._points)
            if appraisal.network:
                self._cost += prices.feeder * clearance(self._points, prices.substations)
        return replace(goal, least=count, most=count, cost=self._cost)

    def move_substations(self, deadline: float) -> None:
        self.publish()
        if self._job.tracker and self._case.moves_substations:
            self._job.tracker.move_substations(deadline)
            self.value = self.value_of(self.best)

    def keep_given(self, polisher: Polisher) -> None:
        assert polisher.costing
        case, costing = self._job.case, self._costing(len(self.given))
        costing.substations = case.collection.substations if case.collection else costing.substations
        if polisher.best_aep_gwh is not None:
            reached = polisher.restore_best(), polisher.heights, GWH * polisher.best_aep_gwh
            given = self.given, self._flow(len(self.given)).heights, self.aep_at(self.given)
            ours, theirs = polisher.costing.appraise(*reached, "final"), costing.appraise(*given, "final")
            if ours.lcoe_per_mwh <= theirs.lcoe_per_mwh:
                return
        tracker = self.hand_over(self.given, case)
        assert tracker.costing
        tracker.costing.substations = costing.substations
        tracker.impose(self.given)

    def _appraisal(self, members: list[int]) -> Appraisal:
        costing, tracker, points = (
            self._costing(len(members)),
            self._job.tracker,
            self._points[np.sort(members)],
        )
        if tracker and tracker.best_appraisal:
            costing.substations = tracker.best_appraisal.substations
        return costing.appraise(points, self._flow(len(members)).heights, self.aep_at(points))
