"""Scores the designs that a method offers, keeps the best, and runs gradient stages on them."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import cached_property
from time import perf_counter
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.flow.physics import for_gradients
from wfopt_mdao.geometry.boundary import Boundary
from wfopt_mdao.geometry.splines.boundary import SplineBoundary
from wfopt_mdao.optimization.heights import HeightBounds
from wfopt_mdao.optimization.result import GWH, NO_GAIN, TIME_LIMIT, StageRecord
from wfopt_mdao.optimization.rules import TOLERANCE, SpacingRules
from wfopt_mdao.optimization.stages.objective import Objective
from wfopt_mdao.optimization.stages.solver import StageSolver
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.settings import Stage
from wfopt_mdao.plant.validation import Array

if TYPE_CHECKING:
    from wfopt_mdao.economics.appraisal import Appraisal
    from wfopt_mdao.economics.cables import Network
    from wfopt_mdao.optimization.lcoe.costing import Costing

STEERING_TOLERANCE = 5e-5  # of AEP; an early stage has only to find the basin
EXACT_TOLERANCE = 2e-6
_UNSOUND = "no legal network was found for the best layout, so the first feasible one was kept"


class _Kept(NamedTuple):
    points: Array
    heights: Array
    schedule: Array | None
    appraisal: "Appraisal | None"


class DesignTracker:
    """Scores points with its present `heights` and yaw `schedule`, and keeps the best of all three.

    A feasible layout beats any other; of two infeasible ones, that with the smaller violations wins.
    Scores are on the case's own wake model. Gradients are those of `smooth_case`.
    Where the objective is the LCOE, `costing` holds the present substations and network.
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
        self.best_appraisal: Appraisal | None = None  # where the objective is the LCOE
        self.costing: Costing | None = None
        if case.optimize.objective == "lcoe":
            from wfopt_mdao.optimization.lcoe import costing

            self.costing = costing.Costing(case, rules)
        self._first: _Kept | None = None  # the first feasible design
        self._effort = "normal"  # of the networks on which offers are judged
        self._best_rank = (-math.inf, -math.inf)  # minus its squared violations, then its score
        self._optimizer, self._form = optimizer, form
        self._solvers: dict[bool, StageSolver] = {}  # by whether it holds a schedule, which costs time

    def aep_gwh(self, points: Array, heights: Array | None = None) -> float:
        x, y = points.T.copy()
        return self.flow.energy(x, y, self.heights if heights is None else heights, self.schedule).aep / GWH

    @property
    def best_lcoe_per_mwh(self) -> float | None:
        """None until a layout is feasible, and where it is not the objective."""
        feasible = self.best_aep_gwh is not None
        return self.best_appraisal.lcoe_per_mwh if self.best_appraisal and feasible else None

    def score(self, points: Array, heights: Array | None = None, effort: str = "normal") -> float:
        """The AEP in GWh, or one over the LCOE: more is better. `effort` is that of its network."""
        aep, appraisal = self._figures(points, heights, effort)
        return 1 / appraisal.lcoe_per_mwh if appraisal else aep

    def estimate(self, points: Array) -> float:
        """The score on a network of the effort `quick`."""
        return self.score(points, effort="quick")

    def figures(self, points: Array) -> dict[str, Any]:
        """For a `StageRecord`."""
        aep, appraisal = self._figures(points)
        return {"aep_gwh": aep, "lcoe_per_mwh": appraisal and appraisal.lcoe_per_mwh}

    def _figures(
        self, points: Array, heights: Array | None = None, effort: str = "normal"
    ) -> "tuple[float, Appraisal | None]":
        heights = self.heights if heights is None else heights
        aep = self.aep_gwh(points, heights)
        return aep, self.costing.appraise(points, heights, GWH * aep, effort) if self.costing else None

    def offer(self, points: Array) -> None:
        """Keep `points`, with the present heights, schedule and substations, if they are the best so far."""
        everyone = self.rules.with_fixed(points)
        if len(np.unique(everyone, axis=0)) < len(everyone):
            return
        broken = [self.rules.outside(points), self.rules.crowded(points)[1]]
        if self.costing and self.costing.free and self.rules.cables:
            broken.append(
                self.rules.cables.shortfalls(points, self.costing.substations_among(points)).ravel()
            )
        metres = np.concatenate(broken)
        # Squared, since a plain sum is least where turbines are heaped on a few spots.
        legality = -float(metres @ metres) if metres.max() > TOLERANCE else 0.0
        if legality < self._best_rank[0]:
            return
        aep, appraisal = self._figures(points, effort=self._effort if legality == 0 else "quick")
        if (rank := (legality, 1 / appraisal.lcoe_per_mwh if appraisal else aep)) > self._best_rank:
            self.best, self.best_heights, self.best_schedule = points, self.heights, self.schedule
            self._best_rank, self.best_aep_gwh = rank, aep if legality == 0 else None
            self.best_appraisal = appraisal
            if legality == 0 and self._first is None:
                self._first = self._best()

    def impose(self, points: Array) -> None:
        """Make `points` the best, whatever has been seen."""
        self._best_rank, self._first = (-math.inf, -math.inf), None
        self.offer(points)

    def restore_best(self) -> Array:
        """Go back to the best design's heights, schedule and cables, and return its points."""
        return self._restore(self._best())

    def _best(self) -> _Kept:
        return _Kept(self.best, self.best_heights, self.best_schedule, self.best_appraisal)

    def _restore(self, design: _Kept) -> Array:
        self.heights, self.schedule = design.heights, design.schedule
        if self.costing and design.appraisal:
            self.costing.substations = design.appraisal.substations
            self.costing.network = design.appraisal.network
        return design.points

    @cached_property
    def pricing(self) -> "Costing":
        """For a case with economics, whatever its objective. It remembers the networks that it finds."""
        from wfopt_mdao.optimization.lcoe.costing import Costing

        return self.costing or Costing(self.case, self.rules)

    def rank_on_final_networks(self) -> list[str]:
        """Judge the best design and the first on their final networks, which may rank them otherwise.

        One whose cables keep the rules beats one whose cables do not. Returns notes.
        """
        if not (self._first and self.case.collection):
            return []
        best, first, notes = self._best(), self._first, []
        if self._has_sound_cables(best):
            rivals = self.costing and self.case.layout and self._has_sound_cables(first)
            designs = [best, first] if rivals else [best]
        elif self._has_sound_cables(first):
            designs, notes = [first], [_UNSOUND]
        else:
            designs = [best, first] if self.case.layout else [best]
        self._effort, self._best_rank = "final", (0.0, -math.inf)
        for design in designs:
            self.offer(self._restore(design))
        return notes

    def _has_sound_cables(self, design: _Kept) -> bool:
        from wfopt_mdao.economics.cables import network_faults

        network = self.pricing.route(self._restore(design), "final")
        return network is None or not network_faults(network)

    def move_substations(self, deadline: float = math.inf) -> None:
        """Where they are free, find them better places among the best design's turbines."""
        if not self.costing or not self.costing.free or (began := perf_counter()) >= deadline:
            return
        points = self.restore_best()
        self.costing.relocate(points, self.heights, GWH * self.aep_gwh(points), deadline)
        self.offer_step("jumps", "substation", 1, began, deadline)

    def offer_step(self, method: str, variable: str, evaluations: int, began: float, deadline: float) -> None:
        """Offer the best points with the new heights, schedule or substations, and record the step."""
        self.record(
            self.best,
            began,
            method=method,
            variables=(variable,),
            boundary="none",
            evaluations=evaluations,
            message=TIME_LIMIT if perf_counter() >= deadline else NO_GAIN,
        )
        self.offer(self.best)

    def record(self, points: Array, began: float, **fields: Any) -> None:
        """Note a step that ended on `points`. `fields` of its `StageRecord` default to an exact stage's."""
        usual: dict[str, Any] = {"wec": 1.0, "relax": 0.0, "boundary": "exact", "converged": False}
        self.records.append(
            StageRecord(**usual | fields, **self.figures(points), seconds=perf_counter() - began)
        )

    def objective(self, points: Array) -> Objective:
        """For a problem that is set up near `points`."""
        return Objective(self._figures(points)[1] if self.costing else None)

    def network(self, points: Array) -> "Network | None":
        """The cables' topology that a stage from `points` holds fixed."""
        return self.costing.route(points, "normal") if self.costing else None

    def run_stage(
        self,
        points: Array,
        stage: Stage,
        boundary: Boundary | None,
        tolerance: float,
        deadline: float = math.inf,
        tick: Callable[[float], object] = lambda share: None,
    ) -> Array:
        """Run and record one gradient stage. It also moves any free heights and substations."""
        began, solver = perf_counter(), self._solver(points)
        held = self.heights, self.schedule, self.network(points)
        run = solver.solve(points, stage, boundary, tolerance, deadline, tick, *held)
        self.heights = run.heights
        if self.costing and run.substations is not None:
            self.costing.substations = run.substations
        kind = "spline" if isinstance(boundary, SplineBoundary) else "exact"
        self.record(
            run.points,
            began,
            variables=solver.variables,
            wec=stage.wec,
            relax=stage.relax,
            boundary="none" if boundary is None else kind,
            evaluations=run.evaluations,
            converged=run.converged,
            message=run.message,
        )
        return run.points

    def refine(self, deadline: float = math.inf) -> None:
        """One exact gradient stage from the best design."""
        self.offer(self.run_stage(self.restore_best(), Stage(), None, EXACT_TOLERANCE, deadline))

    def _solver(self, points: Array) -> StageSolver:
        scheduled, count = self.schedule is not None, self.case.count
        if scheduled not in self._solvers:
            alone = self.flow.free_energy(np.zeros(count), np.zeros(count)).aep / count
            self._solvers[scheduled] = StageSolver(
                self.smooth_case,
                self.rules,
                self._optimizer,
                alone,
                self._form,
                scheduled,
                self.objective(points),
            )
        return self._solvers[scheduled]
