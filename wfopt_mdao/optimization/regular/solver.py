"""One gradient stage on a grid's six variables, under the exact boundary and spacing."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from time import perf_counter
from typing import TYPE_CHECKING

import numpy as np
from scipy.spatial.distance import cdist

from wfopt_mdao.components.grid_layout import GRID_INPUTS, GridLayout, grid_in
from wfopt_mdao.geometry.grid import Grid
from wfopt_mdao.geometry.spacing import Pairs, all_pairs, pair_distances
from wfopt_mdao.optimization.drivers.choice import make_driver
from wfopt_mdao.optimization.heights import HeightBounds
from wfopt_mdao.optimization.regular.space import SLACK, GridSpace
from wfopt_mdao.optimization.result import NO_GAIN, TIME_LIMIT
from wfopt_mdao.optimization.stages.objective import Objective
from wfopt_mdao.optimization.stages.setup import set_up
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.validation import Array

if TYPE_CHECKING:
    from wfopt_mdao.economics.cables import Network

_STEPS = 8  # kinds of neighbour that are kept apart
_ENERGY_UNIT = 1 / 300  # of the unwaked farm's, which brings the curvature near one
_MOST_ITERATES, _PATIENCE = 100, 15
_TOLERANCE = 1e-5  # scaled
_HALVINGS, _RESTORATIONS = 12, 60  # steps of `_last_legal`, and at most of `_restored`


@dataclass
class GridRun:
    """The best iterate: the feasible one with the best objective, or else the one that breaks least."""

    grid: Grid
    heights: Array
    rank: tuple[float, float] = (-math.inf, -math.inf)
    idle: int = 0  # iterates since it changed
    evaluations: int = 0
    converged: bool = False
    message: str = ""


class GridSolver:
    """`GridLayout` in front of the farm's problem. Any free hub heights are variables too."""

    def __init__(
        self,
        case: Case,
        space: GridSpace,
        optimizer: str,
        farm_aep: float,
        scheduled: bool,
        objective: Objective | None = None,
    ) -> None:
        self._space, self._bounds, self._objective = space, HeightBounds.of(case), objective or Objective()
        rules, count, length = space.rules, case.count, space.diameter
        unplaced = np.arange(count, dtype=np.float64)[:, None] * np.array([1.0, 0.0])
        side = math.sqrt(rules.site.area.area / count)
        typical = Grid(side, side, 0.0, 0.0, *space.centre)
        pairs = self._pairs(typical, unplaced)
        self.problem = problem = self._objective.problem(
            case, _ENERGY_UNIT * farm_aep or 1.0, boundary=rules.boundary, pairs=pairs, yaw_schedule=scheduled
        )
        model = problem.model
        model.add_subsystem("grid", GridLayout(cells=unplaced), promotes=["*"])
        model.options["auto_order"] = True
        limits = zip(
            GRID_INPUTS, space.lower, space.upper, typical, length * space.units(typical), strict=True
        )
        for (name, *_), lower, upper, middle, unit in limits:
            if lower < upper:
                finite = {key: end for key, end in (("lower", lower), ("upper", upper)) if math.isfinite(end)}
                model.add_design_var(name, ref0=middle, ref=middle + unit, **finite)
        if (free := self._bounds.free).size:
            lowest, highest = self._bounds.lower[free], self._bounds.upper[free]
            model.add_design_var("hub_heights", lowest, highest, indices=free, ref=length)
        self.variables = ("position",) + ("hub_height",) * bool(free.size)
        model.add_constraint("boundary_distances", upper=0, ref=length)
        if len(pairs) and rules.spacing > 0:
            model.add_constraint("turbine_spacing", lower=rules.spacing, ref=length)
        problem.driver = make_driver(optimizer, maxiter=_MOST_ITERATES, tol=_TOLERANCE)
        set_up(problem, "fwd")

    def solve(
        self,
        grid: Grid,
        cells: Array,
        heights: Array,
        schedule: Array | None,
        deadline: float,
        tick: Callable[[], object],
        network: "Network | None" = None,
    ) -> GridRun:
        """Never worse than the start. `deadline` is by `perf_counter`; `tick` is called at each iterate."""
        problem, run = self.problem, GridRun(grid, heights)
        self._objective.set_network(problem, network)
        problem.model.grid.options["cells"] = cells
        problem.model.spacing.options["pairs"] = self._pairs(grid, cells)
        problem.set_val("hub_heights", heights)
        if schedule is not None:
            problem.set_val("yaw_schedule", schedule)
        self._put(self._restored(grid, cells))
        problem.run_model()
        self._rank(run, cells)

        def watch() -> bool:
            self._rank(run, cells)
            tick()
            if perf_counter() >= deadline or run.idle >= _PATIENCE:
                run.message = NO_GAIN if run.idle >= _PATIENCE else TIME_LIMIT
            return bool(run.message)

        problem.driver.options["monitor"] = watch
        outcome = problem.run_driver()
        run.evaluations = outcome.model_evals
        if not run.message:
            run.converged, run.message = bool(outcome.success), problem.driver.message
        last = self._rank(run, cells)
        if run.rank[0] == 0 and self._broken(last, cells):
            self._put(self._last_legal(run.grid, last, cells))
            problem.run_model()
            self._rank(run, cells)
        return run

    def _put(self, grid: Grid) -> None:
        for (name, *_), value in zip(GRID_INPUTS, grid, strict=True):
            self.problem.set_val(name, value)

    def _broken(self, grid: Grid, cells: Array) -> float:
        """The worst violation in m, over all pairs; zero where it is within the slack."""
        if not np.isfinite(grid).all():
            return math.inf
        worst = max(self._space.rules.worst(grid.nodes(cells)))
        return worst if worst > SLACK else 0.0

    def _rank(self, run: GridRun, cells: Array) -> Grid:
        """Keep the model's present grid if it is the best so far, and return it."""
        space = self._space
        grid = Grid(*np.clip(grid_in(self.problem), space.lower, space.upper).tolist())
        rank = (-self._broken(grid, cells), self._objective.value(self.problem))
        run.idle += 1
        if rank > run.rank:
            heights = self._bounds.clip(self.problem.get_val("hub_heights"))
            run.grid, run.heights, run.rank, run.idle = grid, heights, rank, 0
        return grid

    def _restored(self, grid: Grid, cells: Array) -> Grid:
        """An illegal grid brought closer to legal, by Gauss-Newton steps on what it breaks.

        On a site that the grid only just fits, the optimizer's linearized constraints have no solution.
        """
        space, rules, best = self._space, self._space.rules, grid
        pairs, units = self._pairs(grid, cells), space.units(grid) * (space.lower < space.upper)
        for _ in range(_RESTORATIONS):
            if not self._broken(best, cells):
                break
            points = grid.nodes(cells)
            slopes = np.pad(grid.slopes(cells), ((0, 0), (0, len(rules.fixed)), (0, 0)))  # (6, everyone, 2)
            outside, *normal = rules.boundary.evaluate(*points.T.copy())
            x, y = rules.with_fixed(points).T
            apart, *axis = pair_distances(x, y, pairs, rules.metric)
            outward = np.einsum("kn,fnk->nf", normal, slopes[:, : len(cells)])
            closer = np.einsum("kp,fpk->pf", axis, slopes[:, pairs[:, 1]] - slopes[:, pairs[:, 0]])
            broken, jacobian = np.append(outside, rules.spacing - apart), np.vstack([outward, closer]) * units
            step = units * np.linalg.lstsq(jacobian[broken > 0], broken[broken > 0], rcond=1e-6)[0]
            grid = Grid(*np.clip(grid - step, space.lower, space.upper).tolist())
            best = min(best, grid, key=lambda each: self._broken(each, cells))
        return best

    def _last_legal(self, legal: Grid, beyond: Grid, cells: Array) -> Grid:
        """By bisection: at a curved or kinked border, the optimizer's iterates all lie just outside."""
        for _ in range(_HALVINGS):
            middle = Grid(*(np.add(legal, beyond) / 2).tolist())
            legal, beyond = (legal, middle) if self._broken(middle, cells) else (middle, beyond)
        return legal

    def _pairs(self, grid: Grid, cells: Array) -> Pairs:
        """The closest pairs, as many for any grid. Those that are the same step apart count as one."""
        rules, count = self._space.rules, len(cells)
        seen = rules.with_fixed(grid.nodes(cells)) @ rules.metric
        distance, pairs = cdist(seen[:count], seen), all_pairs(count)
        steps = (cells[pairs[:, 1]] - cells[pairs[:, 0]]) @ [1, 1j]
        # Squared, a step equals its reverse. N cells have at least N - 1 different steps.
        pairs = pairs[np.unique(steps**2, return_index=True)[1]]
        own = pairs[np.argsort(distance[*pairs.T], kind="stable")[: min(_STEPS, count - 1)]]
        closest = np.argsort(distance[:, count:], axis=None, kind="stable")[: count + _STEPS]
        turbine, fixed = np.divmod(closest, max(len(rules.fixed), 1))
        return np.vstack([own, np.column_stack([turbine, count + fixed])])
