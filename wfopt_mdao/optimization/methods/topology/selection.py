"""The steps from candidates to the best choice among them. Each offers its work to the `Choices`."""

import math
from dataclasses import asdict, replace
from time import perf_counter
from typing import Any

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.optimization.methods.topology.annealing import Annealer
from wfopt_mdao.optimization.methods.topology.candidates import close_pairs
from wfopt_mdao.optimization.methods.topology.choices import Choices
from wfopt_mdao.optimization.methods.topology.chooser import AnnealingRun, Goal
from wfopt_mdao.optimization.methods.topology.densities import solve_densities
from wfopt_mdao.optimization.methods.topology.descent import descend
from wfopt_mdao.optimization.result import GWH, ITERATION_LIMIT, NO_GAIN, TIME_LIMIT
from wfopt_mdao.optimization.runtime.clock import Clock
from wfopt_mdao.optimization.runtime.job import Job
from wfopt_mdao.optimization.study import Steering
from wfopt_mdao.plant.topology import TopologySettings

_TRIAL, _FIRST_CYCLE, _SWEEP = 100, 100, 2000  # moves of a chain, for each candidate
_GROWTH = 3  # of the chains' length from cycle to cycle
_PATIENCE = 3  # cycles without a gain
_COUNTED_CHAINS = 4
_SWEEP_COUNTS = 12
_PACKING = 0.2  # of the sweep's time, at most


class Selection:
    """What a resumed run needs is in `job.state`."""

    def __init__(self, job: Job, settings: TopologySettings, points: Array, goal: Goal) -> None:
        self.job, self.case, self.settings, self.points, self.goal = job, job.case, settings, points, goal
        self.least, self.most = goal.least, goal.most
        self.choices = Choices(job, points, goal)
        self._budget = None if isinstance(settings.improve, bool) else settings.improve
        self._weights = job.study.objective.weights(job.study)
        self._annealer = Annealer(
            job, Steering(weights=self._weights).weighted(job.case), points, counted=self._budget is not None
        )
        self.chooser, self.failures = self._annealer.chooser, self._annealer.runner.failures

    def begin(self, clock: Clock) -> list[int]:
        """Offer any given choice and any saved one, or else a first. That is returned, even if too small."""
        saved, given = self.job.state.get("best", []), self.choices.given_members()
        for members in (given, saved):
            if len(self.chooser.completed(replace(self.goal, least=0), members, [])) == len(members):
                self.choices.offer(members)
        if not (first := self.choices.best):
            first = self.chooser.completed(self.goal, given, self.job.rng.permutation(len(self.points)))
        if len(first) < self.goal.least:
            first = self._annealer.pack(self.goal.least, first, clock)
        self.choices.offer(first)
        return first

    def relax(self, solver: str, clock: Clock) -> None:
        """Solve for densities and round them: the densest first, and those under a half only if needed."""
        began, goal, pairs = perf_counter(), self.goal, close_pairs(self.case, self.points)
        bounds = goal.least, goal.most
        found = solve_densities(
            self.chooser.flow, pairs, bounds, solver, self.settings, clock.showing(0.0, 0.0)
        )
        order = np.argsort(-found.densities, kind="stable")
        members = self.chooser.completed(goal, order[found.densities[order] > 0.5], order)
        self.choices.offer(members)
        aep, late = self.choices.aep(members), clock.is_over
        message = "The densities are crisp" if found.crisp else TIME_LIMIT if late else ITERATION_LIMIT
        self._record("densities", members, found.evaluations, began, message, found.crisp)
        plain = {"solver": solver, "penalty": found.penalty, "count": len(members), "aep_gwh": aep / GWH}
        self.job.details["ramp"] = plain

    def choose_count(self, clock: Clock) -> None:
        """Where costs count: short chains at counts ever closer to the best, each with its own network.

        Energy less cost cannot choose it, as the farm's overheads are not in proportion to the count.
        """
        began, choices, tried = perf_counter(), self.choices, set[int]()
        middle = min(max(self.case.count, self.least), self.most)
        step, moves = max(middle // 3, 1), min(self._budget or math.inf, _TRIAL * self.chooser.size)
        # The same time for each count, or the first would win by their longer chains.
        seconds = clock.left / (4 * step.bit_length() + 3)
        while step and (not tried or not clock.is_over):
            counts = {min(max(middle + side, self.least), self.most) for side in (-step, 0, step)} - tried
            if counts:
                self._calibrate()
                starts = [start for count in sorted(counts) if len(start := self._resized(count)) == count]
                until = clock.lasting(seconds * len(starts))
                self._each_count(starts, moves, until, f"trying about {middle} turbines")
                if not tried:
                    choices.move_substations(clock)
                tried |= counts
            middle, step = len(choices.best), step // 2 if len(choices.best) == middle else step
        choices.move_substations(clock)
        self._record("counts", choices.best, len(tried), began, TIME_LIMIT if step else NO_GAIN)

    def _resized(self, count: int) -> list[int]:
        """The best choice with turbines dropped or added at random. It falls short where there is no room."""
        shuffle = self.job.rng.permutation
        return self.chooser.completed(
            Goal(count, count), shuffle(self.choices.best), shuffle(self.chooser.size)
        )

    def _each_count(
        self, starts: list[list[int]], moves: float, clock: Clock, label: str
    ) -> list[AnnealingRun]:
        """Anneal each start with its count held, and offer the ends."""
        goals = [replace(self.goal, least=len(start), most=len(start)) for start in starts]
        coolings = [self._annealer.cooling(*pair, moves) for pair in zip(goals, starts, strict=True)]
        plans = list(zip(goals, coolings, strict=True))
        chains = [AnnealingRun(start, start) for start in starts]
        chains = self._annealer.run(plans, chains, clock, lambda _: self.job.report(0.0, label))
        for chain in chains:
            self.choices.offer(chain.best)
        return chains

    def sweep(self, clock: Clock) -> None:
        """Anneal each count by itself. The curve goes into the details."""
        counts, chooser = self.settings.sweep, self.chooser
        top = self.most if isinstance(counts, bool) else min(counts[-1], chooser.size)
        fullest = chooser.completed(Goal(top, top), self.choices.best, range(chooser.size))
        if len(fullest) < top:
            fullest = self._annealer.pack(top, fullest, clock.part(_PACKING))
        if isinstance(counts, bool):
            spread = np.linspace(self.least, len(fullest), _SWEEP_COUNTS)
            counts = tuple(sorted(set(map(round, spread))))
        self._calibrate()
        starts = []
        for count in (count for count in counts if count <= len(fullest)):
            start = self._resized(count)
            starts.append(start if len(start) == count else fullest[:count])
        moves = self._budget or _SWEEP * chooser.size
        chains = self._each_count(starts, moves, clock, f"sweeping over {len(starts)} counts")
        curve = [self._point(chain.best) for chain in chains]
        self.job.details["sweep"] = curve
        if missing := sorted({*counts} - {point["count"] for point in curve}):
            self.job.notes.append(f"the sweep found no room for {', '.join(map(str, missing))} turbines")

    def anneal(self, clock: Clock) -> None:
        """Cycles of ever longer chains from the best choice, until they stop gaining or time is up."""
        began, state, chooser = perf_counter(), self.job.state, self.chooser
        cycle = state.setdefault("cycle", {"moves": _FIRST_CYCLE * chooser.size, "stale": 0, "record": None})
        evaluations, seconds = 0, 0.0
        while not clock.is_over and cycle["stale"] < _PATIENCE:
            now, best = perf_counter(), self.choices.best
            self._calibrate()
            moves = self._budget / _COUNTED_CHAINS if self._budget else cycle["moves"]
            if seconds * _GROWTH * (1 + _GROWTH) > clock.left:
                cycle["last"] = True  # another would not fit after this one, so it gets all the time
            cooling = self._annealer.cooling(self.goal, best, math.inf if cycle.get("last") else moves)
            size = _COUNTED_CHAINS if self._budget else self._annealer.runner.size
            chains = [AnnealingRun(**chain) for chain in cycle.get("chains", ())] or [
                AnnealingRun(best, best)
            ] * size
            chains = self._annealer.run([(self.goal, cooling)] * len(chains), chains, clock, self._keep)
            for chain in chains:
                self.choices.offer(chain.best)
            top = max(self.job.study.value(self.choices.design(chain.best)) for chain in chains)
            gained = cycle["record"] is None or top > cycle["record"] + 1e-9 * abs(top)
            stale = _PATIENCE if self._budget else 0 if gained else cycle["stale"] + 1
            last, record = cycle.get("last"), top if gained else cycle["record"]
            cycle = state["cycle"] = {"moves": moves * _GROWTH, "stale": stale, "record": record}
            evaluations, seconds = evaluations + len(chains), perf_counter() - now
            if last:
                break
        message = ITERATION_LIMIT if self._budget else NO_GAIN
        message = message if cycle["stale"] >= _PATIENCE and not clock.is_over else TIME_LIMIT
        self._record("annealing", self.choices.best, evaluations, began, message)

    def descend(self, clock: Clock) -> None:
        began = perf_counter()
        self._calibrate()
        evaluations = descend(self.chooser, self.choices, self.goal, clock)
        message = TIME_LIMIT if clock.is_over else NO_GAIN
        self._record("swaps", self.choices.best, evaluations, began, message)

    def complete_curve(self) -> None:
        """The best choice takes its place on the sweep's curve."""
        best = self._point(self.choices.best)
        curve = [point for point in self.job.details["sweep"] if point["count"] != best["count"]]
        self.job.details["sweep"] = sorted([*curve, best], key=lambda point: point["count"])

    def _point(self, members: list[int]) -> dict[str, float]:
        figures = self.job.study.figures(self.choices.design(members))
        return {"count": len(members)} | {key: value for key, value in figures.items() if value is not None}

    def _calibrate(self) -> None:
        best = self.choices.best
        design = self.choices.design(best)
        aep = (
            self.job.study.aep(design)
            if self._weights is None
            else self.job.study.energy_slopes(design, weights=self._weights)[0]
        )
        self.goal = self.chooser.calibrated(self.choices.priced(self.goal), best, aep)

    def _keep(self, chains: list[AnnealingRun]) -> None:
        self.job.state["cycle"]["chains"] = [asdict(chain) for chain in chains]
        share = min(chain.part for chain in chains) if self._budget else 0.0
        self.job.report(0.9 * share, f"adding, dropping and swapping, {len(self.choices.best)} turbines")

    def _record(
        self,
        method: str,
        members: list[int],
        evaluations: int,
        began: float,
        message: str,
        converged: bool = False,
    ) -> None:
        ended: dict[str, Any] = {"evaluations": evaluations, "message": message, "converged": converged}
        self.job.incumbent.record(self.choices.design(members), began, method=method, **ended)
