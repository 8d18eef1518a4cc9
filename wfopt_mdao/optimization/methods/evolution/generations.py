"""An evolutionary search, from its first population to a mended layout."""

import math

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.extras import require
from wfopt_mdao.geometry.placing.spots import spots_for
from wfopt_mdao.geometry.placing.starts import GRIDS, STARTS, mixed_start
from wfopt_mdao.optimization.local.assignment import matched
from wfopt_mdao.optimization.methods.evolution.moves import Moves
from wfopt_mdao.optimization.runtime.job import Job
from wfopt_mdao.plant.evolution import EvolutionSettings
from wfopt_mdao.plant.validation import InputError

_POLISH_SHARE = 0.25  # of the time
_MENDED_EVERY = 10  # generations


class _OutOfTimeError(Exception):
    """Ends a generation midway: one of a large farm takes minutes."""


def place_turbines(job: Job) -> None:
    require("pymoo", "evolution")
    assert job.case.optimize.evolution is not None
    _Evolution(job, job.case.optimize.evolution).complete()


class _Evolution:
    def __init__(self, job: Job, settings: EvolutionSettings) -> None:
        self.job, self.settings, resumed = job, settings, job.incumbent.best
        self.rng = np.random.default_rng([job.seed, 0])
        self.moves = _moves(job, settings, self.rng)
        if self.moves.nodes is not None and job.case.layout is None and not resumed:
            job.initial = self._start()  # the usual first start is off the grid
            job.incumbent.offer(job.design(job.initial))
        self.base = job.design(job.incumbent.design.points) if job.incumbent.best else job.start()
        if not job.state:
            self.base = job.local.move_substations(self.base, job.clock)
        self.share = 1 - _POLISH_SHARE * settings.polish
        self.clock, self._is_resumed = job.clock.part(self.share), resumed is not None
        self.generation = job.state.get("population", {}).get("generation", 0)
        self.evaluations = job.state.get("evaluations", 0)
        self.leader, self.record = self.base.points, -math.inf  # the best legal layout that was bred

    def complete(self) -> None:
        job, settings, first = self.job, self.settings, self.job.incumbent.best
        fittest, ended = self._evolve()
        self._judge(job.local.mend(self.base.moved(fittest), self.clock)[0].points)
        job.optimizer = f"{settings.algorithm}+{job.optimizer}" if settings.polish else settings.algorithm
        job.details = {
            "algorithm": settings.algorithm,
            "handling": settings.handling,
            "start": settings.first_start,
            "generations": self.generation,
            "evaluations": self.evaluations,
            "ended_by": ended,
            "violation_m": float(job.study.broken(self.base.moved(fittest)).sum()),
            "evolved_aep_gwh": None,
        }
        if math.isfinite(self.record):
            figures = job.study.figures(self.base.moved(self.leader))
            job.details |= {f"evolved_{name}": value for name, value in figures.items() if value is not None}
        if settings.polish:
            clock = job.clock.showing(self.share, 1.0, "polishing")
            job.local.polish(
                job.local.nudged(self.base.moved(self.leader)), job.case.optimize.stages or (), clock
            )
        elif job.incumbent.best is first and not self._is_resumed:
            job.notes.append("the evolution found nothing better than the layout that it began with")

    def _evolve(self) -> tuple[Array, str]:
        """The fittest layout at the end, and what ended the run."""
        from wfopt_mdao.optimization.methods.evolution.population import Evolution  # needs the extra

        job, fittest = self.job, self.leader
        if "leader" in job.state:
            self._judge(np.array(job.state["leader"]))
        try:
            data = job.state.get("population") or {"layouts": self._first_layouts()}
            evolution = Evolution(self.settings, self.moves, self._judge_in_time, job.seed, data)
            while True:
                fittest, self.generation = evolution.fittest(), evolution.generation
                if self.generation % _MENDED_EVERY == 0:  # under a mild penalty, none may be legal for long
                    self._judge(job.local.mend(self.base.moved(fittest))[0].points)
                job.state.update(
                    population=evolution.as_data(), leader=self.leader.tolist(), evaluations=self.evaluations
                )
                if evolution.converged or self.generation >= self.settings.generations:
                    return fittest, "convergence" if evolution.converged else "generations"
                evolution.breed()
        except _OutOfTimeError:
            return fittest, "time limit"

    def _first_layouts(self) -> list[Array]:
        """A given layout, mended, is one of them, unless they must stand on nodes."""
        given = [self.leader] if self.job.case.layout and self.moves.nodes is None else []
        layouts = [self._start() for _ in range(self.settings.population - len(given))]
        if self.settings.handling == "repair":
            layouts = [self.moves.repaired(points, self.rng) for points in layouts]
        layouts = given + layouts
        if self.settings.algorithm == "pso":  # or each turbine is pulled across the site, to its namesake
            layouts = [matched(points, layouts[0]) for points in layouts]
        return layouts

    def _start(self) -> Array:
        moves, count = self.moves, self.job.case.count
        if moves.nodes is not None:
            return self.rng.permutation(moves.nodes)[:count]
        start = (STARTS | {"mixed": mixed_start})[self.settings.first_start]
        return start(moves.rules, moves.spots, count, self.rng)

    def _judge(self, points: Array) -> tuple[float, float]:
        """The score that is maximized, and the violations. A legal layout that leads is offered."""
        study, design = self.job.study, self.base.moved(points)
        score, broken = study.value(design, "quick"), float(study.broken(design).sum())
        self.evaluations += 1
        if not broken and score > self.record:
            self.leader, self.record = points, score
            self.job.incumbent.offer(design)
        return score, broken

    def _judge_in_time(self, points: Array) -> tuple[float, float]:
        if self.clock.is_over:
            raise _OutOfTimeError
        most = self.settings.generations
        self.job.report(self.share * self.generation / most, f"generation {self.generation + 1} of {most}")
        return self._judge(points)


def _moves(job: Job, settings: EvolutionSettings, rng: np.random.Generator) -> Moves:
    rules, count = job.local.rules, job.case.count
    spots, nodes = spots_for(rules, count, rng), None
    if settings.handling == "grid":
        nodes = GRIDS[settings.first_start](rules, spots, count, rng)
        if len(nodes) < count:
            raise InputError(
                f"the {settings.first_start} has {len(nodes)} nodes on this site, too few for {count} "
                "turbines; choose another start, or the handling 'repair'"
            )
    return Moves(rules, spots, settings.repair_step, nodes)
