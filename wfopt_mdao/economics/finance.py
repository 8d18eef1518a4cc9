"""The levelized cost of energy (Cirillo 2018, eq. 2.2 and 2.3)."""

import math
from typing import NamedTuple

from wfopt_mdao.plant.economics import Finance
from wfopt_mdao.plant.validation import InputError


class Levelized(NamedTuple):
    """The LCOE in EUR/MWh, and its derivative by each argument of `levelize`."""

    lcoe: float
    d_capex: float
    d_opex: float
    d_decommissioning: float
    d_energy: float


def discount(finance: Finance) -> float:
    """What a euro at the end of the farm's life is worth today."""
    return (1 + finance.interest) ** -finance.lifetime


def annuity(finance: Finance) -> float:
    """What a euro in each year of the farm's life is worth today."""
    if finance.interest == 0:
        return finance.lifetime
    return -math.expm1(-finance.lifetime * math.log1p(finance.interest)) / finance.interest


def levelize(finance: Finance, capex: float, opex: float, decommissioning: float, energy: float) -> Levelized:
    """From EUR at the start, EUR a year, EUR at the end, and the Wh delivered in a year."""
    if not energy > 0:
        raise InputError(f"the farm delivers {energy:g} Wh a year, so its energy has no cost per MWh")
    yearly = 1e6 / energy
    first = yearly / annuity(finance)
    last = first * discount(finance)
    lcoe = first * capex + yearly * opex + last * decommissioning
    return Levelized(lcoe, first, yearly, last, -lcoe / energy)


def reddy_coe(capex: float, aep: float) -> tuple[float, float, float]:
    """The whole investment over one year's MWh (Reddy 2021), and its derivative by EUR and by Wh."""
    coe = 1e6 * capex / aep
    return coe, 1e6 / aep, -coe / aep
