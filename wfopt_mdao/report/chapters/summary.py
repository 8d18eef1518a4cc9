"""The top of the report: what it is of, its key figures, and what a reader must not miss."""

from datetime import datetime

from wfopt_mdao import __version__
from wfopt_mdao.flow.equations import HOURS_PER_YEAR
from wfopt_mdao.optimization.result import GWH
from wfopt_mdao.report.chapters.subject import Subject, percent
from wfopt_mdao.report.markup import Html, callout, joined, tag

_FLATTERY = 0.005  # of the AEP: a coarse rose that gives this much more is worth a warning


def heading(subject: Subject) -> Html:
    result, count = subject.result, subject.placed.count
    kind = "Wind farm optimization" if result.variables else "Wind farm energy assessment"
    about = [f"{count:,} turbine{'s' * (count != 1)}", f"{subject.capacity / 1e6:,.5g} MW"]
    if result.variables:
        free = " and ".join(name.replace("_", " ") for name in result.variables)
        about.append(f"{free} optimized for {result.objective.upper()}")
    about += [f"{datetime.now().astimezone():%Y-%m-%d %H:%M %Z}", f"wfopt {__version__}"]
    return tag(
        "header", tag("p", kind, class_="kind"), tag("h1", subject.case.name), tag("p", " · ".join(about))
    )


def key_figures(subject: Subject) -> Html:
    result = subject.result
    aep, alone = result.aep_gwh, result.aep_no_wake_gwh
    waked, fine = aep / subject.case.losses.efficiency, result.aep_fine_gwh
    tiles = [
        _tile("Net AEP", f"{aep:,.2f}", "GWh", _gain(subject, aep, result.initial_aep_gwh) or "In a year"),
        _tile(
            "1° rose",
            f"{fine:,.2f}",
            "GWh",
            "The same as net" if fine == aep else f"{percent(fine - aep, aep, '+')} on net",
        ),
        _tile("Wake loss", percent(alone - waked, alone), "", f"Of {alone:,.2f} GWh"),
        _tile(
            "Capacity factor",
            percent(aep * GWH, subject.capacity * HOURS_PER_YEAR),
            "",
            f"{aep * GWH / subject.capacity:,.0f} h at full load",
        ),
    ]
    if (lcoe := result.lcoe_per_mwh) is not None:
        change = _gain(subject, lcoe, result.initial_lcoe_per_mwh)
        tiles.insert(1, _tile("LCOE", f"{lcoe:,.2f}", "EUR/MWh", change or "Of the energy delivered"))
    judged = "By exact geometry" if subject.case.site else "The case has no site"
    tiles.append(_tile("Feasible", "Yes" if result.feasible else "No", "", judged, bad=not result.feasible))
    return tag("div", *tiles, class_="tiles")


def warnings(subject: Subject) -> Html:
    result, doubts = subject.result, []
    if not result.finished:
        doubts.append("The run was stopped before its end. This is the best design that it had found.")
    if (excess := result.aep_gwh - result.aep_fine_gwh) > _FLATTERY * result.aep_gwh:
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


def _gain(subject: Subject, value: float, start: float | None) -> str:
    return (
        f"{percent(value - start, start, '+')} from {start:,.2f}"
        if start and subject.result.variables
        else ""
    )


def _tile(name: str, value: str, unit: str, remark: str, bad: bool = False) -> Html:
    return tag("div", f"{name} ({unit})" if unit else name, tag("strong", value), remark, class_="bad" * bad)
