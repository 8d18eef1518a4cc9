"""From the farm's power in each condition to the energy at the meter, and its revenue."""

from typing import NamedTuple

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.flow.equations import HOURS_PER_YEAR
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.economics import Economics
from wfopt_mdao.plant.market import Market
from wfopt_mdao.plant.validation import InputError

_BAND = 0.02  # of the export limit, to each side of which the smooth form rounds its corner
_NO_MARKET = Market(export_limit_mw=1e12)


class Sale(NamedTuple):
    """A year's, with slopes. Each `by_power` is for one Wh more of net energy in a condition."""

    power: Array  # W at the meter, in each condition
    generated: float  # Wh at the turbines, less what is curtailed
    revenue: float  # EUR
    generated_by_power: Array
    revenue_by_power: Array
    generated_by_efficiency: float
    revenue_by_efficiency: float
    over_limit: float  # Wh at the meter that the export limit takes


def electrical_efficiency(economics: Economics | None, cable_loss: float | None = None) -> float:
    """From the turbines to the meter. The cables' loss is the assumed one unless given."""
    if economics is None:
        return 1.0
    transmission = economics.transmission.efficiency if economics.offshore else 1.0
    return transmission * (1 - (economics.assumed_cable_loss if cable_loss is None else cable_loss))


def prices_of(case: Case) -> Array:
    """In EUR/Wh, for each condition; zero where the case has none."""
    prices = (case.market or _NO_MARKET).prices
    if np.shape(prices) not in ((), (len(case.wind),)):  # type: ignore[arg-type]
        raise InputError(f"the market's prices are not those of the wind's {len(case.wind)} conditions")
    return np.broadcast_to(0.0 if prices is None else prices, len(case.wind)) / 1e6


def sell(case: Case, power: Array, efficiency: float = 1.0, smooth: bool = False) -> Sale:
    """`power` is the turbines' in W, before the case's `losses`. Nothing is sold at a negative price."""
    prices, hours = prices_of(case), HOURS_PER_YEAR * case.wind.probability
    net, limit = case.losses.efficiency * power, 1e6 * ((case.market or _NO_MARKET).export_limit_mw or 1e12)
    over, band = efficiency * net - limit, _BAND * limit
    near = np.maximum(band - np.abs(over), 0.0) * smooth
    cut = over.clip(0) + near**2 / (4 * band)
    passing = np.where(over > 0, near / (2 * band), 1 - near / (2 * band)) * (prices >= 0)  # of one more W
    metered = (efficiency * net - cut) * (prices >= 0)
    sold, more = float(hours @ metered), hours * passing * net
    return Sale(
        power=metered,
        generated=sold / efficiency,
        revenue=float(hours @ (prices * metered)),
        generated_by_power=passing,
        revenue_by_power=efficiency * prices * passing,
        generated_by_efficiency=float(more.sum() - sold / efficiency) / efficiency,
        revenue_by_efficiency=float(more @ prices),
        over_limit=float(hours @ cut),
    )
