"""The options and variables that the flow's components and group share."""

from collections.abc import Iterable
from typing import Any

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.components.shared.kept_options import KeptOptions
from wfopt_mdao.components.shared.real_valued import exact_step
from wfopt_mdao.flow.curves import KNOT
from wfopt_mdao.flow.farm import DESIGN, FarmFlow
from wfopt_mdao.flow.inputs import Arrays
from wfopt_mdao.flow.mixture import is_mixture
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.validation import InputError

# By their names in the equations: the design's variables; and the others, with units and descriptions.
_DESIGN = {
    "x": "x_turbines",
    "y": "y_turbines",
    "height": "hub_heights",
    "yaw": "yaw_turbines",
    "wec": "wec_factor",
}
_BY_PAIR = "by source, target and condition"
_OTHERS = {
    "speed": ("rotor_speeds", "m/s", "Waked wind speed at each rotor, in each condition"),
    "turbulence": ("rotor_turbulence", None, "Waked turbulence intensity at each rotor, in each condition"),
    "crossflow": ("rotor_crossflow", "m/s", "Flow to the left at each rotor, in each condition"),
    "upflow": ("rotor_upflow", "m/s", "Upward flow at each rotor, in each condition"),
    "added": ("added_turbulence", None, f"Intensity added by one wake alone, {_BY_PAIR}"),
    "loss": ("wake_deficits", "m/s", f"Speed lost in one wake alone, {_BY_PAIR}"),
    "blocked": ("blockage_deficits", "m/s", f"Speed lost to one rotor's blockage, {_BY_PAIR}"),
    "sideways": ("vortex_crossflow", "m/s", f"Flow to the left from one rotor's vortices, {_BY_PAIR}"),
    "upwards": ("vortex_upflow", "m/s", f"Upward flow from one rotor's vortices, {_BY_PAIR}"),
}
PLACE = ("x", "y", "height")
AEP = {"name": "AEP_farm", "val": 0.0, "units": "W*h", "desc": "Annual energy production of the farm"}


class FarmSystem(KeptOptions):
    """A mix-in for an OpenMDAO system that works on a case's flow."""

    add_input: Any
    add_output: Any
    set_check_partial_options: Any

    def initialize(self) -> None:
        self.options.declare("case", types=Case, recordable=False, desc="The turbines, wind and wake physics")
        self.options.declare(
            "yaw_schedule",
            default=False,
            types=bool,
            desc="Take `yaw_schedule` (turbines, conditions) in place of `yaw_turbines`",
        )
        self.options.declare(
            "free", default=(), types=(list, tuple), desc="Fixed figures to turn into inputs"
        )

    def _setup_flow(self, inputs: Iterable[str], has_states: bool = True) -> None:
        """Make `self._flow`, and declare the inputs, which `self._names` then maps from the equations'."""
        if has_states and is_mixture(self.options["case"]):
            raise InputError(
                f"{type(self).__name__} holds the states of one flow, and an ensemble, an uncertain "
                "direction or a rose with timed rules has several; use FarmGroup"
            )
        self._flow = FarmFlow(self.options["case"], self.options["free"])
        self._names: dict[str, str] = {}
        self._add_inputs(inputs)

    def _free_but(self, *others: str) -> list[str]:
        return [name for name in dict.fromkeys(self.options["free"]) if name not in others]

    def _add_inputs(self, keys: Iterable[str]) -> None:
        self._names |= {key: self._declare(key, self.add_input) for key in keys}

    def _add_states(self) -> None:
        self._states = {key: self._declare(key, self.add_output) for key in self._flow.equations.states}

    def _declare(self, key: str, add: Any) -> str:
        """Add the input or output that the equations call `key`, at the case's value. Returns its name."""
        flow, case = self._flow, self.options["case"]
        shape = len(case.fleet.names), len(case.wind)  # the fixed turbines have states too
        if known := flow.inputs.get(key):
            name = _DESIGN.get(key, key)
            value = known.start
            units = known.units
            description = known.description
        else:
            kind, _, point = key.partition(" ")
            name, units, description = _OTHERS[kind]
            name += f"_{point}" if point else ""
            value = np.zeros(shape[:1] * (key in flow.equations.effects) + shape)
            value += flow.equations.conditions.get(f"wind_{key}", 0.0)
        if key == "yaw" and self.options["yaw_schedule"]:
            name, value = "yaw_schedule", np.tile(value[:, None], shape[1])
        add(name, val=np.array(value), units=units, desc=description)
        if add == self.add_input:
            self.set_check_partial_options(
                name, step=exact_step(known.step if known else KNOT), step_calc="abs"
            )
        return name

    def _design(self, inputs: Any) -> Arrays:
        free = {key: inputs[key] for key in self._flow.free if key in self._names}
        return self._flow.design(*(inputs[self._names[key]] for key in DESIGN), **free)

    def _multiply(self, function: Any, point: Arrays, changes: Arrays, results: Arrays, mode: str) -> None:
        """Add the Jacobian's product to `results`, or in reverse mode its transpose's to `changes`."""
        if not changes or not results:
            return
        if mode == "fwd":
            found = function.tangent(point, self._flow.pushed(changes, point))
            for key, result in results.items():
                result += found[key]
        else:
            self._pull(function.adjoint(point, results, self._flow.slots_of(changes)), point, changes)

    def _pull(self, gradient: Arrays, point: Arrays, changes: Arrays, sign: float = 1.0) -> None:
        """Add a gradient by the slots to a vector's entries."""
        for key, change in changes.items():
            change += sign * self._flow.pulled(key, gradient, point).reshape(change.shape)


def present(names: dict[str, str], vector: Any) -> Arrays:
    """Those of the variables that are in an OpenMDAO vector's scope, as views, by the equations' names."""
    return {key: vector[name] for key, name in names.items() if name in vector}


def column(values: Array) -> Array:
    """A value for each turbine, or for each turbine and condition, as (turbines, 1 or conditions)."""
    return values.reshape(len(values), -1)
