"""The collection grid's length, cost and electrical loss, at a fixed topology."""

from typing import Any

import openmdao.api as om

from wfopt_mdao.components.shared.positions import add_positions, positions
from wfopt_mdao.components.shared.real_valued import RealValued
from wfopt_mdao.components.shared.units import EUR
from wfopt_mdao.economics.cables.network import Network


class CollectionGrid(RealValued, om.ExplicitComponent):
    """The inputs start at the positions that `network` was routed for.

    After setup, `network` may be replaced by another with as many turbines and substations.
    """

    def initialize(self) -> None:
        self.options.declare("network", types=Network, recordable=False, desc="The topology, from `route`")

    def setup(self) -> None:
        network = self.options["network"]
        add_positions(self, network.points)
        add_positions(self, network.substations, "substations")
        self.add_input("loss_factor", 1.0, desc="mean(p²) / mean(p), where p is the share of rated power")
        self.add_output("total_length_cables", units="m", desc="Length of the collection cables")
        self.add_output("cable_cost", units=EUR, desc="The collection cables, laid")
        self.add_output("cable_loss", desc="Fraction of the energy lost in the collection cables")
        self.declare_partials("*", ["x_*", "y_*"])
        self.declare_partials("cable_loss", "loss_factor")

    def compute(self, inputs: Any, outputs: Any) -> None:
        network = self._moved(inputs)
        outputs["total_length_cables"] = network.length
        outputs["cable_cost"] = network.cost
        outputs["cable_loss"] = network.energy_loss(inputs["loss_factor"].item())

    def compute_partials(self, inputs: Any, partials: Any) -> None:
        network = self._moved(inputs)
        rates = {
            "total_length_cables": 1.0,
            "cable_cost": network.prices,
            "cable_loss": network.loss_rates * inputs["loss_factor"] / network.rated_power,
        }
        for output, rate in rates.items():
            slopes, count = network.gradient(rate), network.n_turbines
            partials[output, "x_turbines"], partials[output, "y_turbines"] = slopes[:count].T
            partials[output, "x_substations"], partials[output, "y_substations"] = slopes[count:].T
        partials["cable_loss", "loss_factor"] = network.energy_loss(1.0)

    def _moved(self, inputs: Any) -> Network:
        return self.options["network"].moved(positions(inputs), positions(inputs, "substations"))
