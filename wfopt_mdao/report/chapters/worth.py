"""The report's parts on risk, on years and months, on revenue, and on the choice of turbine."""

import calendar

import numpy as np

from wfopt_mdao.economics.finance import annuity
from wfopt_mdao.economics.risk import LEVELS, VARIABILITY, YEARS
from wfopt_mdao.report.canvas import embedded, panels
from wfopt_mdao.report.chapters.subject import Subject
from wfopt_mdao.report.energy import label_of, type_rows
from wfopt_mdao.report.markup import Html, facts, table, tag
from wfopt_mdao.report.style import BORDER, INK, round_ticks
from wfopt_mdao.report.text import counted, percent

_STEP = 0.1  # by which the price, the energy and the investment are varied


def exceedance(subject: Subject) -> Html | None:
    if not (statement := subject.result.statement):
        return None
    if not (risk := statement.risk):
        return tag(
            "p",
            "The case states no uncertainty, so every energy here is a central estimate, "
            "and there is no P90.",
            class_="small",
        )
    levels = [
        (
            f"Mean of {counted(years, 'year')}",
            percent(risk.deviation(years)),
            *(f"{risk.exceeded(level, years) / 1e9:,.1f}" for level in LEVELS),
        )
        for years in YEARS
    ]
    parts = [
        (
            label_of(each.name) + ", in one year" * (each.name == VARIABILITY),
            label_of(each.of),
            percent(each.given),
            percent(each.energy),
        )
        for each in risk.contributions
    ]
    remark = (
        f"P90 is the energy that is exceeded with a probability of 90 %. One percent more wind gives "
        f"{risk.sensitivity:.2f} % more energy "
        "in this farm. The uncertainties are standard deviations, taken as independent and normal."
    )
    if risk.left_out:
        remark += f" Left out, since the case has no entry of such a name: {', '.join(risk.left_out)}."
    return tag(
        "div",
        tag("h3", "Uncertainty"),
        table(("GWh a year", "Uncertainty", *(f"P{level}" for level in LEVELS)), levels, "lrrrrr"),
        table(("Source", "Of", "As given", "In energy"), parts, "llrr"),
        tag("p", remark, class_="small"),
        class_="together",
    )


def years_and_months(subject: Subject) -> Html | None:
    if not (statement := subject.result.statement) or not (found := statement.calendar):
        return None
    years = found["yield_by_year_gwh"]
    figure, row = panels(1 + (len(years) > 1), 1.9)
    row[0].bar(calendar.month_abbr[1:], np.array(found["yield_by_month_gwh"], dtype=float), color=BORDER)
    row[0].set(ylabel="Energy (GWh)", xlim=(-0.6, 11.6))
    caption = "The energy of each month" + ", at the meter" * bool(statement.losses)
    if len(years) > 1:
        row[1].bar(list(map(int, years)), list(years.values()), color=BORDER)
        row[1].axhline(statement.metered / 1e9, color=INK, lw=0.8)
        row[1].xaxis.set_major_locator(round_ticks(6, integer=True))
        caption += ", and of each whole year"
    if spread := found.get("annual_variability"):
        caption += (
            f". Between years, the energy varies by {percent(spread['energy'])} and the wind speed by "
            f"{percent(spread['wind_speed'])}"
        )
    elif len(years) < 2:
        caption += ". The series has under two whole years, so it may be far from the long-term mean"
    return embedded(figure, "calendar", caption + ".")


def revenue(subject: Subject) -> Html | None:
    case, statement, appraisal = subject.case, subject.result.statement, subject.result.appraisal
    if not (case.market and statement) or (earned := statement.money.get("revenue_per_year")) is None:
        return None
    money = statement.money
    rows = [
        ("Revenue", f"{earned / 1e6:,.2f} million EUR a year"),
        (
            "Price captured",
            f"{money['price_captured_per_mwh'] or 0:,.2f} EUR/MWh, "
            f"against a mean price of {money['price_mean_per_mwh']:,.2f}",
        ),
    ]
    if limit := case.market.export_limit_mw:
        rows.append(
            ("Export limit", f"{limit:,g} MW at the meter, for {subject.capacity / 1e6:,g} MW installed")
        )
    if appraisal and case.economics and (npv := money["npv"]) is not None:
        finance, cost = case.economics.finance, appraisal.cost
        years = float(annuity(finance))
        margin = earned - case.economics.operation.per_mwh * cost.delivered / cost.delivered_by_aep / 1e6
        rows += [
            (
                "Net present value",
                f"{npv / 1e6:z,.1f} million EUR, "
                f"at {percent(finance.interest)} real over {finance.lifetime:g} years",
            ),
            (
                "Internal rate of return",
                "None: the farm never pays back"
                if (rate := money["irr"]) is None
                else f"{percent(rate)}, real",
            ),
            (
                f"NPV, prices {100 * _STEP:.0f} % lower",
                f"{(npv - _STEP * years * earned) / 1e6:z,.1f} million EUR",
            ),
            (
                f"NPV, investment {100 * _STEP:.0f} % higher",
                f"{(npv - _STEP * cost.capex) / 1e6:z,.1f} million EUR",
            ),
        ]
        if (risk := statement.risk) and risk.p50:
            short = 1 - risk.exceeded(90, YEARS[-1]) / risk.p50
            rows.append(
                (
                    f"NPV at the P90 of {YEARS[-1]} years",
                    f"{(npv - short * years * margin) / 1e6:z,.1f} million EUR",
                )
            )
    remark = (
        "Every year is taken to have these prices and this energy. There is no tax, debt, subsidy, "
        "inflation or time for construction. "
        "Nothing is sold at a negative price."
    )
    return tag("div", facts(rows), tag("p", remark, class_="small"), class_="together")


def type_table(subject: Subject) -> Html | None:
    if not (choices := subject.result.details.get("types")):
        return None
    header, *rows = type_rows(choices)
    remark = (
        "Each choice had a short run of its own. The best then had a longer one, "
        "so the final figures may be a little better."
    )
    whole = table(header, rows, "l" + "r" * (len(header) - 2) + "l")
    return tag(
        "div", tag("h3", "The choice of turbine"), whole, tag("p", remark, class_="small"), class_="together"
    )
