"""Power from the speed at each rotor."""

from typing import Any

import numpy as np
import openmdao.api as om

from wfopt_mdao.components.farm_system import FarmSystem, column, present
from wfopt_mdao.components.real_valued import RealValued
from wfopt_mdao.formula.elementwise import Elementwise
from wfopt_mdao.formula.expression import symbol
from wfopt_mdao.plant.validation import Array


class TurbinePower(FarmSystem, RealValued, om.ExplicitComponent):
    """The farm's power in each condition and, on request, each turbine's. Matrix-free."""

    def initialize(self) -> None:
        super().initialize()
        self.options.declare("power_turbines", default=False, types=bool, desc="Also output each turbine's")

    def setup(self) -> None:
        self._setup_flow(("speed", "yaw"))
        case, equations = self.options["case"], self._flow.equations
        self._turbines = {key: column(values[: case.count]) for key, values in equations.turbines.items()}
        self._yawed = Elementwise({"power": equations.power(equations.fields(symbol))})
        self._aligned = Elementwise({"power": equations.power(equations.fields(symbol, yaw=0.0))})
        self.add_output("power_farm", np.zeros(len(case.wind)), units="W", desc="Power in each condition")
        if self.options["power_turbines"]:
            description = "Power of each turbine in each condition"
            self.add_output(
                "power_turbines", np.zeros((case.count, len(case.wind))), units="W", desc=description
            )

    def _own(self, vector: Any) -> dict[str, Array]:
        """Views of the inputs, without the fixed turbines."""
        return {
            key: column(v)[: self.options["case"].count] for key, v in present(self._names, vector).items()
        }

    def _formula(self, inputs: Any) -> tuple[Elementwise, dict[str, Array]]:
        point = self._turbines | self._own(inputs)
        return self._yawed if point["yaw"].any() else self._aligned, point  # power is level at zero yaw

    def compute(self, inputs: Any, outputs: Any) -> None:
        formula, point = self._formula(inputs)
        power = formula(point)["power"]
        outputs["power_farm"] = power.sum(axis=0)
        if self.options["power_turbines"]:
            outputs["power_turbines"] = power

    def compute_jacvec_product(self, inputs: Any, d_inputs: Any, d_outputs: Any, mode: str) -> None:
        formula, point = self._formula(inputs)
        changes = self._own(d_inputs)
        results = present({"farm": "power_farm", "turbines": "power_turbines"}, d_outputs)
        if mode == "fwd":
            power = formula.tangent(point, changes)["power"]
            for key, result in results.items():
                result += power.sum(axis=0) if key == "farm" else power
        else:
            gradient = formula.adjoint(point, {"power": sum(results.values())}, tuple(changes))
            for key, change in changes.items():
                change += gradient[key]
