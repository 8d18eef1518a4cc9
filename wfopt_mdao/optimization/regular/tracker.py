"""A tracker that knows only layouts on a grid."""

import math
from collections.abc import Callable
from time import perf_counter
from typing import Any

import numpy as np

from wfopt_mdao.geometry.grid import Grid
from wfopt_mdao.optimization.regular.solver import GridSolver
from wfopt_mdao.optimization.regular.space import GridSpace
from wfopt_mdao.optimization.tracker import DesignTracker
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.validation import Array


class GridTracker(DesignTracker):
    """`best` is always `grid.nodes(cells)`, also after hub heights and yaw were optimized.

    `changed` is called whenever a grid becomes the best.
    """

    grid: Grid
    cells: Array

    def __init__(self, case: Case, space: GridSpace, optimizer: str, changed: Callable[[], object]) -> None:
        super().__init__(case, space.rules, optimizer)
        self.space, self._changed = space, changed
        self._grids: dict[bytes, tuple[Grid, Array]] = {}  # by their points
        self._grid_solvers: dict[bool, GridSolver] = {}  # by whether it holds a schedule

    def offer_grid(self, grid: Grid, cells: Array) -> None:
        points = grid.nodes(cells)
        self._grids[points.tobytes()] = grid, cells
        self.offer(points)

    def offer(self, points: Array) -> None:
        """Only the points of a grid that was offered count, whoever offers others."""
        if (known := self._grids.get(points.tobytes())) is not None:
            super().offer(points)
            if self.best is points:
                self.grid, self.cells = known
                self._changed()

    def improve(
        self, grid: Grid, cells: Array, deadline: float, tick: Callable[[], object] = lambda: None
    ) -> Grid:
        """Run, record and offer one gradient stage. It moves any free `heights`."""
        began, scheduled, points = perf_counter(), self.schedule is not None, grid.nodes(cells)
        if scheduled not in self._grid_solvers:
            alone = self.flow.free_energy(*points.T.copy()).aep
            objective = self.objective(points)
            solver = GridSolver(self.smooth_case, self.space, self._optimizer, alone, scheduled, objective)
            self._grid_solvers[scheduled] = solver
        solver = self._grid_solvers[scheduled]
        run = solver.solve(grid, cells, self.heights, self.schedule, deadline, tick, self.network(points))
        self.heights = run.heights
        self.record(
            run.grid.nodes(cells),
            began,
            method="grid gradients",
            variables=solver.variables,
            evaluations=run.evaluations,
            converged=run.converged,
            message=run.message,
        )
        self.offer_grid(run.grid, cells)
        return run.grid

    def refine(self, deadline: float = math.inf) -> None:
        self.restore_best()
        self.improve(self.grid, self.cells, deadline)

    def described(self) -> dict[str, Any]:
        """With places and rows counted from 0."""
        space, grid = self.space, self.space.plainest(self.grid)
        cells = np.rint(grid.cells(self.best))
        first = cells.min(axis=0)
        return {
            "spacing_along": grid.along / space.diameter,
            "spacing_across": grid.across / space.diameter,
            "rotation_deg": grid.rotation,
            "skew_deg": grid.skew,
            "rows": np.unique(cells[:, 1]).size,
            "empty_nodes": space.empty_cells(grid, cells).shape[0],
            "spacing_along_m": grid.along,
            "spacing_across_m": grid.across,
            "offset_m": grid.nodes(first).tolist(),
            "cells": (cells - first).astype(int).tolist(),
        }
