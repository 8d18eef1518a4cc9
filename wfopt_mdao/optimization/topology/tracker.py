"""Choices of candidates as the case's own model scores them, and the best of them on the job's tracker."""

import math
from dataclasses import replace
from functools import lru_cache

import numpy as np
from scipy.spatial import KDTree

from wfopt_mdao.flow.candidates.model import case_with
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.optimization.assignment import matched
from wfopt_mdao.optimization.job import Job
from wfopt_mdao.optimization.result import GWH, StageRecord
from wfopt_mdao.optimization.rules import TOLERANCE
from wfopt_mdao.optimization.stages.polish import Polisher
from wfopt_mdao.optimization.topology.chooser import Goal
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.validation import Array


class ChoiceTracker:
    """`best` has the greatest `value`: its AEP less its cost, in Wh. It is empty until one is legal."""

    def __init__(self, job: Job, case: Case, points: Array, goal: Goal) -> None:
        self._job, self._case, self._points, self._goal = job, case, points, goal
        self._cost = np.broadcast_to(goal.cost, len(points))
        self.given = np.column_stack([case.layout.x, case.layout.y]) if case.layout else np.empty((0, 2))
        self.best: list[int] = []
        self.value, self._published = -math.inf, self.best
        self.records: list[StageRecord] = []  # of every tracker in turn
        self._flow = lru_cache(4)(lambda count: FarmFlow(case_with(case, points[:count])))

    def given_members(self) -> list[int]:
        """The candidates under the given layout; none unless there is one under every turbine."""
        distances, nearest = KDTree(self._points).query(self.given)
        return nearest.tolist() if np.all(distances <= TOLERANCE) else []

    def aep(self, members: list[int]) -> float:
        return self.aep_at(self._points[members])

    def aep_at(self, points: Array) -> float:
        return self._flow(len(points)).energy(*points.T.copy()).aep

    def lcoe(self, members: list[int]) -> float | None:
        """Where it is the objective."""
        return None

    def priced(self, goal: Goal) -> Goal:
        """The goal for chains from the best choice."""
        return goal

    def value_of(self, members: list[int]) -> float:
        return self.aep(members) - float(self._cost[members].sum())

    def offer(self, members: list[int]) -> bool:
        """Keep a choice that has the spacing, if its count is within bounds and it is the best so far."""
        if not self._goal.least <= len(members) <= self._goal.most or set(members) == set(self.best):
            return False
        value = self.value_of(members)
        if better := value > self.value + 1e-12 * abs(value):
            self.best, self.value = list(members), value
        return better

    def move_substations(self, deadline: float) -> None:
        """Only the cost of energy gives a reason to."""

    def keep_given(self, polisher: Polisher) -> None:
        """Go back to the given layout, which is legal, if it is better than the polisher's best."""
        reached = polisher.best_aep_gwh
        if reached is None or self.aep_at(self.given) > GWH * reached:
            self.hand_over(self.given, self._job.case)

    def publish(self) -> None:
        """Hand the best choice to the job. A new tracker takes time, so this is not done at each gain."""
        if self.best is not self._published and self.best:
            self._job.state["best"] = self._published = self.best
            self.hand_over(self._points[self.best])

    def hand_over(self, points: Array, case: Case | None = None) -> Polisher:
        """Make `points` the job's best layout. A new count, or another `case`, gets a new tracker."""
        job, given = self._job, self.given
        case = case or self._case
        if named := len(points) == len(given):
            points = matched(points, given)
        tracker = job.tracker
        if (
            isinstance(tracker, Polisher)
            and tracker.case.count == len(points)
            and tracker.case.optimize is case.optimize
        ):
            tracker.offer(points)
            if tracker.best is points:
                return tracker
        if named and case.layout:
            case = replace(case, layout=replace(case.layout, x=points[:, 0], y=points[:, 1]))
        else:
            case = case_with(case, points)
        first = given if len(given) else job.initial
        tracker = job.start(case)
        tracker.records = self.records
        if not (job.kept and tracker.best is job.kept.points) and not np.array_equal(tracker.best, points):
            tracker.impose(points)  # the start was mended, which takes turbines off their candidates
        if len(first):
            job.initial = first
        return tracker
