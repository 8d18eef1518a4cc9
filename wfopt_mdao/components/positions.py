"""The inputs that say where turbines and substations stand."""

from typing import Any

import numpy as np
import openmdao.api as om

from wfopt_mdao.plant.validation import Array


def add_positions(component: om.ExplicitComponent, points: Array | int, kind: str = "turbines") -> None:
    """Declare `x_<kind>` and `y_<kind>`: with the defaults `points` (N, 2), or that many at the origin."""
    defaults = points if isinstance(points, np.ndarray) else np.zeros((points, 2))
    component.add_input(f"x_{kind}", defaults[:, 0].copy(), units="m", desc=f"Positions of the {kind}, east")
    component.add_input(f"y_{kind}", defaults[:, 1].copy(), units="m", desc=f"Positions of the {kind}, north")


def positions(inputs: Any, kind: str = "turbines") -> Array:
    """Those two inputs as one array (N, 2), in m."""
    return np.column_stack([inputs[f"x_{kind}"], inputs[f"y_{kind}"]])
