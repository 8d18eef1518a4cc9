"""The levelized cost of energy (Cirillo 2018, eq. 2.2 and 2.3)."""

from copy import copy
from typing import NamedTuple

import numpy as np

from wfopt_mdao.formula.expression import Expression, Value
from wfopt_mdao.plant.economics import Finance
from wfopt_mdao.plant.validation import InputError, assign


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


def annuity(finance: Finance) -> Value:
    """What a euro in each year of the farm's life is worth today."""
    rate, years = finance.interest, finance.lifetime
    is_small = np.abs(rate) < 1e-5  # where the quotient loses its digits, and its series has them all
    series = years * (1 - (years + 1) * rate / 2 * (1 - (years + 2) * rate / 3))
    return np.where(is_small, series, (1 - discount(finance)) / np.where(is_small, 1.0, rate)) + 0.0


def levelize(finance: Finance, capex: float, opex: float, decommissioning: float, energy: float) -> Levelized:
    """From EUR at the start, EUR a year, EUR at the end, and the Wh delivered in a year."""
    if not isinstance(energy, Expression) and not energy > 0:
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


def net_present_value(finance: Finance, capex: Value, yearly: Value, decommissioning: Value) -> Value:
    """In EUR, before tax. `yearly` is the revenue less the cost of operation, at the end of each year."""
    return annuity(finance) * yearly - capex - discount(finance) * decommissioning


def internal_rate(finance: Finance, capex: float, yearly: float, decommissioning: float) -> float | None:
    """The highest real rate at which the NPV is zero. None if there is none from -50 % to 1,000 %."""
    from scipy.optimize import brentq  # only a case with prices needs it

    def value(rate: float) -> float:
        assign(trial := copy(finance), interest=rate)
        return float(net_present_value(trial, capex, yearly, decommissioning))

    rates = np.geomspace(11, 0.5, 200) - 1
    rising = np.flatnonzero([value(rate) > 0 for rate in rates])
    return (
        brentq(value, rates[rising[0]], rates[rising[0] - 1], xtol=1e-14)
        if rising.size and rising[0]
        else None
    )
