"""A layout's cost of energy, with the cables and the depths that it rests on."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wfopt_mdao.arrays import Array
from wfopt_mdao.economics.cables import Network, check_positions, loss_factor, network_faults, route
from wfopt_mdao.economics.cost import CostModel, CostOfEnergy
from wfopt_mdao.economics.sales import electrical_efficiency, sell
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.geometry.terrain import surface_of
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.economics import DEEPEST
from wfopt_mdao.plant.terrain import Terrain
from wfopt_mdao.plant.validation import InputError

_MOST_FOR_BEST = 150  # turbines; beyond them the best effort takes minutes
_SHALLOWEST = 0.5  # m; the sizing tells no depths apart below 1 m


@dataclass(frozen=True, eq=False)
class Appraisal:
    """A layout's cost of energy, and what it rests on."""

    cost: CostOfEnergy
    network: Network | None  # None where the economics have no cables
    depths: Array | None  # m, under each turbine; None onshore
    cable_loss: float  # the fraction of the AEP
    faults: tuple[str, ...] = ()  # of the network, such as a cable that has no way round a zone

    @property
    def lcoe_per_mwh(self) -> float:
        return self.cost.lcoe

    @property
    def substations(self) -> Array:
        """(S, 2), in m; empty without cables."""
        return np.empty((0, 2)) if self.network is None else self.network.substations

    def record(self) -> dict[str, Any]:
        """Under the keys that every JSON output shares. Money is in EUR."""
        cost, network = self.cost, self.network
        record = {
            "lcoe_per_mwh": cost.lcoe,
            "lcoe_breakdown_per_mwh": {part: float(share) for part, share in cost.breakdown.items()},
            "coe_per_mwh": cost.coe,
            "capex": cost.capex,
            "opex_per_year": cost.opex,
            "decommissioning": cost.decommissioning,
            "aep_delivered_gwh": cost.delivered / 1e9,
            "cable_loss": self.cable_loss,
        }
        if network is None:
            return record
        return record | {
            "cable_length_m": network.length,
            "cable_cost": network.cost,
            **({"cable_crossings": int(network.crossings.sum())} if network.collection.crossings else {}),
            "cable_faults": list(self.faults),
            "substations": network.substations.tolist(),
        }


class Appraiser:
    """Prices one design after another of a case's turbines.

    Unless `strict`, a turbine on land or too deep is priced at the nearest depth that is not, and nothing
    is asked of the network.
    """

    def __init__(self, case: Case, strict: bool = True) -> None:
        if case.economics is None:
            raise InputError("the cost of energy needs the case's economics")
        turbines = case.fleet.turbines[: case.count]
        self.case, self.economics, self.collection = case, case.economics, case.economics.collection
        self.model = CostModel(case.economics, turbines, strict)
        self.rated_powers = np.array([turbine.rated_power for turbine in turbines])
        self.loss_factor = free_loss_factor(case)

    def depths(self, points: Array) -> tuple[Array | None, Array]:
        """The water's depth at each of `points` (N, 2) in m, or None onshore; and its slopes (N, 2)."""
        economics, terrain = self.economics, self.case.terrain
        if economics.offshore and terrain:
            return water_depths(terrain, points, self.model.strict)
        depths = None if economics.depth is None else np.full(len(points), economics.depth)
        return depths, np.zeros_like(points)

    def route(
        self, points: Array, substations: ArrayLike | None, effort: str, start: Network | None = None
    ) -> Network | None:
        if self.collection is None:
            return None
        return route(points, substations, self.rated_powers, self.collection, effort, start=start)

    def cable_loss(self, network: Network | None) -> float:
        return network.energy_loss(self.loss_factor) if network else self.economics.assumed_cable_loss

    def appraise(
        self,
        points: Array,
        heights: Array,
        aep_wh: float,
        network: Network | None,
        power: Array | None = None,
    ) -> Appraisal:
        """`network` is one for these `points`.

        Given the farm's `power`, what a market curtails is left out.
        """
        depths, loss, faults = self.depths(points)[0], self.cable_loss(network), []
        if self.case.market and power is not None:
            aep_wh = sell(self.case, power, electrical_efficiency(self.economics, loss)).generated
        cables: dict[str, float] = {}
        if network:
            cables = {"cable_cost": network.cost, "cable_loss": loss, "cable_length": network.length}
            if self.model.strict:
                faults = network_faults(network, self.case.fleet.names[: len(points)])
        cost = self.model.lcoe(heights, depths, aep=aep_wh, **cables)
        return Appraisal(cost, network, depths, loss, tuple(faults))

    def cable_rates(self, cost: CostOfEnergy, network: Network) -> Array:
        """The LCOE's derivative by each cable's length, through its price, its heat and its removal."""
        heat = network.loss_rates * self.loss_factor / network.rated_power
        return cost.d_cable_cost * network.prices + cost.d_cable_loss * heat + cost.d_cable_length

    def gradient(self, points: Array, appraisal: Appraisal) -> Array:
        """The LCOE's derivatives (N + S, 2) by the turbines and substations, at a fixed AEP and topology."""
        slopes = appraisal.cost.d_depths[:, None] * self.depths(points)[1]
        if appraisal.network is None:
            return slopes
        whole = appraisal.network.gradient(self.cable_rates(appraisal.cost, appraisal.network))
        whole[: len(points)] += slopes
        return whole


def appraise(
    case: Case,
    aep_wh: float,
    substations: ArrayLike | None = None,
    effort: str | None = None,
    power: Array | None = None,
) -> Appraisal:
    """Of the case's layout, whose net energy is `aep_wh`. The same input always gives the same figures.

    `substations` (S, 2) take the place of the case's. `effort` is that of the search for the network: by
    default the best, for a farm of up to 150 turbines. A case with a market needs the farm's `power` in each
    condition, which is worked out unless given.
    """
    if case.layout is None:
        raise InputError("the cost of energy needs a layout, and the case gives only a count of turbines")
    appraiser, points = Appraiser(case), np.column_stack([case.layout.x, case.layout.y])
    if collection := appraiser.collection:
        if substations is not None:
            collection = replace(collection, substations=np.asarray(substations))
        check_positions(points, collection, case.layout.names)
        substations = collection.substations
    network = appraiser.route(points, substations, effort or final_effort(case.count))
    if case.market and power is None:
        power = FarmFlow(case).farm_power(*points.T)[0]
    return appraiser.appraise(points, case.fleet.hub_heights[: case.count], aep_wh, network, power)


def final_effort(count: int) -> str:
    """With which a network is found that is to be reported."""
    return "best" if count <= _MOST_FOR_BEST else "normal"


def water_depths(terrain: Terrain, points: Array, strict: bool = True) -> tuple[Array, Array]:
    """In m at `points` (N, 2), with their slopes (N, 2). Unless `strict`, within what a monopile allows."""
    elevation, *slopes = surface_of(terrain).evaluate(*points.T)
    depths = -elevation if strict else np.clip(-elevation, _SHALLOWEST, DEEPEST)
    return depths, -np.column_stack(slopes) * (depths == -elevation)[:, None]


def free_loss_factor(case: Case) -> float:
    """The cables' `loss_factor` for the case's turbine in the free wind, which no layout changes."""
    turbine, wind = case.turbine, case.wind
    speeds = wind.speed * (turbine.hub_height / (wind.height or turbine.hub_height)) ** wind.shear
    return loss_factor(turbine.power_curve(speeds), wind.probability, turbine.rated_power)
