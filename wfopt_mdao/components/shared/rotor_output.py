"""What the power and the thrust of the rotors share."""

from typing import Any

import numpy as np

from wfopt_mdao.components.shared.farm_system import FarmSystem, present
from wfopt_mdao.components.shared.real_valued import RealValued
from wfopt_mdao.flow.equations import Fields
from wfopt_mdao.flow.inputs import Arrays
from wfopt_mdao.flow.pairs import as_columns
from wfopt_mdao.formula.elementwise import Elementwise
from wfopt_mdao.formula.expression import Value, symbol


class RotorOutput(FarmSystem, RealValued):
    """A mix-in for a matrix-free component that is one formula of each rotor's speed and yaw."""

    def _formula(self, turbine: Fields) -> Value:
        raise NotImplementedError

    def _setup_rotors(self, free: tuple[str, ...]) -> None:
        """`self._results` is then to name the outputs: `each` own turbine's, and their sum for the `farm`."""
        self._setup_flow(("speed", "yaw", *(name for name in self._free_but() if name in free)))
        fields = self._flow.equations.fields
        self._yawed = Elementwise({"each": self._formula(fields(symbol))})
        self._aligned = Elementwise({"each": self._formula(fields(symbol, yaw=0.0))})  # both are level there
        self._results: dict[str, str] = {}

    def setup_partials(self) -> None:
        super().setup_partials()
        if "wind_speeds" not in self._flow.free:  # a speed at a row of the table then has the slope below it
            self.set_check_partial_options("rotor_speeds", form="backward", step=1e-6, step_calc="abs")

    def _at(self, inputs: Any) -> tuple[Elementwise, Arrays]:
        equations = self._flow.equations
        point = as_columns(equations, equations.turbines | self._flow.slots(present(self._names, inputs)))
        point |= {name: row for name, row in equations.conditions.items() if name == "regime"}
        return self._yawed if point["yaw"].any() else self._aligned, point

    def _own(self, each: Value) -> Arrays:
        own = each[: self.options["case"].count]
        return {"each": own, "farm": own.sum(axis=0)}

    def compute(self, inputs: Any, outputs: Any) -> None:
        formula, point = self._at(inputs)
        found = self._own(formula(point)["each"])
        for key, name in self._results.items():
            outputs[name] = found[key]

    def compute_jacvec_product(self, inputs: Any, d_inputs: Any, d_outputs: Any, mode: str) -> None:
        (formula, point), flow = self._at(inputs), self._flow
        changes, results = present(self._names, d_inputs), present(self._results, d_outputs)
        if mode == "fwd":
            found = self._own(
                formula.tangent(point, as_columns(flow.equations, flow.pushed(changes, point)))["each"]
            )
            for key, result in results.items():
                result += found[key]
        else:
            seeds = np.zeros(point["speed"].shape)
            seeds[: flow.case.count] = sum(results.values())
            self._pull(formula.adjoint(point, {"each": seeds}, flow.slots_of(changes)), point, changes)
