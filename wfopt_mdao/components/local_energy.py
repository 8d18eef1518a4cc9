"""Energy from power, where each turbine has a climate of its own."""

from typing import Any

import numpy as np
import openmdao.api as om

from wfopt_mdao.components.shared.farm_system import AEP, PLACE, FarmSystem, column
from wfopt_mdao.components.shared.real_valued import RealValued
from wfopt_mdao.flow.pairs import Arrays
from wfopt_mdao.formula.elementwise import Elementwise
from wfopt_mdao.formula.expression import symbol


class LocalEnergy(FarmSystem, RealValued, om.ExplicitComponent):
    """`AnnualEnergy` under a grid of climates: each turbine's power times the hours that it has there."""

    def setup(self) -> None:
        self._setup_flow((*PLACE, *{"wind_probabilities"} & {*self.options["free"]}), has_states=False)
        case, ground = self.options["case"], self._flow.equations.ground
        description = "Power of each turbine in each condition"
        self.add_input("power_turbines", np.zeros((case.count, len(case.wind))), units="W", desc=description)
        self.add_output(**AEP)
        self.declare_partials("AEP_farm", "*")
        self.set_check_partial_options("power_turbines", step=1e6, step_calc="abs")
        self._names["power"] = "power_turbines"
        energy = symbol("hours") * ground.weight(symbol, symbol) * symbol("power")
        self._formula = Elementwise({"energy": energy})

    def _point(self, inputs: Any) -> Arrays:
        equations, given = self._flow.equations, {key: inputs[self._names[key]] for key in (*PLACE, "power")}
        given |= equations.ground.by_condition(equations.ground.at(*(given[key] for key in PLACE)))
        hours = self._flow.slots({key: inputs[key] for key in self._flow.free if key in self._names})
        return equations.conditions | hours | {key: column(values) for key, values in given.items()}

    def compute(self, inputs: Any, outputs: Any) -> None:
        outputs["AEP_farm"] = self._formula(self._point(inputs))["energy"].sum()

    def compute_partials(self, inputs: Any, partials: Any) -> None:
        point = self._point(inputs)
        gradient = self._formula.adjoint(point, {"energy": 1.0}, self._flow.slots_of(self._names))
        for key, name in self._names.items():
            partials["AEP_farm", name] = self._flow.pulled(key, gradient, point).ravel()
