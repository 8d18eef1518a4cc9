"""One gradient stage, on an OpenMDAO problem that is set up once."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from time import perf_counter
from typing import TYPE_CHECKING

import numpy as np

from wfopt_mdao.geometry.boundary import Boundary
from wfopt_mdao.geometry.spacing import all_pairs
from wfopt_mdao.groups.problem import POSITIONS, SUBSTATIONS
from wfopt_mdao.optimization.drivers.choice import make_driver
from wfopt_mdao.optimization.heights import HeightBounds
from wfopt_mdao.optimization.result import ITERATION_LIMIT, NO_GAIN, TIME_LIMIT
from wfopt_mdao.optimization.rules import Rules, SpacingRules
from wfopt_mdao.optimization.stages.objective import SUBSTATION_LIMITS, Objective, free_substations
from wfopt_mdao.optimization.stages.pairs import closest_pairs
from wfopt_mdao.optimization.stages.setup import set_up
from wfopt_mdao.optimization.stages.sparsity import stage_coloring
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.settings import Stage
from wfopt_mdao.plant.validation import Array, InputError, one_of

if TYPE_CHECKING:
    from wfopt_mdao.economics.cables import Network

CONSTRAINT_FORMS = ("near", "all", "ks")
_PAIRS_PER_TURBINE = 3  # as many as touch in a closest packing

# Scaled, lengths are in rotor diameters and energy in this share of one unwaked turbine's. The curvature is
# then near one, which is what a quasi-Newton method assumes at its first step.
_ENERGY_UNIT = 1 / 100
# In ranking iterates: scaled energy for each diameter of a violation, and for its square. The first lets
# a slight violation count as progress. The second outweighs whatever a large one gains.
_PENALTY, _STEEPER = 10.0, 1000.0
_PATIENCE = 20  # iterates
_MOST_ITERATES = 300
_NO_VALUE = "A step went where the model has no value"

_IPOPT = {
    # A stage starts near an optimum, with turbines on the border: a large barrier would push them away.
    "mu_strategy": "monotone",
    "mu_init": 1e-2,
    "limited_memory_max_history": 10,
}


@dataclass
class StageRun:
    """The state of a stage, and then its outcome."""

    points: Array  # the best iterate; it may break the constraints slightly
    heights: Array  # m, of the same iterate
    deadline: float
    least_gain: float  # scaled, over `_PATIENCE` iterates
    tick: Callable[[float], object]  # told the share done
    merits: list[float] = field(default_factory=list)  # of the best iterate, after each iterate
    evaluations: int = 0
    converged: bool = False
    message: str = ""
    substations: Array | None = None  # of the best iterate, where they move
    stale: Array | None = None  # the iterate at which a pair outside the list came too close


class StageSolver:
    """Runs stages from any start, on those of position, hub height and substation that the case leaves free.

    `form` keeps `near` pairs or `all` apart, or takes two `ks` aggregates. With `scheduled`, each stage holds
    a yaw schedule.
    """

    def __init__(
        self,
        case: Case,
        rules: SpacingRules,
        optimizer: str,
        turbine_aep: float,
        form: str = "near",
        scheduled: bool = False,
        objective: Objective | None = None,
    ):
        self._objective = objective or Objective()
        self._rules, self._count, self._length = rules, case.count, case.turbine.diameter
        self._form = one_of("form of constraints", form, CONSTRAINT_FORMS)
        self._energy = _ENERGY_UNIT * turbine_aep or 1.0  # Wh
        self._bounds = bounds = HeightBounds.of(case)
        self._heights = bounds.clip(case.fleet.hub_heights[: case.count])
        placed = rules if isinstance(rules, Rules) and "position" in case.optimize.variables else None
        self._moves = placed is not None
        self._stations = len(rules.cables.given) if placed and rules.cables and rules.cables.free else 0
        moving = {"position": self._moves, "hub_height": bounds.free.size, "substation": self._stations}
        self.variables = tuple(name for name, moves in moving.items() if moves)
        every = all_pairs(len(case.fleet.names) if placed else 0)
        every = every[every[:, 0] < case.count]
        self._pairs = every[: _PAIRS_PER_TURBINE * case.count].copy() if form == "near" else every
        self._spaced = len(every) > 0 and rules.spacing > 0

        self.problem = problem = self._objective.problem(
            case if placed else replace(case, site=None),
            self._energy,
            boundary=placed.boundary if placed else None,
            pairs=self._pairs,
            yaw_schedule=scheduled,
        )
        self._declare(placed)
        problem.driver = make_driver(optimizer, maxiter=_MOST_ITERATES)
        if optimizer == "ipopt":
            problem.driver.opt_settings.update(_IPOPT)
        set_up(problem, "rev")

    def _declare(self, placed: Rules | None) -> None:
        """The design variables and constraints. `placed` holds the site, where the turbines move."""
        model, bounds, free, form = self.problem.model, self._bounds, self._bounds.free, self._form
        if placed:
            centres = np.reshape(placed.site.bounds, (2, 2)).mean(axis=0)
            for name, centre in zip(POSITIONS, centres, strict=True):
                model.add_design_var(name, ref0=centre, ref=centre + self._length)
            border = "boundary_ks" if form == "ks" else "boundary_distances"
            model.add_constraint(border, upper=0, ref=self._length)
        if free.size:  # equal bounds are left out: some optimizers stop at once on them
            lower, upper = bounds.lower[free], bounds.upper[free]
            model.add_design_var("hub_heights", lower, upper, indices=free, ref=self._length)
        if self._spaced and form == "ks":
            model.add_constraint("spacing_ks", upper=0, ref=self._length)
        elif self._spaced:
            model.add_constraint("turbine_spacing", lower=self._rules.spacing, ref=self._length)
        if placed and self._stations:
            free_substations(model, placed.boundary, self._stations, centres, self._length)

    def solve(
        self,
        points: Array,
        stage: Stage,
        boundary: Boundary | None,
        tolerance: float,
        deadline: float = math.inf,
        tick: Callable[[float], object] = lambda share: None,
        heights: Array | None = None,
        schedule: Array | None = None,
        network: "Network | None" = None,
    ) -> StageRun:
        """Optimize until the gain over `_PATIENCE` iterates is under `tolerance` of the unwaked farm's AEP.

        `deadline` is by `perf_counter`. `tick` is called at each iterate, with a guess at the share done.
        `heights` are the case's unless given. `boundary` is None where no turbine moves. The cables keep
        the topology of `network`, and the substations start where it has them.
        """
        problem, driver = self.problem, self.problem.driver
        self._objective.set_network(problem, network)
        if self._moves:
            problem.model.boundary.options["boundary"] = boundary
            problem.set_val("boundary_relaxation", stage.relax)
        if schedule is not None:
            problem.set_val("yaw_schedule", schedule)
        heights = self._heights if heights is None else heights
        problem.set_val("hub_heights", heights)
        problem.set_val("wec_factor", stage.wec)
        run = StageRun(points, heights, deadline, tolerance * self._count / _ENERGY_UNIT, tick)
        driver.options["tol"] = run.least_gain / _PATIENCE
        driver.options["monitor"] = lambda: self._watch(run)
        start: Array | None = points
        while start is not None:
            run.stale, run.message = None, ""
            self._prepare(start)
            try:
                outcome = problem.run_driver()
            except InputError:  # a wild step can make the cables lose more than the farm yields
                if not run.merits:
                    raise
                run.evaluations += driver.iter_count
                run.message = _NO_VALUE
                break
            run.evaluations += outcome.model_evals
            start = run.stale
        if not run.message:  # the optimizer ended by itself, perhaps at a point that was not yet seen
            run.converged, run.message = bool(outcome.success), driver.message
            if run.converged and self._moves and not stage.relax and not self._rules.feasible(run.points):
                run.merits.clear()  # an optimum beats an iterate that owes its merit to a violation
            self._rank(run)
        return run

    def _prepare(self, points: Array) -> None:
        for name, values in zip(POSITIONS, points.T, strict=True):
            self.problem.set_val(name, values)
        self.problem.set_val("hub_heights", self._bounds.clip(self.problem.get_val("hub_heights")))
        if self._form == "near" and self._spaced:
            everyone = self._rules.with_fixed(points) @ self._rules.metric
            self._pairs = closest_pairs(everyone, len(self._pairs), self._count)
            self.problem.model.spacing.options["pairs"] = self._pairs
        if self._moves and self._form != "ks" and self._count > 1:
            pairs, hubs = self._pairs if self._spaced else self._pairs[:0], self._bounds.free.size
            coloring = stage_coloring(self._objective.output, self._count, pairs, hubs, self._stations)
            self.problem.driver.use_fixed_coloring(coloring)

    def _rank(self, run: StageRun) -> Array:
        """Keep the model's present point if it is the best so far. All pairs count."""
        problem = self.problem
        points = np.column_stack([problem.get_val(name) for name in POSITIONS])
        merit = self._objective.value(problem) / self._energy if np.isfinite(points).all() else -math.inf
        if self._moves and math.isfinite(merit):
            limits = ("boundary_distances", *(SUBSTATION_LIMITS if self._stations else ()))
            outside = np.maximum(np.concatenate([problem.get_val(name) for name in limits]), 0)
            broken = np.append(outside, self._rules.crowded(points)[1]) / self._length
            merit -= _PENALTY * broken.sum() + _STEEPER * broken @ broken
        best = run.merits[-1] if run.merits else -math.inf
        if merit > best:
            run.points, run.heights, best = points, self._bounds.clip(problem.get_val("hub_heights")), merit
            if self._stations:
                run.substations = np.column_stack([problem.get_val(name) for name in SUBSTATIONS])
        run.merits.append(best)
        return points

    def _watch(self, run: StageRun) -> bool:
        """Whether to stop. At a kink of the border no optimizer meets its own test, but it stops gaining."""
        if run.message:
            return True
        points = self._rank(run)
        done = len(run.merits)
        run.tick(done / (done + 2 * _PATIENCE))
        if perf_counter() >= run.deadline:
            run.message = TIME_LIMIT
        elif done >= _MOST_ITERATES:
            run.message = ITERATION_LIMIT
        elif done > 2 * _PATIENCE and run.merits[-1] - run.merits[-1 - _PATIENCE] < run.least_gain:
            run.message = NO_GAIN
        elif self._form == "near" and self._spaced and self._is_stale(points):
            run.message, run.stale = "Near pairs stale", points
        return bool(run.message)

    def _is_stale(self, points: Array) -> bool:
        """Whether a pair outside the list is too close, and a new list would hold it."""
        crowded = self._rules.crowded(points)[0]
        key = np.array([self._count + len(self._rules.fixed), 1])
        return len(crowded) <= len(self._pairs) and not np.isin(crowded @ key, self._pairs @ key).all()
