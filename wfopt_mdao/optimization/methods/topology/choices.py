"""Choices of candidates as designs, and the best of them."""

from dataclasses import dataclass, replace

import numpy as np
from scipy.spatial import KDTree

from wfopt_mdao.arrays import Array
from wfopt_mdao.geometry.placing.rules import TOLERANCE
from wfopt_mdao.geometry.placing.spots import clearance
from wfopt_mdao.optimization.local.assignment import matched
from wfopt_mdao.optimization.local.placements import Placement
from wfopt_mdao.optimization.methods.topology.chooser import Goal
from wfopt_mdao.optimization.runtime.clock import Clock
from wfopt_mdao.optimization.runtime.job import Job
from wfopt_mdao.optimization.study import Design, Incumbent, Steering


@dataclass(frozen=True, eq=False)
class OnCandidates(Placement):
    members: list[int]


class Choices:
    """Its incumbent holds only choices. The job's, to which each best one goes, may hold other designs."""

    def __init__(self, job: Job, points: Array, goal: Goal) -> None:
        self._job, self._points, self._counts = job, points, range(goal.least, goal.most + 1)
        self.incumbent = Incumbent(job.study, job.incumbent.records)
        layout = job.case.layout
        self.given = np.column_stack([layout.x, layout.y]) if layout else np.empty((0, 2))
        self._steering: Steering | None = None
        self._cost: Array | None = None

    @property
    def best(self) -> list[int]:
        """Empty until one has enough turbines."""
        placement = self.incumbent.best and self.incumbent.design.placement
        return placement.members if isinstance(placement, OnCandidates) else []

    def given_members(self) -> list[int]:
        """The candidates under the given layout; none unless there is one under every turbine."""
        distances, nearest = KDTree(self._points).query(self.given)
        return nearest.tolist() if np.all(distances <= TOLERANCE) else []

    def design(self, members: list[int]) -> Design:
        points = self._points[np.sort(members)]
        points = matched(points, self.given) if len(points) == len(self.given) else points
        substations = self._job.design(points).substations
        return replace(
            self._job.study.design(points), substations=substations, placement=OnCandidates(list(members))
        )

    def aep(self, members: list[int]) -> float:
        return self._job.study.aep(self.design(members))

    def offer(self, members: list[int]) -> bool:
        """Keep a choice that has the spacing, if its count is within bounds and it is the best so far."""
        job, best = self._job, self.best
        if len(members) not in self._counts or set(members) == set(best):
            return False
        # A network takes time, so a choice of the same count must first gain at the present prices.
        cost, is_alike = self._cost, self.incumbent.is_feasible and len(members) == len(best)
        if job.study.objective.is_priced and cost is not None and is_alike:
            gain = self.aep(members) - cost[members].sum() - (self.aep(best) - cost[best].sum())
            if gain <= 0:
                return False
        if is_best := self.incumbent.offer(self.design(members)):
            job.state["best"] = list(members)
            job.initial = job.initial if len(job.initial) else self.incumbent.design.points
            job.incumbent.offer(self.incumbent.design)
        return is_best

    def priced(self, goal: Goal) -> Goal:
        """The goal for chains from the best choice. Where costs count, it holds the count."""
        study, design, steering = self._job.study, self.incumbent.design, self._steering
        # Prices hardly change with the choice, and fitting them takes several networks.
        moved = (
            steering
            and len(steering.substations)
            and not np.array_equal(steering.substations, design.substations)
        )
        if steering is None or steering.is_learned or moved:
            self._steering = steering = study.steering(design, self._points)
        self._cost = -steering.worth(self._points) if steering.worth else np.zeros(len(self._points))
        if steering.feeder:
            self._cost += steering.feeder * clearance(self._points, steering.substations)
        loads, ambient = (
            field and np.ascontiguousarray(field(self._points))
            for field in (steering.loads, steering.ambient)
        )
        goal = replace(
            goal,
            cost=self._cost,
            loads=loads,
            limits=steering.limits,
            ambient=ambient,
            crowding=steering.crowding,
        )
        return goal if study.objective.is_energy else replace(goal, least=len(design), most=len(design))

    def move_substations(self, clock: Clock) -> None:
        self.incumbent.offer(self._job.local.move_substations(self.incumbent.design, clock))
