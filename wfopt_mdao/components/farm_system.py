"""The options and variables that the flow's components and group share."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from wfopt_mdao.flow.farm import DESIGN, FarmFlow
from wfopt_mdao.flow.pairs import Arrays
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.validation import Array

# By their names in the equations: the variable, its unit and its description.
VARIABLES = {
    "x": ("x_turbines", "m", "Position of each turbine, east"),
    "y": ("y_turbines", "m", "Position of each turbine, north"),
    "height": ("hub_heights", "m", "Height of each hub above the ground"),
    "yaw": ("yaw_turbines", "deg", "Yaw against the wind, counter-clockwise from above"),
    "wec": ("wec_factor", None, "How many times wider wakes are made; 1 is the model itself"),
    "speed": ("rotor_speeds", "m/s", "Waked wind speed at each rotor, in each condition"),
    "turbulence": ("rotor_turbulence", None, "Waked turbulence intensity at each rotor, in each condition"),
    "added": ("added_turbulence", None, "Intensity added by one wake alone, by source, target and condition"),
    "loss": ("wake_deficits", "m/s", "Speed lost in one wake alone, by source, target and condition"),
}
PLACE = ("x", "y", "height")
AEP = {"name": "AEP_farm", "val": 0.0, "units": "W*h", "desc": "Annual energy production of the farm"}


class FarmSystem:
    """A mix-in for an OpenMDAO system that works on a case's flow."""

    options: Any
    add_input: Any
    add_output: Any

    def initialize(self) -> None:
        self.options.declare("case", types=Case, recordable=False, desc="The turbines, wind and wake physics")
        self.options.declare(
            "yaw_schedule",
            default=False,
            types=bool,
            desc="Take `yaw_schedule` (turbines, conditions) in place of `yaw_turbines`",
        )

    def _setup_flow(self, inputs: Iterable[str]) -> None:
        """Make `self._flow`, and declare the inputs, which `self._names` then maps from the equations'."""
        self._flow = FarmFlow(self.options["case"])
        self._names = {key: self._declare(key, self.add_input) for key in inputs}

    def _add_states(self) -> None:
        self._states = {key: self._declare(key, self.add_output) for key in self._flow.equations.states}

    def _declare(self, key: str, add: Any) -> str:
        """Add the input or output that the equations call `key`, at the case's value. Returns its name."""
        flow, case = self._flow, self.options["case"]
        name, units, description = VARIABLES[key]
        everyone = len(case.fleet.names)  # the fixed turbines have states too
        if key in ("x", "y"):
            value = getattr(case.layout, key) if case.layout else np.zeros(case.count)
        elif key in flow.equations.states:
            value = np.tile(flow.equations.conditions[f"wind_{key}"], (everyone, 1))
        elif key in flow.equations.effects:
            value = np.zeros((everyone, everyone, len(case.wind)))
        else:
            value = {"height": flow.heights, "yaw": flow.yaw, "wec": np.ones(1)}[key]
        if key == "yaw" and self.options["yaw_schedule"]:
            name, value = "yaw_schedule", np.tile(value[:, None], len(case.wind))
        add(name, val=np.array(value), units=units, desc=description)
        return name

    def _design(self, inputs: Any) -> Arrays:
        return self._flow.design(*(inputs[self._names[key]] for key in DESIGN))

    def _multiply(self, function: Any, point: Arrays, changes: Arrays, results: Arrays, mode: str) -> None:
        """Add the Jacobian's product to `results`, or in reverse mode its transpose's to `changes`."""
        if not changes or not results:
            return
        if mode == "fwd":
            found, targets = function.tangent(point, self._flow.with_fixed(changes, changes=True)), results
        else:
            found, targets = function.adjoint(point, results, tuple(changes)), changes
        for key in targets:
            add_into(targets, key, found[key])


def present(names: dict[str, str], vector: Any) -> Arrays:
    """Those of the variables that are in an OpenMDAO vector's scope, as views, by the equations' names."""
    return {key: vector[name] for key, name in names.items() if name in vector}


def column(values: Array) -> Array:
    """A value for each turbine, or for each turbine and condition, as (turbines, 1 or conditions)."""
    return values.reshape(len(values), -1)


def add_into(vector: Arrays, key: str, change: Array) -> None:
    """Add a gradient to a vector's entry, leaving out the fixed turbines where that has none."""
    target = vector[key]
    target += change.sum() if key == "wec" else change[: len(target)].reshape(target.shape)
