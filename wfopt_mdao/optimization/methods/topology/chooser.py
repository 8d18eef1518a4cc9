"""Choices of candidates on the precomputed wakes: what the workers share, and the task that they run."""

import math
from dataclasses import dataclass, field, replace
from time import perf_counter
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy.optimize import brentq
from scipy.spatial import KDTree

from wfopt_mdao.arrays import Array
from wfopt_mdao.flow.candidates.model import CandidateFlow
from wfopt_mdao.optimization.methods.topology.candidates import least_distance
from wfopt_mdao.optimization.methods.topology.moves import (
    NONE,
    Choice,
    ChoiceProblem,
    Indices,
    anneal,
    empty_choice,
    fill,
    score_moves,
)
from wfopt_mdao.optimization.study.crowding import Crowding
from wfopt_mdao.parallel.task_runner import Flag
from wfopt_mdao.plant.case import Case

_NEIGHBOURS = 12  # to which a turbine may shift
_STRENGTHS = (0.2, 5.0)  # the limits of calibration
_FORGOTTEN, _QUENCHED = 0.3, 0.98  # the parts of a chain from which its best counts, and it only climbs
_PAIRS_IN_A_BATCH = 2e6  # some milliseconds' work
_SAMPLE = 400  # moves from which a temperature is found


@dataclass(frozen=True, eq=False)
class Goal:
    """The most energy less cost, with a count between `least` and `most`."""

    least: int
    most: int
    cost: Array | float = 0.0  # Wh a year, of a turbine on each candidate
    strength: float = 1.0  # of the precomputed wakes
    loads: Array | None = None  # as in `ChoiceProblem`
    limits: Array = field(default_factory=lambda: np.empty(0))
    ambient: Array | None = None
    crowding: Crowding = field(default_factory=Crowding)


@dataclass(frozen=True)
class AnnealingRun:
    """One annealing run under way, as plain data."""

    members: list[int]
    best: list[int]  # since the start was forgotten
    part: float = 0.0  # of its cooling, from 0 to 1


@dataclass(frozen=True)
class Cooling:
    """A chain cools from `hot` to `cold` in so many moves or seconds, whichever pass first."""

    hot: float
    cold: float
    moves: float
    seconds: float = math.inf


class CoolingOrder(NamedTuple):
    """Take a chain further, until the part `until` of its cooling or for `seconds`."""

    goal: Goal
    chain: AnnealingRun
    cooling: Cooling
    seed: tuple[int, ...]
    until: float
    seconds: float


class Chooser:
    """Values are in Wh, and temperatures in units of a candidate's mean energy."""

    def __init__(self, case: Case, points: Array) -> None:
        self.flow = CandidateFlow(case.without_economics(), points)
        self.size = len(points)
        spaced = (points - points[0]) @ case.spacing_metric
        nearest = KDTree(points).query(points, range(1, min(_NEIGHBOURS + 1, self.size) + 1))[1]
        self.neighbours = np.ascontiguousarray(nearest[:, min(1, self.size - 1) :], np.int64)
        self._spaced, self._spacing = spaced.T.copy(), least_distance(case)

    def set_up(self, goal: Goal, wanted: ArrayLike) -> tuple[ChoiceProblem, Choice, float]:
        """Place as many of `wanted` as are allowed, in turn. The last result is their value."""
        wakes = self.flow.wakes._replace(strength=float(goal.strength))
        cost = np.full(self.size, goal.cost / self.flow.unit)
        loads = np.empty((self.size, 0)) if goal.loads is None else goal.loads
        problem = ChoiceProblem(
            wakes,
            self._spaced,
            self._spacing,
            self.neighbours,
            cost,
            goal.least,
            goal.most,
            loads,
            goal.limits,
            np.array(self.flow.points, order="C"),
            np.empty((self.size, 0)) if goal.ambient is None else goal.ambient,
            goal.crowding,
        )
        choice = empty_choice(problem)
        return problem, choice, self.flow.unit * fill(problem, choice, np.array(wanted, np.int64), goal.most)

    def value(self, goal: Goal, members: ArrayLike) -> float:
        return self.set_up(goal, members)[2]

    def completed(self, goal: Goal, wanted: ArrayLike, spare: ArrayLike) -> list[int]:
        """Those of `wanted` that are allowed, then of `spare` while turbines are too few.

        Where they still are, a packing row by row is taken if it holds more.
        """
        problem, choice, _ = self.set_up(goal, wanted)
        fill(problem, choice, np.array(spare, np.int64), goal.least)
        members = members_of(choice)
        if len(members) < goal.least:
            rows = self.set_up(replace(goal, most=goal.least), np.lexsort(self.flow.points.T))[1]
            members = max(members, members_of(rows), key=len)
        return members

    def calibrated(self, goal: Goal, members: list[int], aep: float) -> Goal:
        """The goal with wakes as strong as makes this choice yield `aep`, as it does on the case's model."""

        def excess(strength: float) -> float:
            return self.value(Goal(0, len(members), strength=strength), members) - aep

        weak, strong = _STRENGTHS
        found = brentq(excess, weak, strong, xtol=1e-4) if excess(weak) > 0 > excess(strong) else 1.0
        return replace(goal, strength=found)

    def shifts(self, members: list[int]) -> Indices:
        """Each turbine's moves to the nearest candidates."""
        return np.column_stack(
            [np.repeat(members, self.neighbours.shape[1]), self.neighbours[members].ravel()]
        )

    def gains(self, problem: ChoiceProblem, choice: Choice, moves: Indices) -> Array:
        gains = np.empty(len(moves))
        score_moves(problem, choice, np.ascontiguousarray(moves, np.int64), gains)
        return gains

    def typical_step(self, goal: Goal, members: list[int]) -> float:
        """How much a move changes the value: shifts where there is room for them, else drops."""
        problem, choice, _ = self.set_up(replace(goal, least=0), members)
        for moves in (self.shifts(members), np.column_stack([members, np.full(len(members), NONE)])):
            steps = np.abs(self.gains(problem, choice, moves[:: 1 + len(moves) // _SAMPLE]))
            if (steps := steps[np.isfinite(steps) & (steps > 1e-9)]).size:
                return float(np.median(steps))
        return 0.0

    def cool(self, order: CoolingOrder, stop: Flag) -> AnnealingRun:
        goal, chain, cooling, seed, until, seconds = order
        began, rng, part = perf_counter(), np.random.default_rng(seed), chain.part
        problem, choice, value = self.set_up(goal, chain.members)
        record = self.value(goal, chain.best) if len(chain.best) >= goal.least else -math.inf
        values, best = np.array([value, record]) / self.flow.unit, np.full(goal.most, NONE, np.int64)
        best[: len(chain.best)] = chain.best
        work = (len(chain.members) + 10) * (1 + len(choice.arriving) / 10)
        batch = math.ceil(min(max(_PAIRS_IN_A_BATCH / work, 64), cooling.moves / 100, 8192))
        while part < until and not stop[0] and (now := perf_counter()) < began + seconds:
            temperature = cooling.hot * (cooling.cold / (cooling.hot or 1)) ** part * (part < _QUENCHED)
            anneal(problem, choice, rng.random((batch, 4)), temperature, values, best, stop)
            if part < _FORGOTTEN or choice.size[0] < goal.least:
                values[1] = values[0] if choice.size[0] >= goal.least else -math.inf
                best[:] = np.where(np.arange(goal.most) < choice.size[0], choice.members, NONE)
            part += max(batch / cooling.moves, (perf_counter() - now) / cooling.seconds)
        return AnnealingRun(members_of(choice), best[best != NONE].tolist(), part)


def members_of(choice: Choice) -> list[int]:
    return choice.members[: choice.size[0]].tolist()
