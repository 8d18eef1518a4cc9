"""The last adds, drops and swaps: ranked on the precomputed wakes, and judged on the case's own model."""

from dataclasses import replace

import numpy as np

from wfopt_mdao.optimization.methods.topology.choices import Choices
from wfopt_mdao.optimization.methods.topology.chooser import Chooser, Goal, members_of
from wfopt_mdao.optimization.methods.topology.moves import NONE, Indices, allowed, gain_of
from wfopt_mdao.optimization.runtime.clock import Clock

TRIALS = 200  # in a pass
_JUMPS = 8  # the weakest turbines, each of which may go to as many of the best free candidates
_AT_ONCE = 1000  # moves scored between looks at the clock


def descend(chooser: Chooser, choices: Choices, goal: Goal, clock: Clock) -> int:
    """Try the most promising moves until a pass gains nothing. Returns the count of evaluations."""
    evaluations, gained = 0, True
    while gained and not clock.is_over:
        gained = False
        problem, choice, _ = chooser.set_up(goal, choices.best)
        for old, new in _promising(chooser, goal, choices.best, clock).tolist():
            members = members_of(choice)
            if not clock.is_over and old in (NONE, *members) and allowed(problem, choice, old, new):
                evaluations += 1
                if choices.offer([member for member in (*members, new) if member not in (old, NONE)]):
                    gain_of(problem, choice, old, new, True)
                    gained = True
                clock.report(0.0, "last moves, on the case's own model")
    return evaluations


def _promising(chooser: Chooser, goal: Goal, members: list[int], clock: Clock) -> Indices:
    """Up to `TRIALS` moves that keep the spacing, the best first."""
    problem, choice, _ = chooser.set_up(replace(goal, least=0, most=len(members) + 1), members)

    def best(moves: Indices, count: int) -> Indices:
        gains = np.full(len(moves), -np.inf)
        for at in range(0, len(moves), _AT_ONCE):
            if not clock.is_over:
                gains[at : at + _AT_ONCE] = chooser.gains(problem, choice, moves[at : at + _AT_ONCE])
        return moves[np.argsort(-gains)[: min(count, np.isfinite(gains).sum())]]

    drops = best(np.array([(old, NONE) for old in members]), _JUMPS)
    adds = best(np.column_stack([np.full(chooser.size, NONE), np.arange(chooser.size)]), _JUMPS)
    jumps = np.stack(np.meshgrid(drops[:, 0], adds[:, 1]), axis=-1).reshape(-1, 2)
    return best(np.unique(np.vstack([chooser.shifts(members), drops, adds, jumps]), axis=0), TRIALS)
