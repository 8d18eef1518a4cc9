"""The search's two kinds of task: a batch of starts, and a stretch of one annealing chain."""

import math
from dataclasses import dataclass, replace
from time import perf_counter
from typing import NamedTuple

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.flow.frozen.kernel import scratch
from wfopt_mdao.flow.frozen.model import FrozenFlow
from wfopt_mdao.geometry.placing.rules import Rules
from wfopt_mdao.geometry.placing.spots import spots_for
from wfopt_mdao.geometry.placing.starts import mixed_start
from wfopt_mdao.optimization.local.ascent import new_ascent
from wfopt_mdao.optimization.local.limits import limits_of
from wfopt_mdao.optimization.methods.search.lattices import distance_map, screen
from wfopt_mdao.optimization.methods.search.moves import Workspace, anneal, fill, polish
from wfopt_mdao.optimization.methods.search.pool import Chain, Found, best_distinct
from wfopt_mdao.optimization.methods.search.splice import spliced
from wfopt_mdao.optimization.methods.search.terms import Terms
from wfopt_mdao.parallel.task_runner import Flag
from wfopt_mdao.plant.case import Case

KINDS = ("greedy", "lattice", "mixed")

# Energies are in units of one unwaked turbine's.
_ROUGH, _FINE = 2e-3, 3e-4  # the gain of five steps at which a polish ends
_GREEDY_NOISE = 0.01  # added at random to a spot's score, at most
_WEC = (3.0, 2.0, 1.5)  # unless the case lists stages
_LATTICES = 150  # screened for each start
_SPOTS_TRIED = 500  # in each move
_BATCH = 10  # moves between changes of temperature
# A chain first finds the temperature at which `_DOWNHILL` of its moves lead downhill, and then cools.
_DOWNHILL = 0.07
_WARM_PART = 0.35  # of the chain, before it cools
_COOLING = 8.0  # the ratio of its warm temperature to its last
_FEEDBACK = 0.1  # the warm temperature's relative change for each downhill move too few


@dataclass(frozen=True)
class Quota:
    """A task ends after `count` starts or moves, or after `seconds`. `seed` is for its random numbers."""

    seed: tuple[int, ...]
    terms: Terms  # by which it steers
    count: float = math.inf
    seconds: float = math.inf


class StartsOrder(NamedTuple):
    quota: Quota
    odds: Array  # of each of `KINDS`
    given: Array | None  # a layout to polish as well


class MovesOrder(NamedTuple):
    quota: Quota
    chain: Chain
    due: float  # the least part of its cooling that the chain should have reached by the end
    leader: Found  # the search's best layout


class Searcher:
    """What all tasks share, and none changes. Its points are in m from `origin`."""

    def __init__(self, case: Case, seed: int) -> None:
        self._rules = rules = Rules(case)
        self._count, self.origin = case.count, rules.boundary.border.origin
        self.frozen = FrozenFlow(case, self.origin)
        stages = case.optimize.stages
        self._wec = _WEC if stages is None else tuple(stage.wec for stage in stages if stage.wec > 1)
        self._flows = {wec: self.frozen.kernels(wec) for wec in (*self._wec, 1.0)}
        self._limits = limits_of(rules, case.turbine.diameter)
        self._limits = self._limits._replace(fixed=self._limits.fixed[self.frozen.near])
        rng = np.random.default_rng(seed)
        self._spots = rng.permutation(spots_for(rules, case.count, rng)) - self.origin
        site = rules.site
        self.map = distance_map(rules.boundary, np.reshape(site.bounds, (2, 2)), site.area.area, case.count)

    def workspace(self, terms: Terms, stop: Flag) -> Workspace:
        everyone = self._count + len(self._limits.fixed)
        return Workspace(self._limits, terms, scratch(everyone), new_ascent(self._limits, self._count), stop)

    def starts(self, order: StartsOrder, stop: Flag) -> tuple[list[Found], int]:
        """The best starts of a batch, and their count."""
        quota, odds, given = order
        work, rng = self.workspace(quota.terms, stop), np.random.default_rng(quota.seed)
        until = perf_counter() + quota.seconds
        found: list[Found] = []
        if given is not None:
            found = [self._polished("given", work, given - self.origin, wec) for wec in (self._wec, ())]
        count = 0
        while count < quota.count and not stop[0] and (count == 0 or perf_counter() < until):
            # Each kind gets an early turn, since a large farm has time for few starts.
            kind = KINDS[sum(quota.seed[1:]) % len(KINDS) if count == 0 else rng.choice(len(KINDS), p=odds)]
            points = np.empty((self._count, 2))
            widened = self._wec[1 + rng.integers(max(len(self._wec), 1)) :]
            if kind == "greedy":
                spots = rng.permutation(self._spots)[: max(2 * _SPOTS_TRIED, 4 * self._count)]
                fill(self._flows[1.0], work, points, 0, spots, _GREEDY_NOISE, rng)
            elif (
                kind == "lattice"
                and screen(self._flows[1.0], work, self.map, points, _LATTICES, rng) > -math.inf
            ):
                widened = ()  # wide wakes would undo what the screening found
            else:
                points[:] = (
                    mixed_start(self._rules, self._spots + self.origin, self._count, rng) - self.origin
                )
                widened = self._wec
            if not stop[0]:
                found = best_distinct([*found, self._polished(kind, work, points, widened)])
                count += 1
        return found, count

    def rescored(self, found: Found, terms: Terms) -> Found:
        return self._polished(
            found.kind, self.workspace(terms, np.zeros(1, dtype=bool)), found.points.copy(), ()
        )

    def _polished(self, kind: str, work: Workspace, points: Array, widened: tuple[float, ...]) -> Found:
        for wec in widened:
            polish(self._flows[wec], work, points, _ROUGH, -math.inf)
        return Found(polish(self._flows[1.0], work, points, _FINE, -math.inf), points, kind)

    def moves(self, order: MovesOrder, stop: Flag) -> tuple[Chain, Found]:
        """The chain after some more moves, and the search's leader with what it gained from the chain."""
        quota, chain, due, leader = order
        work, rng = self.workspace(quota.terms, stop), np.random.default_rng(quota.seed)
        began = perf_counter()
        layouts = np.array([chain.present.points, chain.best.points])
        values = np.array([chain.present.value, chain.best.value])
        done, part, warm = 0, chain.part, chain.temperature
        while (
            part < 1
            and not stop[0]
            and (spent := max(done / quota.count, (perf_counter() - began) / quota.seconds)) < 1
        ):
            cooled = max(part - _WARM_PART, 0) / (1 - _WARM_PART)
            batch = int(min(_BATCH, quota.count - done))
            tried = min(max(_SPOTS_TRIED, 2 * self._count), len(self._spots))
            temperature = warm / _COOLING**cooled
            made, downhill = anneal(
                self._flows[1.0], work, layouts, values, self._spots, tried, batch, temperature, _FINE, rng
            )
            leader = self._grafted(work, leader, layouts[0], rng)
            if not cooled:
                warm = min(warm * math.exp(_FEEDBACK * (_DOWNHILL * made - downhill)), 1.0)
            done += made
            part = max(part + made / chain.length, chain.part + spent * (due - chain.part))
        present, best = (
            Found(float(v), points, chain.best.kind) for v, points in zip(values, layouts, strict=True)
        )
        moves = chain.moves + done
        return replace(chain, present=present, best=best, temperature=warm, part=part, moves=moves), leader

    def _grafted(self, work: Workspace, leader: Found, donor: Array, rng: np.random.Generator) -> Found:
        """The leader with a region of `donor`, if that gains."""
        points = spliced(leader.points, donor, rng)
        value = polish(self._flows[1.0], work, points, _FINE, leader.value)
        return Found(value, points, leader.kind) if value > leader.value else leader
