"""What each turbine costs to build and to remove, and what the farm adds to that. All in EUR.

The offshore functions are WINDOW's (github.com/sebasanper/WINDOW_openMDAO), which Cirillo 2018 used.
"""

from functools import lru_cache, partial
from typing import NamedTuple

import numpy as np

from wfopt_mdao.formula.formulas import Formula, Values
from wfopt_mdao.plant.economics import Economics
from wfopt_mdao.plant.prices import OnshorePrices, Prices

# Each turbine's investments, and their names in a farm's breakdown.
PARTS = {
    "turbine_costs": "turbines",
    "tower_costs": "towers",
    "foundation_costs": "foundations",
    "installation_costs": "installation",
}
REMOVAL = "removal_costs"
PRICED = ("tower_masses", "transition_piece_masses", "monopile_masses", "grout_masses", "scour_volumes")
_LIFT = 50.0  # m; the share of erecting a turbine that does not depend on its height
_TRANSFORMER_EXPONENT = 0.7513


def offshore_turbine(prices: Prices, given: Values) -> Values:
    """The `PARTS` and the removal of one turbine, before management."""
    tower, piece, pile, grout, rock = (given[name] for name in PRICED)
    lift, transformer = given["hub_heights"] + _LIFT, prices.turbine_transformer * given["rating"] / 1e3
    steel = prices.monopile * pile + prices.transition_piece * piece + prices.boat_landing
    works = prices.turbine_installation * lift + prices.monopile_installation * pile
    removal = prices.turbine_removal * lift + prices.monopile_removal * pile + prices.scour_removal * rock
    return {
        "turbine_costs": (1 + prices.warranty) * given["price"] + transformer,
        "tower_costs": prices.tower * tower,
        "foundation_costs": steel + prices.grout * grout + prices.scour_protection * rock,
        "installation_costs": works + given["transport"],
        REMOVAL: removal + prices.turbine_disposal * given["mass"] + prices.site_clearance,
    }


def onshore_turbine(prices: OnshorePrices, given: Values) -> Values:
    """Reddy's installed cost, which includes the tower and the foundation; or else a quoted one."""
    size = given["diameter"] ** prices.diameter_exponent * given["hub_heights"] ** prices.height_exponent
    quoted = given["quote"] * (given["hub_heights"] / given["price_height"]) ** prices.height_exponent
    return {"turbine_costs": np.where(given["quote"] > 0, quoted, prices.price * prices.rating * size)}


def turbine_costs(economics: Economics, given: Values) -> Values:
    return (
        offshore_turbine(economics.prices, given)
        if economics.offshore
        else onshore_turbine(economics.onshore, given)
    )


def turbine_formula(economics: Economics) -> Formula:
    return _turbine_formula(economics.prices if economics.offshore else economics.onshore)


@lru_cache(maxsize=16)
def _turbine_formula(prices: Prices | OnshorePrices) -> Formula:
    if isinstance(prices, Prices):
        return Formula(partial(offshore_turbine, prices), ("hub_heights", *PRICED))
    return Formula(partial(onshore_turbine, prices), ("hub_heights",))


class Overheads(NamedTuple):
    """What does not depend on where the turbines stand."""

    transmission: float = 0.0  # substations and export cables
    development: float = 0.0
    removal: float = 0.0
    management: float = 0.0  # the fraction added to all investment and removal
    cable_removal: float = 0.0  # EUR/m
    efficiency: float = 1.0  # of the transmission


def overheads(economics: Economics, rated_power: float) -> Overheads:
    """For a farm of `rated_power` W. Reddy's onshore model has none."""
    if not economics.offshore:
        return Overheads()
    prices, link, kw = economics.prices, economics.transmission, rated_power / 1e3
    stations = len(economics.collection.substations) if economics.collection else 1
    transformers = link.transformers * (rated_power / stations / 100e6) ** _TRANSFORMER_EXPONENT
    substations = stations * (link.platform + transformers) + link.platform_per_kw * kw
    # Circuits are counted by the fraction, so that one turbine more never costs a whole cable.
    length = link.distance * np.maximum(rated_power / link.circuit_power, 1.0)
    buildings = prices.measuring_mast + prices.onshore_premises
    return Overheads(
        transmission=substations + (link.cable + link.cable_laying) * length + link.landfall,
        development=(prices.engineering + prices.harbour) * kw + buildings,
        removal=stations * link.platform_removal + link.cable_removal * length,
        management=prices.management,
        cable_removal=prices.cable_removal,
        efficiency=link.efficiency,
    )
