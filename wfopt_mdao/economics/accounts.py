"""A farm's totals, from the costs of its turbines and cables. All of them are linear."""

from collections.abc import Mapping

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.economics.investment import PARTS, REMOVAL, overheads
from wfopt_mdao.formula.expression import Expression, Value
from wfopt_mdao.plant.economics import Economics


def _total(costs: Value) -> Value:
    """A symbol stands for the sum."""
    return costs if isinstance(costs, Expression) else float(np.sum(costs))


class Accounts:
    """For a farm of `rated_power` W. `costs` are the outputs of a turbine's formula, in EUR."""

    def __init__(self, economics: Economics, rated_power: float) -> None:
        self.overheads = overheads(economics, rated_power)
        self.markup = 1 + self.overheads.management  # d capex by any investment, and likewise for removal
        self.per_length = self.markup * self.overheads.cable_removal  # d decommissioning by m of cable
        self.per_energy = economics.operation.per_mwh / 1e6  # d opex by Wh
        self._yearly = economics.operation.per_kw * rated_power / 1e3

    def investment(self, costs: Mapping[str, Array], cable_cost: float) -> dict[str, float]:
        """By part. The sum is the capital expenditure."""
        parts = {part: _total(costs.get(name, 0.0)) for name, part in PARTS.items()}
        parts["cables"] = cable_cost
        parts["transmission"] = self.overheads.transmission
        parts["development"] = self.overheads.development
        return parts | {"management": self.overheads.management * sum(parts.values())}

    def opex(self, aep: float) -> float:
        """EUR a year, from the Wh a year at the turbines."""
        return self._yearly + self.per_energy * aep

    def decommissioning(self, costs: Mapping[str, Array], cable_length: float) -> float:
        removal = _total(costs.get(REMOVAL, 0.0)) + self.overheads.removal
        return self.markup * removal + self.per_length * cable_length

    def delivered(self, aep: float, cable_loss: float) -> tuple[float, float, float]:
        """The Wh a year that reach the grid, and its derivative by each argument."""
        efficiency = self.overheads.efficiency
        return efficiency * (1 - cable_loss) * aep, efficiency * (1 - cable_loss), -efficiency * aep
