"""The report's parts on costs and cables."""

import numpy as np

from wfopt_mdao.report.cables import types_in_use
from wfopt_mdao.report.canvas import embedded, panels
from wfopt_mdao.report.chapters.subject import Subject
from wfopt_mdao.report.costs import plot_cost_breakdown
from wfopt_mdao.report.markup import Html, facts, table, tag
from wfopt_mdao.report.text import counted, percent, points_text

_DEFAULTS = {
    "offshore": (
        "Where the case gives no price, the default is in euros of 2016, and has not been brought up to date"
    ),
    "onshore": "Where the case gives no price, the default is Reddy's of 2021, at the exchange rate of 2016",
}


def cost_bars(subject: Subject) -> Html | None:
    if not (breakdown := subject.result.lcoe_breakdown_per_mwh):
        return None
    figure, (axes,) = panels(1, 0.23 * np.count_nonzero(list(breakdown.values())), left=1.3)
    plot_cost_breakdown(axes, breakdown)
    caption = (
        f"The levelized cost of energy by part. The parts sum to {sum(breakdown.values()):,.2f} EUR/MWh."
    )
    return embedded(figure, "lcoe", caption)


def cost_tables(subject: Subject) -> Html | None:
    appraisal, economics = subject.result.appraisal, subject.case.economics
    if appraisal is None or economics is None:
        return None
    cost, finance = appraisal.cost, economics.finance
    parts = {part.capitalize(): money for part, money in cost.investment.items() if money}
    rows = [
        (part, f"{money / 1e6:,.2f}", f"{1e3 * money / subject.capacity:,.0f}", percent(money, cost.capex))
        for part, money in (parts | {"Total": cost.capex}).items()
    ]
    rest = [
        ("Operation", f"{cost.opex / 1e6:,.2f} million EUR a year"),
        ("Decommissioning", f"{cost.decommissioning / 1e6:,.2f} million EUR"),
        ("Energy delivered", f"{cost.delivered / 1e9:,.2f} GWh a year, at the meter"),
        ("Loss in the cables", percent(appraisal.cable_loss)),
        ("Finance", f"{percent(finance.interest)} real interest over {finance.lifetime:g} years"),
        ("Cost model", f"{economics.model.capitalize()}. {_DEFAULTS[economics.model]}"),
    ]
    headers = ("Investment", "Million EUR", "EUR/kW", "Share")
    return tag("div", table(headers, rows, "lrrr", total=True), facts(rest), class_="together")


def cable_table(subject: Subject) -> Html | None:
    if not subject.result.appraisal or not (network := subject.result.appraisal.network):
        return None
    collection, costs = network.collection, network.lengths * network.prices + network.tolls

    def row(name: str, rating: str, chosen: np.ndarray) -> tuple[str, ...]:
        length, cost = network.lengths[chosen].sum() / 1e3, costs[chosen].sum() / 1e6
        return name, rating, f"{chosen.sum():,}", f"{length:,.2f}", f"{cost:,.2f}"

    rows = []
    for kind in types_in_use(network):
        cable = collection.catalogue[kind]
        rows.append(row(cable.name, f"{cable.current:,g}", network.types == kind))
    headers = ("Cable type", "Rating (A)", "Cables", "Length (km)", "Installed cost (million EUR)")
    places = points_text(network.substations)
    remark = (
        f"A {collection.topology} network at {collection.voltage_kv:g} kV. Substations (x, y in m): {places}."
    )
    remark += f" It has {counted(int(np.sum(network.parents >= network.n_turbines)), 'feeder')}"
    remark += f" and {counted(network.crossings.sum(), 'priced crossing')}." if collection.crossings else "."
    whole = table(headers, [*rows, row("Total", "", network.types >= 0)], "lrrrr", total=True)
    return tag("div", tag("h3", "Cables"), whole, tag("p", remark, class_="small"), class_="together")
