"""Turbines that move only with the six variables of their grid."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import openmdao.api as om
from scipy.spatial.distance import cdist

from wfopt_mdao.arrays import Array
from wfopt_mdao.components.grid_layout import GRID_INPUTS, GridLayout, grid_in
from wfopt_mdao.geometry.grid import Grid
from wfopt_mdao.geometry.placing.rules import SpacingRules
from wfopt_mdao.geometry.spacing import Pairs, all_pairs
from wfopt_mdao.optimization.local.placements import Placement
from wfopt_mdao.optimization.methods.regular.space import GridSpace
from wfopt_mdao.optimization.study import Design, Study

_STEPS = 8  # kinds of neighbour that are kept apart


@dataclass(frozen=True, eq=False)
class OnGrid(Placement):
    moves, label, mode = True, "grid gradients", "fwd"

    space: GridSpace
    grid: Grid
    cells: Array

    def placed(self, design: Design, fields: Any = None) -> Design:
        """The design on this grid's nodes; or on those of one with other `fields`, within their bounds."""
        own = (
            self
            if fields is None
            else replace(self, grid=Grid(*np.clip(fields, self.space.lower, self.space.upper).tolist()))
        )
        return design.moved(own.grid.nodes(own.cells), own)

    def energy_unit(self, count: int) -> float:
        return count / 300

    def declare(self, model: om.Group, study: Study, is_bounded: bool) -> None:
        space = self.space
        model.add_subsystem("grid", GridLayout(cells=self.cells), promotes=["*"])
        model.options["auto_order"] = True
        side = math.sqrt(space.rules.site.area.area / len(self.cells))
        typical = Grid(side, side, 0.0, 0.0, *space.centre)
        limits = zip(
            GRID_INPUTS, space.lower, space.upper, typical, space.diameter * space.units(typical), strict=True
        )
        for (name, *_), lower, upper, middle, unit in limits:
            if lower < upper:
                finite = {key: end for key, end in (("lower", lower), ("upper", upper)) if math.isfinite(end)}
                model.add_design_var(name, ref0=middle, ref=middle + unit, **finite)

    def put(self, problem: om.Problem, design: Design) -> None:
        problem.model.grid.options["cells"] = self.cells
        for (name, *_), value in zip(GRID_INPUTS, self.grid, strict=True):
            problem.set_val(name, value)

    def taken(self, problem: om.Problem, design: Design) -> Design:
        return self.placed(design, grid_in(problem))

    def pairs(self, rules: SpacingRules, design: Design) -> Pairs:
        """The closest. Those that are the same step apart count as one."""
        count, seen = len(design), rules.with_fixed(design.points) @ rules.metric
        distance, pairs = cdist(seen[:count], seen), all_pairs(count)
        steps = (self.cells[pairs[:, 1]] - self.cells[pairs[:, 0]]) @ [1, 1j]
        # Squared, a step equals its reverse. N cells have at least N - 1 different steps.
        pairs = pairs[np.unique(steps**2, return_index=True)[1]]
        own = pairs[np.argsort(distance[*pairs.T], kind="stable")[: min(_STEPS, count - 1)]]
        closest = np.argsort(distance[:, count:], axis=None, kind="stable")[: count + _STEPS]
        turbine, fixed = np.divmod(closest, max(len(rules.fixed), 1))
        return np.vstack([own, np.column_stack([turbine, count + fixed])])

    def chained(self, slopes: Array) -> Array:
        return np.einsum("rnk,fnk->rf", slopes, self.grid.slopes(self.cells)) * self._units

    def stepped(self, design: Design, step: Array) -> Design:
        return self.placed(design, self.grid + step * self._units)

    @property
    def _units(self) -> Array:
        return self.space.units(self.grid) * (self.space.lower < self.space.upper)

    def described(self) -> dict[str, Any]:
        """With places and rows counted from 0."""
        space, grid = self.space, self.space.plainest(self.grid)
        cells = np.rint(grid.cells(self.grid.nodes(self.cells)))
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
