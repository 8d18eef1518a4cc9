"""A layout's yield and worth: the chain from gross to the meter, its calendar, its risk and its revenue."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.economics.finance import internal_rate, net_present_value
from wfopt_mdao.economics.risk import Risk
from wfopt_mdao.economics.sales import electrical_efficiency, prices_of, sell
from wfopt_mdao.flow.binning import binned
from wfopt_mdao.flow.breakdown import GWH, Breakdown
from wfopt_mdao.flow.comparison import aep_by_model
from wfopt_mdao.flow.equations import HOURS_PER_YEAR
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.climate.times import DAYS_IN_MONTH
from wfopt_mdao.plant.losses import GROUPS
from wfopt_mdao.plant.market import SPREAD

if TYPE_CHECKING:
    from wfopt_mdao.economics.appraisal import Appraisal

_WHOLE = 0.9  # of a year: what its rows must cover for it to count
_FEWEST_YEARS = 3  # for a variability
_WINDIER = 0.02  # the change of all speeds, to each side, from which the sensitivity is found


@dataclass(frozen=True, eq=False)
class Statement:
    """Energies are in Wh a year, and money in EUR."""

    energy: Breakdown  # from gross to the net AEP at the turbines
    losses: dict[str, float]  # from there to the meter, in turn
    metered: float
    power: Array  # W at the meter, in each condition
    groups: dict[str, str]  # of every loss in the chain
    calendar: dict[str, Any] = field(default_factory=dict)  # of a series, under a summary's keys
    risk: Risk | None = None
    money: dict[str, float | None] = field(default_factory=dict)  # under a summary's keys

    @property
    def chain(self) -> dict[str, float]:
        return self.energy.losses | self.losses

    def record(self) -> dict[str, Any]:
        by_group = {
            group: sum(loss for name, loss in self.chain.items() if self.groups[name] == group)
            for group in GROUPS
        }
        metered = {
            "aep_delivered_gwh": self.metered / GWH,
            "losses_to_meter_gwh": {name: loss / GWH for name, loss in self.losses.items()},
        }
        return {
            **(metered if self.losses else {}),
            "losses_by_group_gwh": {group: loss / GWH for group, loss in by_group.items()},
            **self.calendar,
            **(self.risk.record() if self.risk else {}),
            **self.money,
        }


def statement_of(
    case: Case,
    energy: Breakdown,
    appraisal: "Appraisal | None" = None,
    yaw: Array | None = None,
    by_model: Mapping[str, float] | None = None,
) -> Statement:
    """Of the case's layout, whose `energy` and `appraisal` are known, and perhaps its AEP `by_model`."""
    efficiency = electrical_efficiency(case.economics, appraisal.cable_loss if appraisal else None)
    losses = {}
    if appraisal:
        losses["cables"] = appraisal.cable_loss * energy.net
        losses["transmission"] = (
            (1 - efficiency) * energy.net - losses["cables"]
            if case.economics and case.economics.offshore
            else 0.0
        )
    sale = sell(case, energy.power, efficiency)
    metered = efficiency * (sale.generated if case.market else energy.net)
    if case.market:
        losses["export_limit"] = sale.over_limit
        losses["negative_prices"] = (efficiency * energy.net - sale.over_limit - metered) * bool(
            prices_of(case).min() < 0
        )
    groups = {name: case.losses.group_of(name) for name in energy.losses | losses}
    groups |= dict.fromkeys((rule.name for rule in case.operation), "curtailment")
    calendar, money = _calendar(case, sale.power), dict[str, float | None]()
    if case.market and case.market.prices is not None:
        money = {
            "revenue_per_year": sale.revenue,
            "price_captured_per_mwh": 1e6 * sale.revenue / metered if metered else None,
        }
        money["price_mean_per_mwh"] = float(np.mean(case.market.prices))
        if appraisal and case.economics:
            flows = appraisal.cost.capex, sale.revenue - appraisal.cost.opex, appraisal.cost.decommissioning
            money["npv"] = float(net_present_value(case.economics.finance, *flows))
            money["irr"] = internal_rate(case.economics.finance, *flows)
    risk = None
    if case.uncertainty:
        sensitivity, spread = _sensitivity(case if yaw is not None else binned(case), efficiency, yaw), 0.0
        if SPREAD in case.uncertainty.energy.values() and energy.net:
            each = list((by_model or aep_by_model(case, energy.net, yaw)).values())
            spread = float(np.std(each, ddof=1)) / each[0]
        risk = Risk.of(
            case.uncertainty,
            metered,
            sensitivity,
            calendar.get("annual_variability", {}).get("wind_speed"),
            spread,
        )
    return Statement(energy, losses, metered, sale.power, groups, calendar, risk, money)


def _sensitivity(case: Case, efficiency: float, yaw: Array | None) -> float:
    """The metered energy's relative change, over that of all wind speeds."""
    assert case.layout
    flow, x, y = FarmFlow(case), case.layout.x, case.layout.y
    powers = (flow.farm_power(x, y, yaw=yaw, windier=1 + side * _WINDIER)[0] for side in (-1, 0, 1))
    low, middle, high = (sell(case, power, efficiency).generated for power in powers)
    return (high - low) / (2 * _WINDIER * middle) if middle else 0.0


def _calendar(case: Case, power: Array) -> dict[str, Any]:
    """A period's energy is its rows' mean power over all its hours, so that gaps are not calms."""
    if not (case.wind.is_series and (times := case.wind.times)):
        return {}
    years, year, covered = times.years()
    yearly, speeds = (
        np.bincount(year, each) / np.bincount(year)
        for each in (HOURS_PER_YEAR * power / GWH, case.wind.speed)
    )
    month = times.clock.astype("datetime64[M]").astype(int) % 12
    monthly = [
        float(power[month == k].mean() * 24 * days / GWH) if k in month else None
        for k, days in enumerate(DAYS_IN_MONTH)
    ]
    whole = covered >= _WHOLE
    found: dict[str, Any] = {
        "yield_by_year_gwh": {
            str(name): float(each) for name, each, counts in zip(years, yearly, whole, strict=True) if counts
        },
        "yield_by_month_gwh": monthly,
    }
    if whole.sum() >= _FEWEST_YEARS and yearly[whole].any():
        each = {"energy": yearly[whole], "wind_speed": speeds[whole]}
        found["annual_variability"] = {
            name: float(values.std(ddof=1) / values.mean()) for name, values in each.items()
        }
    return found
