"""Energy from power, where each turbine has a climate of its own."""

from typing import Any

import numpy as np
import openmdao.api as om

from wfopt_mdao.components.farm_system import AEP, PLACE, FarmSystem, column
from wfopt_mdao.components.real_valued import RealValued
from wfopt_mdao.flow.pairs import Arrays
from wfopt_mdao.formula.elementwise import Elementwise
from wfopt_mdao.formula.expression import symbol


class LocalEnergy(FarmSystem, RealValued, om.ExplicitComponent):
    """`AnnualEnergy` under a grid of climates: each turbine's power times the hours that it has there."""

    def setup(self) -> None:
        self._setup_flow(PLACE)
        case, ground = self.options["case"], self._flow.equations.ground
        description = "Power of each turbine in each condition"
        self.add_input("power_turbines", np.zeros((case.count, len(case.wind))), units="W", desc=description)
        self.add_output(**AEP)
        self.declare_partials("AEP_farm", "*")
        self._names["power"] = "power_turbines"
        energy = symbol("hours") * ground.weight(symbol, symbol) * symbol("power")
        self._formula = Elementwise({"energy": energy})

    def _point(self, inputs: Any) -> Arrays:
        equations, given = self._flow.equations, {key: inputs[name] for key, name in self._names.items()}
        given |= equations.ground.by_condition(equations.ground.at(*(given[key] for key in PLACE)))
        return equations.conditions | {key: column(values) for key, values in given.items()}

    def compute(self, inputs: Any, outputs: Any) -> None:
        outputs["AEP_farm"] = self._formula(self._point(inputs))["energy"].sum()

    def compute_partials(self, inputs: Any, partials: Any) -> None:
        gradient = self._formula.adjoint(self._point(inputs), {"energy": 1.0}, tuple(self._names))
        for key, name in self._names.items():
            partials["AEP_farm", name] = gradient[key].ravel()
