"""An appraisal as text."""

from typing import TYPE_CHECKING

from wfopt_mdao.cli import console
from wfopt_mdao.report.text import counted, percent, points_text

if TYPE_CHECKING:
    from wfopt_mdao.economics.appraisal import Appraisal


def lcoe_text(lcoe: float) -> str:
    return f"{lcoe:,.3f} EUR/MWh"


def cable_rows(appraisal: "Appraisal | None") -> list[tuple[str, str]]:
    if appraisal is None or (network := appraisal.network) is None:
        return []
    kinds = counted(len(set(network.types.tolist())), "type")
    cables = f"{network.length / 1e3:,.2f} km of {kinds}, which lose {percent(appraisal.cable_loss)}"
    places = points_text(network.substations)
    return [("Cables", cables), ("Substations" if len(network.substations) > 1 else "Substation", places)]


def print_costs(appraisal: "Appraisal | None") -> None:
    if appraisal is None:
        return
    cost = appraisal.cost
    money = cost.investment | {"decommissioning": cost.decommissioning}
    sums = {part: f"{each / 1e6:,.2f}" for part, each in money.items()}
    sums["operation"] = f"{cost.opex / 1e6:,.2f} a year"
    rows = [
        (part.capitalize(), f"{share:,.3f}", sums[part]) for part, share in cost.breakdown.items() if share
    ]
    print("Cost of energy:")
    console.print_figures([("", "EUR/MWh", "Million EUR"), *rows, ("LCOE", f"{cost.lcoe:,.3f}", "")])
