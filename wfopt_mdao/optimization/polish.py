"""The staged gradient method: from any start to a legal local optimum."""

import math
from collections.abc import Callable, Sequence
from time import perf_counter

import numpy as np

from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.geometry.boundary import Boundary
from wfopt_mdao.optimization.repair import repair
from wfopt_mdao.optimization.result import StageRecord
from wfopt_mdao.optimization.rules import Rules
from wfopt_mdao.optimization.spots import legal_spots
from wfopt_mdao.optimization.stage import StageSolver
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.settings import Stage
from wfopt_mdao.plant.validation import Array

GWH = 1e9  # Wh
_STEERING_TOLERANCE = 5e-5  # of AEP; an early stage has only to find the basin
_EXACT_TOLERANCE = 2e-6
_EXACT_ROUNDS = 3


class Polisher:
    """Polishes starts on one set-up problem, and keeps the best layout that it has seen in `best`.

    A feasible layout beats any other; of two infeasible ones, that with the smaller violations wins.
    """

    def __init__(
        self, case: Case, rules: Rules, optimizer: str, rng: np.random.Generator, form: str = "near"
    ):
        self.rules, self.flow = rules, FarmFlow(case)
        self.spots = legal_spots(rules, max(2000, 20 * case.count), rng)
        self.steering: Boundary = rules.boundary  # of all stages but the exact ones
        self.records: list[StageRecord] = []
        self.best: Array = np.empty((0, 2))
        self.best_aep_gwh: float | None = None  # None until a layout is feasible
        self._best_rank = (-math.inf, -math.inf)
        self._reach = case.turbine.diameter / 4  # farther outside, the optimizer has lost a turbine
        alone = self.flow.free_energy(*np.resize(self.spots, (case.count, 2)).T).aep / case.count
        self._solver = StageSolver(case, rules, optimizer, float(alone), form)

    def aep_gwh(self, points: Array) -> float:
        return float(self.flow.energy(*points.T.copy()).aep) / GWH

    def offer(self, points: Array) -> None:
        """Keep `points` if they are the best so far."""
        if len(np.unique(points, axis=0)) < len(points):
            return
        if self.rules.feasible(points):
            rank = (0.0, self.aep_gwh(points))
        else:
            # Squared, since a plain sum is least where turbines are heaped on a few spots.
            broken = np.concatenate([self.rules.outside(points), self.rules.crowded(points)[1]])
            rank = (-float(broken @ broken), 0.0)
        if rank > self._best_rank:
            self.best, self._best_rank = points, rank
            self.best_aep_gwh = rank[1] if rank[0] == 0 else None

    def mend(self, points: Array, deadline: float = -math.inf) -> tuple[Array, int]:
        """Repair a layout and offer it. Until `deadline`, stranded turbines go where they yield most."""
        points, moved = repair(self.rules, self.spots, points, self._reach, self.aep_gwh, deadline)
        self.offer(points)
        return points, moved

    def polish(
        self,
        points: Array,
        stages: Sequence[Stage],
        deadline: float = math.inf,
        report: Callable[[float, str], object] = lambda share, label: None,
    ) -> Array:
        """Run `stages`, then the exact one, and return the repaired end. `deadline` is by `perf_counter`."""
        total = len(stages) + 1

        def run(index: int, start: Array) -> Array:
            exact = index == len(stages)
            stage = Stage() if exact else stages[index]
            boundary = self.rules.boundary if exact else self.steering
            label = f"stage {index + 1} of {total}"
            began = perf_counter()
            outcome = self._solver.solve(
                start,
                stage,
                boundary,
                _EXACT_TOLERANCE if exact else _STEERING_TOLERANCE,
                began + (deadline - began) / (total - index),  # an equal share of the time left
                lambda share: report((index + share) / total, label),
            )
            record = StageRecord(
                wec=stage.wec,
                relax=stage.relax,
                boundary="exact" if boundary is self.rules.boundary else "spline",
                aep_gwh=self.aep_gwh(outcome.points),
                evaluations=outcome.evaluations,
                seconds=perf_counter() - began,
                converged=outcome.converged,
                message=outcome.message,
            )
            self.records.append(record)
            return outcome.points

        for index in range(len(stages)):
            if perf_counter() < deadline:
                points = run(index, points)
                if index < len(stages) - 1:
                    self.mend(points)  # so that a run cut short has something to show
        points, _ = self.mend(points, (perf_counter() + deadline) / 2)
        for _ in range(_EXACT_ROUNDS):
            if perf_counter() >= deadline:
                break
            points, moved = self.mend(run(len(stages), points), deadline)
            if not moved or not self.rules.feasible(points):  # done, or there is no room
                break
        return points
