"""The inputs that say where turbines and substations stand."""

from typing import Any

import numpy as np
import openmdao.api as om

from wfopt_mdao.arrays import Array
from wfopt_mdao.components.shared.farm_system import FarmSystem
from wfopt_mdao.components.shared.real_valued import STEP
from wfopt_mdao.openmdao_private import model_of, subsystems


def add_positions(component: om.ExplicitComponent, points: Array | int, kind: str = "turbines") -> None:
    """Declare `x_<kind>` and `y_<kind>`: with the defaults `points` (N, 2), or for that many.

    Turbines then start as in the model's farm, if it has just one of that count, so that the two can be
    promoted side by side. Otherwise they start at the origin.
    """
    defaults = points if isinstance(points, np.ndarray) else np.zeros((points, 2))
    if kind == "turbines" and defaults is not points:
        cases = [
            each.options["case"] for each in subsystems(model_of(component)) if isinstance(each, FarmSystem)
        ]
        layouts = [
            np.column_stack([case.layout.x, case.layout.y])
            for case in cases
            if case.layout and case.count == points
        ]
        if layouts and all(np.array_equal(layouts[0], other) for other in layouts):
            defaults = layouts[0]
    component.add_input(f"x_{kind}", defaults[:, 0].copy(), units="m", desc=f"Positions of the {kind}, east")
    component.add_input(f"y_{kind}", defaults[:, 1].copy(), units="m", desc=f"Positions of the {kind}, north")
    component.set_check_partial_options(f"?_{kind}", step=STEP, step_calc="abs")


def positions(inputs: Any, kind: str = "turbines") -> Array:
    """Those two inputs as one array (N, 2), in m."""
    return np.column_stack([inputs[f"x_{kind}"], inputs[f"y_{kind}"]])
