"""The staged gradient method: from any start to a legal local optimum."""

import math
from collections.abc import Sequence
from time import perf_counter

import numpy as np

from wfopt_mdao.geometry.boundary import Boundary
from wfopt_mdao.optimization.deadlines import after
from wfopt_mdao.optimization.progress import Report
from wfopt_mdao.optimization.repair import repair
from wfopt_mdao.optimization.rules import Rules
from wfopt_mdao.optimization.spots import spots_for
from wfopt_mdao.optimization.tracker import EXACT_TOLERANCE, STEERING_TOLERANCE, DesignTracker
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.settings import Stage
from wfopt_mdao.plant.validation import Array

_EXACT_ROUNDS = 3  # the exact stage runs again after a repair, or where the network has changed


class Polisher(DesignTracker):
    """A tracker whose turbines move: it polishes starts, and keeps the best layout in `best`."""

    rules: Rules

    def __init__(
        self, case: Case, rules: Rules, optimizer: str, rng: np.random.Generator, form: str = "near"
    ):
        super().__init__(case, rules, optimizer, form)
        self.spots = spots_for(rules, case.count, rng)
        self.steering: Boundary = rules.boundary  # of all stages but the exact ones
        self._reach = case.turbine.diameter / 4  # farther outside, the optimizer has lost a turbine

    def mend(self, points: Array, deadline: float = -math.inf) -> tuple[Array, int]:
        """Repair a layout and offer it. Until `deadline`, stranded turbines go where they score most."""
        points, moved = repair(self.rules, self.spots, points, self._reach, self.estimate, deadline)
        self.offer(points)
        return points, moved

    def polish(
        self,
        points: Array,
        stages: Sequence[Stage],
        deadline: float = math.inf,
        report: Report = lambda share, label: None,
    ) -> Array:
        """Run `stages`, then the exact one, and return the repaired end. `deadline` is by `perf_counter`."""
        total = len(stages) + 1

        def run(index: int, start: Array) -> Array:
            exact, now = index == len(stages), perf_counter()
            return self.run_stage(
                start,
                Stage() if exact else stages[index],
                self.rules.boundary if exact else self.steering,
                EXACT_TOLERANCE if exact else STEERING_TOLERANCE,
                now + (deadline - now) / (total - index),  # an equal share of the time left
                lambda share: report((index + share) / total, f"stage {index + 1} of {total}"),
            )

        for index in range(len(stages)):
            if perf_counter() < deadline:
                points = run(index, points)
                if index < len(stages) - 1:
                    self.mend(points)  # so that a run cut short has something to show
        points, _ = self.mend(points, after(0.5, deadline))
        for _ in range(_EXACT_ROUNDS):
            if perf_counter() >= deadline:
                break
            held = self.network(points)
            points, moved = self.mend(run(len(stages), points), deadline)
            if not self.rules.feasible(points):  # there is no room
                break
            found = self.network(points)
            if not moved and (not held or not found or np.array_equal(held.parents, found.parents)):
                break
        return points

    def refine(self, deadline: float = math.inf) -> None:
        self.polish(self.restore_best(), (), deadline)
