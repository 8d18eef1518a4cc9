"""What the farm's power sells for."""

from typing import Any

import numpy as np
import openmdao.api as om

from wfopt_mdao.components.shared.real_valued import RealValued
from wfopt_mdao.components.shared.units import EUR
from wfopt_mdao.economics.sales import Sale, electrical_efficiency, sell
from wfopt_mdao.flow.equations import hours
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.validation import InputError


class Revenue(RealValued, om.ExplicitComponent):
    """The farm's sales in a year.

    The export limit curtails each condition's power, with its corner rounded. Nothing is sold at a negative
    price.

    Under a grid of climates, which has one price and no limit, it takes `AEP_farm` in place of `power_farm`.
    """

    def initialize(self) -> None:
        self.options.declare("case", types=Case, recordable=False, desc="The wind, the losses and the market")

    def setup(self) -> None:
        case = self.options["case"]
        if case.market is None:
            raise InputError("the case has no market")
        if case.wind.has_local_climates:
            self._source, self._per_unit = "AEP_farm", 1 / hours(case).sum()
            self.add_input("AEP_farm", 0.0, units="W*h", desc="Annual energy production of the farm")
        else:
            self._source, self._per_unit = "power_farm", 1.0
            self.add_input("power_farm", np.zeros(len(case.wind)), units="W", desc="Power in each condition")
        loss = case.economics.assumed_cable_loss if case.economics else 0.0
        self.add_input("cable_loss", loss, desc="Fraction of the energy lost in the collection cables")
        self.add_output(
            "AEP_generated", units="W*h", desc="Annual energy at the turbines, less what is curtailed"
        )
        self.add_output("revenue", units=f"{EUR}/yr", desc="What the metered energy sells for")
        self.declare_partials("*", "*")
        self.set_check_partial_options(self._source, step=1e3 / self._per_unit, step_calc="abs")

    def _sale(self, inputs: Any) -> tuple[Sale, float]:
        """With the efficiency of all but the cables."""
        case = self.options["case"]
        beyond = electrical_efficiency(case.economics, 0.0)
        power = np.broadcast_to(self._per_unit * inputs[self._source], len(case.wind))
        return sell(case, power, beyond * (1 - inputs["cable_loss"].item()), smooth=True), beyond

    def compute(self, inputs: Any, outputs: Any) -> None:
        sale = self._sale(inputs)[0]
        outputs["AEP_generated"], outputs["revenue"] = sale.generated, sale.revenue

    def compute_partials(self, inputs: Any, partials: Any) -> None:
        (sale, beyond), each = self._sale(inputs), self._per_unit * hours(self.options["case"])
        for name, by_power, by_efficiency in (
            ("AEP_generated", sale.generated_by_power, sale.generated_by_efficiency),
            ("revenue", sale.revenue_by_power, sale.revenue_by_efficiency),
        ):
            partials[name, self._source] = each @ by_power if self._source == "AEP_farm" else each * by_power
            partials[name, "cable_loss"] = -beyond * by_efficiency
