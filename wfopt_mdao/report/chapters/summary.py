"""The top of the report: what it is of, its key figures, and what a reader must not miss."""

import math
from datetime import datetime

from wfopt_mdao import __version__
from wfopt_mdao.flow.equations import HOURS_PER_YEAR
from wfopt_mdao.optimization.result import GWH, Result
from wfopt_mdao.plant.prices import Prices
from wfopt_mdao.report.chapters.subject import Subject
from wfopt_mdao.report.markup import Html, callout, joined, tag
from wfopt_mdao.report.text import counted, percent, percent_change

_COARSE_ROSE_EXCESS = 0.005  # of the AEP: a rose that gives this much more than a fine one gets a warning


def heading(subject: Subject) -> Html:
    result, count = subject.result, subject.placed.count
    kind = "Wind farm optimization" if result.variables else "Wind farm energy assessment"
    about = [counted(count, "turbine"), f"{subject.capacity / 1e6:,.5g} MW"]
    if result.variables:
        free = " and ".join(name.replace("_", " ") for name in result.variables)
        about.append(
            f"{free} optimized for "
            f"{result.objective if result.objective == 'revenue' else result.objective.upper()}"
        )
    about += [f"{datetime.now().astimezone():%Y-%m-%d %H:%M %Z}", f"wfopt {__version__}"]
    return tag(
        "header", tag("p", kind, class_="kind"), tag("h1", subject.case.name), tag("p", " · ".join(about))
    )


def key_figures(subject: Subject) -> Html:
    result = subject.result
    aep = result.aep_gwh
    fine = result.aep_fine_gwh
    no_wake = result.aep_no_wake_gwh
    statement = result.statement
    wake_loss = no_wake - (
        result.breakdown.waked / GWH if result.breakdown else aep / subject.case.losses.efficiency
    )
    hours = (statement.metered if statement else aep * GWH) / subject.capacity
    if statement and statement.losses:
        tiles = [
            _tile(
                "Energy at the meter (GWh)",
                f"{statement.metered / GWH:,.2f}",
                f"P50 in a year; the net AEP at the turbines is {aep:,.2f}",
            )
        ]
    else:
        tiles = [
            _tile(
                "Net AEP (GWh)",
                f"{aep:,.2f}",
                _gain(subject, aep, result.initial_aep_gwh) or "In a year, at the turbines",
            )
        ]
    if statement and (risk := statement.risk):
        tiles.append(
            _tile(
                "P90 (GWh)",
                f"{risk.exceeded(90, 10) / GWH:,.2f}",
                f"Over 10 years; {risk.exceeded(90, 1) / GWH:,.2f} in one",
            )
        )
    money = statement.money if statement else {}
    if (npv := money.get("npv")) is not None:
        rate = "No internal rate of return" if money["irr"] is None else f"IRR {percent(money['irr'])}"
        tiles.append(_tile("NPV (million EUR)", f"{npv / 1e6:z,.1f}", f"{rate}; before tax", bad=npv < 0))
    elif (revenue := money.get("revenue_per_year")) is not None:
        tiles.append(_tile("Revenue (million EUR)", f"{revenue / 1e6:,.2f}", "In a year"))
    if (lcoe := result.lcoe_per_mwh) is not None:
        tiles.append(
            _tile(
                "LCOE (EUR/MWh)",
                f"{lcoe:,.2f}",
                _gain(subject, lcoe, result.initial_lcoe_per_mwh) or "Of the energy at the meter",
            )
        )
    if fine != aep:
        tiles.append(
            _tile("On a 1° rose (GWh)", f"{fine:,.2f}", f"{percent_change(fine, aep)} against the net AEP")
        )
    tiles += [
        _tile(
            "Wake loss", percent(wake_loss, no_wake), f"Of {no_wake:,.2f} GWh, by {subject.case.wake.name}"
        ),
        _tile("Capacity factor", percent(hours, HOURS_PER_YEAR), f"{hours:,.0f} h at full load"),
    ]
    judged = "Under the case's rules alone" if subject.case.site else "The case has no site"
    tiles.append(_tile("Feasible", "Yes" if result.feasible else "No", judged, bad=not result.feasible))
    return tag("div", *tiles, class_="tiles")


def warnings(subject: Subject) -> Html:
    result, doubts = subject.result, []
    if not result.finished:
        doubts.append("The run was stopped before its end. This is the best design that it had found.")
    elif _gained_nothing(result):
        doubts.append("The run found no better design than its start. The notes under Inputs may say why.")
    doubts += [f"{line[0].upper()}{line[1:]}." for line in result.doubts]
    if (economics := subject.case.economics) and economics.offshore and economics.prices == Prices():
        doubts.append(
            "The costs rest on default prices, in euros of 2016. Put in today's before you decide on them."
        )
    if result.statement and result.statement.risk and (left_out := result.statement.risk.left_out):
        doubts.append(
            f"P90 is too high by whatever is uncertain in these, for which the case has no entry: "
            f"{', '.join(left_out)}."
        )
    if (excess := result.aep_gwh - result.aep_fine_gwh) > _COARSE_ROSE_EXCESS * result.aep_gwh:
        doubts.append(
            f"On a 1° rose the AEP is {percent(excess, result.aep_gwh)} lower: the design suits the few "
            f"directions of the case's rose. The safer figure is {result.aep_fine_gwh:,.2f} GWh."
        )
    return joined(
        [
            callout("bad", "This layout is not feasible", result.violations),
            callout("note", "Take care", doubts),
        ]
    )


def _gained_nothing(result: Result) -> bool:
    """Whether an optimization ended on the figures that it began with."""
    pairs = (result.aep_gwh, result.initial_aep_gwh), (result.lcoe_per_mwh, result.initial_lcoe_per_mwh)
    return bool(result.variables) and all(math.isclose(end or 0, start or 0) for end, start in pairs)


def _gain(subject: Subject, value: float, start: float | None) -> str:
    """Only over the user's own layout. A start that we made up says nothing."""
    is_told = start and subject.result.variables and subject.case.layout
    return f"{percent_change(value, start or 1)} from {start:,.2f}" if is_told else ""


def _tile(name: str, value: str, remark: str, bad: bool = False) -> Html:
    return tag("div", name, tag("strong", value), remark, class_="bad" if bad else "")
