"""From any start to a legal local optimum: gradient stages, with repairs between them."""

import math
from collections.abc import Sequence
from dataclasses import asdict, replace
from functools import cached_property
from time import perf_counter

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.geometry.boundary import Boundary
from wfopt_mdao.geometry.placing.repair import repair
from wfopt_mdao.geometry.placing.rules import Rules
from wfopt_mdao.geometry.placing.spots import spots_for
from wfopt_mdao.optimization.local.placements import FREE, placement_of
from wfopt_mdao.optimization.local.restoration import evicted, restored
from wfopt_mdao.optimization.local.solver import Solver
from wfopt_mdao.optimization.result import GWH
from wfopt_mdao.optimization.runtime.clock import OVER, UNLIMITED, Clock
from wfopt_mdao.optimization.study import Design, Incumbent, Study
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.settings import Stage

STEERING_TOLERANCE = 5e-5  # of AEP; an early stage has only to find the basin
EXACT_TOLERANCE = 2e-6
_EXACT_ROUNDS = 3  # the exact stage runs again after a repair, or where the network has changed


class LocalSearch:
    """Records each stage with the incumbent, and offers it each repaired design."""

    def __init__(
        self, incumbent: Incumbent, optimizer: str, rng: np.random.Generator, form: str = "near"
    ) -> None:
        self.incumbent, self.study = incumbent, incumbent.study
        self.steering: Boundary | None = None  # in place of the exact boundary, in all but exact stages
        self._optimizer, self._rng, self._form = optimizer, rng, form
        self._solvers: dict[tuple[object, ...], Solver] = {}

    @property
    def rules(self) -> Rules:
        rules = self.study.rules
        return rules if isinstance(rules, Rules) else Rules(self.study.case)  # which asks for a site

    @cached_property
    def spots(self) -> Array:
        return spots_for(self.rules, self.study.case.count, self._rng)

    def nudged(self, design: Design) -> Design:
        return replace(design, heights=self.study.farm(design).bounds.nudged(design.heights, self._rng))

    def mend(self, design: Design, clock: Clock = OVER) -> tuple[Design, int]:
        """Repair a design and offer it. While there is time, stranded turbines go where they score most.

        Also returns the count of those.
        """
        study, moved = self.study, 0
        if is_free := placement_of(study, design) is FREE:
            reach = study.case.turbine.diameter / 4  # farther outside, the optimizer has lost a turbine
            points, moved = repair(
                self.rules,
                self.spots,
                design.points,
                reach,
                lambda at: study.value(design.moved(at), "quick"),
                lambda: clock.is_over,
            )
            design = design.moved(points)
        if study.beyond_geometry or not is_free:
            before, design = design, restored(study, design, clock)
            if is_free and not study.is_feasible(design):  # the attempt may have left the site
                self.incumbent.offer(before)
                stuck = design if study.rules.feasible(design.points) else before
                if (
                    not self.incumbent.is_feasible
                    and (freed := evicted(study, stuck, self.spots, clock)) is not stuck
                ):
                    design, moved = freed, moved + 1
        self.incumbent.offer(design)
        return design, moved

    def polish(self, design: Design, stages: Sequence[Stage], clock: Clock = UNLIMITED) -> Design:
        """Run `stages`, then the exact one, and return the repaired end."""
        total, study = len(stages) + 1, self.study

        def run(index: int, start: Design) -> Design:
            label = f"stage {index + 1} of {total}"
            own = clock.part(1 / (total - index)).showing(index / total, (index + 1) / total, label)
            return self.stage(start, stages[index] if index < len(stages) else None, own)

        for index in range(len(stages)):
            if not clock.is_over:
                design = run(index, design)
                if index < len(stages) - 1:
                    self.mend(design)  # so that a run cut short has something to show
        design, _ = self.mend(design, clock.part(0.5))
        for _ in range(_EXACT_ROUNDS):
            if clock.is_over:
                break
            held = study.wired(design).network
            design, moved = self.mend(run(len(stages), design), clock)
            if not study.rules.feasible(design.points):  # there is no room
                break
            found = study.wired(design).network
            if not moved and (not held or not found or np.array_equal(held.parents, found.parents)):
                break
        return design

    def stage(self, design: Design, stage: Stage | None, clock: Clock) -> Design:
        """Run and record one stage, by default the exact one. It moves all that is free but the yaw."""
        began, study, placement = perf_counter(), self.study, placement_of(self.study, design)
        design = study.wired(design)
        if (key := (len(design), type(placement), design.schedule is None)) not in self._solvers:
            self._solvers[key] = Solver(study, design, self._optimizer, self._form)
        solver, boundary = self._solvers[key], self.steering if stage else None
        run = solver.solve(
            design, stage or Stage(), boundary, STEERING_TOLERANCE if stage else EXACT_TOLERANCE, clock
        )
        self.incumbent.record(
            run.design,
            began,
            method=placement.label,
            variables=solver.variables,
            **asdict(stage or Stage()),
            boundary="none" if not placement.moves else "spline" if boundary else "exact",
            evaluations=run.evaluations,
            converged=run.converged,
            message=run.message,
        )
        return run.design

    def move_substations(self, design: Design, clock: Clock) -> Design:
        """Where they are free, find them better places among a design's turbines, and offer it."""
        if not (self.study.case.moves_substations and self.study.objective.is_priced) or clock.is_over:
            return design
        began, design = perf_counter(), self.study.cabling.relocated(design, clock)
        self.incumbent.offer_step(design, "jumps", "substation", 1, began, clock)
        return design


class Polisher:
    """A `LocalSearch` for bare points, as scripts use it. The `rules` are always the case's."""

    def __init__(
        self, case: Case, rules: Rules, optimizer: str, rng: np.random.Generator, form: str = "near"
    ) -> None:
        self._local = LocalSearch(incumbent := Incumbent(Study(case)), optimizer, rng, form)
        self.case, self.rules, self.spots, self.records = case, rules, self._local.spots, incumbent.records

    def polish(self, points: Array, stages: Sequence[Stage], deadline: float = math.inf) -> Array:
        return self._local.polish(self._local.study.design(points), stages, Clock(deadline)).points

    @property
    def best_aep_gwh(self) -> float | None:
        best = self._local.incumbent.best
        return best.aep / GWH if best and best.is_feasible else None
