"""A design being worked on: its score, its gradient stages, and the best that has been seen."""

import math
from collections.abc import Callable
from dataclasses import replace
from time import perf_counter

import numpy as np

from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.flow.physics import for_gradients
from wfopt_mdao.geometry.boundary import Boundary
from wfopt_mdao.geometry.spline_boundary import SplineBoundary
from wfopt_mdao.optimization.heights import HeightBounds
from wfopt_mdao.optimization.result import GWH, StageRecord
from wfopt_mdao.optimization.rules import SpacingRules
from wfopt_mdao.optimization.stage import StageSolver
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.settings import Stage
from wfopt_mdao.plant.validation import Array

STEERING_TOLERANCE = 5e-5  # of AEP; an early stage has only to find the basin
EXACT_TOLERANCE = 2e-6


class Workbench:
    """Scores points with its present `heights` and yaw `schedule`, and keeps the best of all three.

    A feasible layout beats any other; of two infeasible ones, that with the smaller violations wins.
    Scores are on the case's own wake model. Gradients are those of `smooth_case`.
    """

    def __init__(self, case: Case, rules: SpacingRules, optimizer: str, form: str = "near") -> None:
        self.case, self.rules, self.flow = case, rules, FarmFlow(case)
        wake = for_gradients(case.wake)
        self.smooth_case = case if wake is case.wake else replace(case, wake=wake)
        self.height_bounds = HeightBounds.of(case)
        self.heights = self.height_bounds.clip(self.flow.heights)
        self.schedule: Array | None = None  # degrees, (turbines, conditions); None: the case's own yaw
        if "yaw" in case.optimize.variables:
            allowed = np.clip(self.flow.yaw, *case.optimize.yaw_bounds)
            if np.any(allowed != self.flow.yaw):
                self.schedule = np.tile(allowed[:, None], len(case.wind))
        self.records: list[StageRecord] = []
        self.best: Array = np.empty((0, 2))
        self.best_heights, self.best_schedule = self.heights, self.schedule
        self.best_aep_gwh: float | None = None  # None until a layout is feasible
        self._best_rank = (-math.inf, -math.inf)
        self._optimizer, self._form = optimizer, form
        self._solvers: dict[bool, StageSolver] = {}  # by whether it holds a schedule, which costs time

    def aep_gwh(self, points: Array, heights: Array | None = None) -> float:
        x, y = points.T.copy()
        return self.flow.energy(x, y, self.heights if heights is None else heights, self.schedule).aep / GWH

    def offer(self, points: Array) -> None:
        """Keep `points`, with the present heights and schedule, if they are the best so far."""
        everyone = self.rules.with_fixed(points)
        if len(np.unique(everyone, axis=0)) < len(everyone):
            return
        legality = 0.0
        if not self.rules.feasible(points):
            # Squared, since a plain sum is least where turbines are heaped on a few spots.
            broken = np.concatenate([self.rules.outside(points), self.rules.crowded(points)[1]])
            legality = -float(broken @ broken)
        if legality >= self._best_rank[0] and (rank := (legality, self.aep_gwh(points))) > self._best_rank:
            self.best, self.best_heights, self.best_schedule = points, self.heights, self.schedule
            self._best_rank, self.best_aep_gwh = rank, rank[1] if legality == 0 else None

    def resume(self) -> Array:
        """Take up the best design's heights and schedule, and return its points."""
        self.heights, self.schedule = self.best_heights, self.best_schedule
        return self.best

    def run_stage(
        self,
        points: Array,
        stage: Stage,
        boundary: Boundary | None,
        tolerance: float,
        deadline: float = math.inf,
        tick: Callable[[float], object] = lambda share: None,
    ) -> Array:
        """Run and record one gradient stage. It moves any free `heights`, and returns the points."""
        began, solver = perf_counter(), self._solver()
        run = solver.solve(points, stage, boundary, tolerance, deadline, tick, self.heights, self.schedule)
        self.heights = run.heights
        kind = "spline" if isinstance(boundary, SplineBoundary) else "exact"
        record = StageRecord(
            variables=solver.variables,
            wec=stage.wec,
            relax=stage.relax,
            boundary="none" if boundary is None else kind,
            aep_gwh=self.aep_gwh(run.points),
            evaluations=run.evaluations,
            seconds=perf_counter() - began,
            converged=run.converged,
            message=run.message,
        )
        self.records.append(record)
        return run.points

    def refine(self, deadline: float = math.inf) -> None:
        """One exact gradient stage from the best design."""
        self.offer(self.run_stage(self.resume(), Stage(), None, EXACT_TOLERANCE, deadline))

    def _solver(self) -> StageSolver:
        scheduled, count = self.schedule is not None, self.case.count
        if scheduled not in self._solvers:
            alone = self.flow.free_energy(np.zeros(count), np.zeros(count)).aep / count
            self._solvers[scheduled] = StageSolver(
                self.smooth_case, self.rules, self._optimizer, alone, self._form, scheduled
            )
        return self._solvers[scheduled]
