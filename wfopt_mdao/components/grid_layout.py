"""Turbine positions on the nodes of a grid."""

from typing import Any

import numpy as np
import openmdao.api as om

from wfopt_mdao.arrays import Array
from wfopt_mdao.components.shared.real_valued import RealValued
from wfopt_mdao.geometry.grid import Grid
from wfopt_mdao.plant.validation import InputError

# In the order of `Grid`'s fields: the variable, its default, its unit and its description.
GRID_INPUTS = (
    ("grid_spacing_along", 1000.0, "m", "Distance between neighbours in a row"),
    ("grid_spacing_across", 1000.0, "m", "Distance between rows, at right angles to them"),
    ("grid_rotation", 0.0, "deg", "Direction of the rows, clockwise from north"),
    ("grid_skew", 0.0, "deg", "Lean of the columns, forward along the rows; 0 is rectangular"),
    ("grid_offset_x", 0.0, "m", "Position of place 0 in row 0, east"),
    ("grid_offset_y", 0.0, "m", "Position of place 0 in row 0, north"),
)


class GridLayout(RealValued, om.ExplicitComponent):
    """`x_turbines` and `y_turbines` from two spacings, a rotation, a skew and an offset.

    Which nodes are occupied is the option `cells`. After setup it may be replaced by as many others.
    """

    def initialize(self) -> None:
        self.options.declare("cells", desc="Each turbine's place in its row, and its row: (N, 2)")

    def setup(self) -> None:
        count = len(self._cells())
        for name, value, units, description in GRID_INPUTS:
            self.add_input(name, value, units=units, desc=description)
        self.add_output("x_turbines", np.zeros(count), units="m", desc="Turbine positions, east")
        self.add_output("y_turbines", np.zeros(count), units="m", desc="Turbine positions, north")
        self.declare_partials("*", [name for name, *_ in GRID_INPUTS[:4]])
        self.declare_partials("x_turbines", "grid_offset_x", val=1.0)
        self.declare_partials("y_turbines", "grid_offset_y", val=1.0)

    def compute(self, inputs: Any, outputs: Any) -> None:
        if len(cells := self._cells()) != len(outputs["x_turbines"]):
            raise InputError("the count of cells has changed: call setup() again")
        outputs["x_turbines"], outputs["y_turbines"] = grid_in(inputs).nodes(cells).T

    def compute_partials(self, inputs: Any, partials: Any) -> None:
        for (name, *_), slope in zip(GRID_INPUTS[:4], grid_in(inputs).slopes(self._cells()), strict=False):
            partials["x_turbines", name], partials["y_turbines", name] = slope.T

    def _cells(self) -> Array:
        cells = np.asarray(self.options["cells"], dtype=float)
        if cells.shape[1:] != (2,) or not cells.size or not np.isfinite(cells).all():
            raise InputError("cells must be finite numbers, in an array of shape (N, 2)")
        return cells


def grid_in(variables: Any) -> Grid:
    """The grid that a problem or a vector of inputs holds."""
    return Grid(*(float(variables[name][0]) for name, *_ in GRID_INPUTS))
