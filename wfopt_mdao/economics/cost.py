"""From hub heights, depths, cables and energy to the cost of energy, with its parts and derivatives."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from wfopt_mdao.arrays import Array
from wfopt_mdao.economics.accounts import Accounts
from wfopt_mdao.economics.finance import discount, levelize, reddy_coe
from wfopt_mdao.economics.investment import PRICED, REMOVAL, turbine_formula
from wfopt_mdao.economics.support.design import PLACE, checked_depths, support_design
from wfopt_mdao.plant.economics import Economics
from wfopt_mdao.plant.turbine import Turbine
from wfopt_mdao.plant.validation import InputError


class TurbineCosts(NamedTuple):
    """For each turbine, in EUR. `whole` is the present value of its `parts`, with their management."""

    whole: Array
    d_hub_heights: Array  # of `whole`, in EUR/m
    d_depths: Array
    parts: dict[str, Array]
    support: dict[str, Array]  # diameters, masses and so on; empty onshore


@dataclass(frozen=True, eq=False)
class CostOfEnergy:
    """Each `d_` is a derivative of `lcoe`, by one argument of `CostModel.lcoe`."""

    lcoe: float  # EUR/MWh delivered
    breakdown: dict[str, float]  # EUR/MWh; sums to `lcoe`
    coe: float  # Reddy's measure: `capex` over one year's MWh at the turbines
    investment: dict[str, float]  # EUR; sums to `capex`
    capex: float  # EUR
    opex: float  # EUR a year
    decommissioning: float  # EUR, at the end of life
    delivered: float  # Wh a year
    turbines: TurbineCosts
    d_hub_heights: Array
    d_depths: Array
    d_aep: float
    d_cable_cost: float
    d_cable_loss: float
    d_cable_length: float
    d_turbine_cost: float  # by any turbine's `whole` cost
    delivered_by_aep: float = 0.0  # the derivatives of `delivered`
    delivered_by_cable_loss: float = 0.0


class CostModel:
    """The costs of a farm of these turbines, one entry for each.

    Unless `strict`, a depth on land counts as the shallowest, so that an optimizer may step there.
    """

    def __init__(self, economics: Economics, turbines: Sequence[Turbine], strict: bool = True) -> None:
        self.economics, self.strict = economics, strict
        rows = [
            figures | {"diameter": turbine.diameter, "rating": turbine.rated_power}
            for figures, turbine in zip(economics.figures_of(turbines), turbines, strict=True)
        ]
        self.figures = {name: np.array([row[name] for row in rows]) for name in rows[0]}
        self.accounts = Accounts(economics, float(self.figures["rating"].sum()))
        self.prices = turbine_formula(economics)

    def given(
        self, hub_heights: ArrayLike, depths: ArrayLike | None, turbine: int | None = None
    ) -> dict[str, Array]:
        """The inputs of the formulas: of all turbines, or else of the one at index `turbine`."""
        given = self.figures if turbine is None else {key: row[turbine] for key, row in self.figures.items()}
        given = given | {"hub_heights": np.asarray(hub_heights, dtype=float)}
        if not np.all(given["hub_heights"] > 0):
            raise InputError("every hub height must be above 0")
        if self.economics.offshore:
            depths = self.economics.depth if depths is None else depths
            given["water_depths"] = checked_depths(depths, self.strict)
        try:
            np.broadcast_shapes(*(values.shape for values in given.values()))
        except ValueError:
            raise InputError("give one hub height and one depth for each turbine, or one for all") from None
        return given

    def turbine_costs(
        self, hub_heights: ArrayLike, depths: ArrayLike | None = None, turbine: int | None = None
    ) -> TurbineCosts:
        """Of each turbine; or of the one at index `turbine`, at heights and depths of any shape."""
        given, support, support_slopes = self.given(hub_heights, depths, turbine), {}, {}
        if self.economics.offshore:
            design = support_design(self.economics.basis)
            support = design.size(given)
            support_slopes = design.slopes(given, support)
        parts = self.prices(given | support)
        # What a euro of each part adds to the present cost.
        later = discount(self.economics.finance)
        worth = {name: self.accounts.markup * (later if name == REMOVAL else 1.0) for name in parts}
        whole = np.sum([worth[name] * cost for name, cost in parts.items()], axis=0)
        # The chain rule: a price depends on the hub height itself, and on the support's masses.
        slopes = {variable: np.zeros_like(whole) for variable in PLACE}
        for (name, cause), partial in self.prices.partials(given | support).items():
            if cause in PRICED:
                for variable in PLACE:
                    slopes[variable] += worth[name] * partial * support_slopes[cause, variable]
            else:
                slopes[cause] += worth[name] * partial
        return TurbineCosts(whole, slopes["hub_heights"], slopes["water_depths"], parts, support)

    def lcoe(
        self,
        hub_heights: ArrayLike,
        depths: ArrayLike | None = None,
        *,
        aep: float,
        cable_cost: float | None = None,
        cable_loss: float | None = None,
        cable_length: float = 0.0,
    ) -> CostOfEnergy:
        """`aep` is in Wh at the turbines, `cable_cost` in EUR, `cable_loss` a fraction, and lengths in m."""
        if self.economics.collection and (cable_cost is None or cable_loss is None):
            raise InputError("these economics have cables, so the LCOE needs their cable_cost and cable_loss")
        loss = self.economics.assumed_cable_loss if cable_loss is None else cable_loss
        turbines, accounts = self.turbine_costs(hub_heights, depths), self.accounts
        investment = accounts.investment(turbines.parts, cable_cost or 0.0)
        capex, opex = sum(investment.values()), accounts.opex(aep)
        decommissioning = accounts.decommissioning(turbines.parts, cable_length)
        delivered, by_aep, by_loss = accounts.delivered(aep, loss)
        level = levelize(self.economics.finance, capex, opex, decommissioning, delivered)
        breakdown = {part: level.d_capex * cost for part, cost in investment.items()}
        breakdown["operation"] = level.d_opex * opex
        breakdown["decommissioning"] = level.d_decommissioning * decommissioning
        return CostOfEnergy(
            lcoe=level.lcoe,
            breakdown=breakdown,
            coe=reddy_coe(capex, aep)[0],
            investment=investment,
            capex=capex,
            opex=opex,
            decommissioning=decommissioning,
            delivered=delivered,
            delivered_by_aep=by_aep,
            delivered_by_cable_loss=by_loss,
            turbines=turbines,
            d_hub_heights=level.d_capex * turbines.d_hub_heights,
            d_depths=level.d_capex * turbines.d_depths,
            d_aep=level.d_opex * accounts.per_energy + level.d_energy * by_aep,
            d_cable_cost=level.d_capex * accounts.markup,
            d_cable_loss=level.d_energy * by_loss,
            d_cable_length=level.d_decommissioning * accounts.per_length,
            d_turbine_cost=level.d_capex,
        )
