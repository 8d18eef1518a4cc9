"""Figures on energy that both the report and the command give. Imports no Matplotlib."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any, NamedTuple

from wfopt_mdao.flow.breakdown import Breakdown
from wfopt_mdao.plant.case import Case
from wfopt_mdao.report.text import percent, percent_change

if TYPE_CHECKING:
    from wfopt_mdao.economics.statement import Statement

_LABELS = {"yaw": "Yaw misalignment", "own_wakes": "Own wakes", "fixed_wakes": "Fixed farms' wakes"}


class LossStep(NamedTuple):
    label: str
    loss: float  # Wh
    before: float  # Wh, what the earlier steps leave
    name: str


def label_of(name: str) -> str:
    return (name[:1].upper() + name[1:]).replace("_", " ")


def unwaked(energy: Breakdown) -> float:
    """In GWh: the net AEP as it would be without wakes."""
    return energy.net * energy.no_wake / (energy.waked or 1.0) / 1e9


def value_rows(statement: "Statement") -> list[tuple[str, str]]:
    """The figures beyond the net AEP, for the command."""
    rows = [("At the meter", f"{statement.metered / 1e6:,.3f} MWh")] if statement.losses else []
    money = statement.money
    if risk := statement.risk:
        rows.append(
            (
                "P90",
                f"{risk.exceeded(90, 1) / 1e6:,.0f} MWh in one year, "
                f"and {risk.exceeded(90, 20) / 1e6:,.0f} a year over 20",
            )
        )
        rows += [("Left out of P90", ", ".join(risk.left_out))] if risk.left_out else []
    if (revenue := money.get("revenue_per_year")) is not None:
        rows.append(
            (
                "Revenue",
                f"{revenue / 1e6:,.2f} million EUR a year, "
                f"at {money['price_captured_per_mwh'] or 0:,.2f} EUR/MWh",
            )
        )
    if (npv := money.get("npv")) is not None:
        rows += [
            ("NPV", f"{npv / 1e6:z,.2f} million EUR"),
            ("IRR", "none" if (rate := money["irr"]) is None else percent(rate)),
        ]
    return rows


def loss_steps(energy: Breakdown, beyond: Mapping[str, float] | None = None) -> list[LossStep]:
    """The steps from gross to net and any `beyond`, in order.

    Of those that take nothing, only the own wakes are listed.
    """
    steps, remaining = [], energy.gross
    for name, loss in {**energy.losses, **(beyond or {})}.items():
        if loss or name == "own_wakes":
            steps.append(LossStep(_LABELS.get(name, label_of(name)), loss, remaining, name))
            remaining -= loss
    return steps


def model_rows(
    after: Mapping[str, float], before: Mapping[str, float], unwaked: float
) -> list[tuple[str, ...]]:
    """A table of the wake models, with its header.

    Energies are in GWh, and `unwaked` is net of other losses.
    """
    header = ("Wake model", "AEP (GWh)", "Wake loss", *(("At the start (GWh)", "Gain") if before else ()))
    return [header] + [
        (name, f"{aep:,.3f}", percent(unwaked - aep, unwaked))
        + ((f"{before[name]:,.3f}", percent_change(aep, before[name])) if before else ())
        for name, aep in after.items()
    ]


def type_rows(choices: Sequence[Mapping[str, Any]]) -> list[tuple[str, ...]]:
    """A table of the turbines that were tried, with its header."""
    forms = {
        "count": ("Turbines", 1, ",.0f"),
        "capacity_mw": ("MW", 1, ",.1f"),
        "aep_gwh": ("AEP (GWh)", 1, ",.2f"),
        "capex": ("Investment (million EUR)", 1e6, ",.1f"),
        "lcoe_per_mwh": ("LCOE (EUR/MWh)", 1, ",.2f"),
        "revenue": ("Revenue (million EUR)", 1e6, ",.2f"),
        "npv": ("NPV (million EUR)", 1e6, "z,.1f"),
    }
    shown = {key: form for key, form in forms.items() if all(key in each for each in choices)}
    return [("Choice", *(title for title, *_ in shown.values()), "Breaks")] + [
        (
            each["choice"],
            *(format(each[key] / unit, form) for key, (_, unit, form) in shown.items()),
            ", ".join(each["broken"]) or "nothing",
        )
        for each in choices
    ]


def installed_power(case: Case) -> float:
    """In W, of the case's own turbines, whether they run or not."""
    return sum(turbine.rated_power for turbine in case.fleet.turbines[: case.count])
