"""Chains of adds, drops and swaps on all workers, round by round."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from wfopt_mdao.arrays import Array
from wfopt_mdao.optimization.methods.topology.chooser import (
    AnnealingRun,
    Chooser,
    Cooling,
    CoolingOrder,
    Goal,
)
from wfopt_mdao.optimization.runtime.clock import Clock
from wfopt_mdao.optimization.runtime.job import Job
from wfopt_mdao.parallel.task_runner import TaskRunner
from wfopt_mdao.plant.case import Case

_HOT, _COLD = 1.0, 0.05  # of the typical step
_ROUND = 1.0  # s
_COUNTED_ROUNDS = 5  # of a chain whose budget is a count; the clock then has no say
_REWARD = 100.0  # of a turbine while packing, in turbines' energies: wakes then count for nothing
_PACKING_MOVES = 2000  # for each candidate


class Annealer:
    """With `counted`, a chain's length is a count of moves, and its result does not depend on the clock."""

    def __init__(self, job: Job, case: Case, points: Array, counted: bool) -> None:
        self.job, self.counted = job, counted
        self.runner = TaskRunner(job.workers, partial(Chooser, case, points))
        self.chooser: Chooser = self.runner.context

    def cooling(self, goal: Goal, members: list[int], moves: float) -> Cooling:
        """At temperatures that suit the farm."""
        step = self.chooser.typical_step(goal, members)
        return Cooling(_HOT * step, _COLD * step, moves)

    def run(
        self,
        plans: Sequence[tuple[Goal, Cooling]],
        chains: Sequence[AnnealingRun],
        clock: Clock,
        tell: Callable[[list[AnnealingRun]], object],
    ) -> list[AnnealingRun]:
        """Cool each chain to its end, which is within the time. `tell` often gets the chains."""
        chains, state, failed = list(chains), self.job.state, set[int]()
        while not clock.is_over:
            going = [k for k, chain in enumerate(chains) if chain.part < 1 and k not in failed]
            if not going:
                break
            # Each chain's share of the time left, with a little to spare between rounds.
            left = 0.97 * clock.left / math.ceil(len(going) / self.runner.size)
            state["rounds"] = state.get("rounds", 0) + 1
            orders = []
            for k in going:
                (goal, cooling), chain = plans[k], chains[k]
                seed = (self.job.seed, state["rounds"], k)
                if self.counted:
                    until = min(chain.part + 1 / _COUNTED_ROUNDS, 1)
                    orders.append(CoolingOrder(goal, chain, cooling, seed, until, math.inf))
                else:
                    timed = replace(cooling, seconds=max(left, 1e-3) / (1 - chain.part))
                    orders.append(CoolingOrder(goal, chain, timed, seed, 1.0, _ROUND))
            ends = self.runner.map(Chooser.cool, orders, clock.deadline, lambda: tell(chains))
            for k, end in zip(going, ends, strict=True):
                if end is None:
                    failed.add(k)
                else:
                    chains[k] = end
            tell(chains)
        if failed and len(failed) == len(chains):
            raise RuntimeError(f"every annealing chain failed: {self.runner.failures[-1]}")
        return chains

    def pack(self, least: int, members: list[int], clock: Clock) -> list[int]:
        """As many turbines as can be fitted, up to `least`, whatever their wakes."""
        goal = Goal(0, least, cost=-_REWARD * self.chooser.flow.unit)
        cooling = Cooling(0.4 * _REWARD, 0.08 * _REWARD, _PACKING_MOVES * self.chooser.size)
        start, label = AnnealingRun(members, members), f"fitting {least} turbines"
        (chain,) = self.run([(goal, cooling)], [start], clock, lambda _: self.job.report(0.0, label))
        return max(members, chain.best, key=len)
