"""The report's parts on the constraints, and on the course of the optimization."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

from wfopt_mdao.geometry.placing.rules import TOLERANCE
from wfopt_mdao.report.canvas import embedded, panels
from wfopt_mdao.report.chapters.subject import Subject
from wfopt_mdao.report.convergence import plot_history, plot_stages
from wfopt_mdao.report.count_sweep import plot_count_sweep
from wfopt_mdao.report.margins import AT_LIMIT, plot_margin
from wfopt_mdao.report.markup import Html, facts, table, tag

_MOST_STAGES = 40


def margin_table(subject: Subject) -> Html | None:
    rows = []
    for margin in subject.margins:
        tightest, mark = int(margin.values.argmin()), "bad" if margin.broken.any() else ""
        least = tag("span", f"{margin.values[tightest]:z,.3f} {margin.unit}", class_=mark)
        counts = f"{margin.at_limit.sum():,}", tag("span", f"{margin.broken.sum():,}", class_=mark)
        rows.append(
            (
                margin.name,
                margin.rule,
                least,
                (margin.labels or subject.result.layout.names)[tightest],
                *counts,
            )
        )
    headers = ("Constraint", "Rule", "Least margin", "At", "At the limit", "Broken")
    remark = (
        "The last two columns count turbines or receptors. One is at the limit with a margin "
        f"under {AT_LIMIT:g}, and broken with one under -{TOLERANCE:g}, in the constraint's unit; "
        f"for turbulence, a tenth of these."
    )
    parts = table(headers, rows, "llrlrr"), tag("p", remark, class_="small")
    return tag("div", *parts, class_="together") if rows else None


def margin_plots(subject: Subject) -> Html | None:
    if not (count := len(subject.margins)):
        return None
    columns = 2 if count == 4 else min(count, 3)
    figure, grid = panels(columns, 1.5, rows=math.ceil(count / columns), gap=0.75)
    for axes, margin in zip(grid, subject.margins, strict=False):
        plot_margin(axes, margin)
    for axes in grid[count:]:
        axes.remove()
    caption = (
        "Each turbine's or receptor's margin to each constraint. Orange is at the limit, and red beyond it."
    )
    return embedded(figure, "margins", caption)


def convergence(subject: Subject) -> Html | None:
    if not subject.result.variables:
        return None
    timed = len(subject.history) > 1
    figure, row = panels(2 if timed else 1, 2.2)
    plot_stages(row[0], subject.result)
    if timed:
        last, best = subject.history[-1]
        plot_history(
            row[1], [*subject.history, (max(last, subject.result.seconds), best)], subject.result.objective
        )
    caption = (
        f"Convergence by stage{' and against time' if timed else ''}. A relaxed stage widens the wakes or "
        "the site, but every value is by the case's own wake model. A stage may end outside the site or "
        "worse than an earlier one; the best feasible design is kept."
    )
    if subject.result.objective == "lcoe" and subject.case.collection:
        caption += " During the run the cables are routed roughly, and at its end with more care."
    return embedded(figure, "convergence", caption)


def count_sweep(subject: Subject) -> Html | None:
    if not (curve := subject.result.details.get("sweep")):
        return None
    figure, pair = panels(2, 2.2)
    for axes, per_turbine in zip(pair, (False, True), strict=True):
        plot_count_sweep(axes, curve, per_turbine=per_turbine)
    return embedded(figure, "sweep", "Yield against the count of turbines, each count optimized by itself.")


def stage_table(subject: Subject) -> Html | None:
    if not (stages := subject.result.stages):
        return None
    costed = any(stage.lcoe_per_mwh is not None for stage in stages)
    rows = [
        (
            str(number),
            f"{', '.join(stage.variables).replace('_', ' ')} by {stage.method}",
            f"{stage.wec:.3g}",
            f"{stage.relax:,.4g}",
            f"{stage.aep_gwh:,.3f}",
            *["" if stage.lcoe_per_mwh is None else f"{stage.lcoe_per_mwh:,.3f}"] * costed,
            f"{stage.evaluations:,}",
            f"{stage.seconds:,.1f}",
            "Converged" if stage.converged else stage.message,
        )
        for number, stage in enumerate(stages, 1)
    ]
    figures = ("WEC", "Relax (m)", "AEP (GWh)", *["LCOE (EUR/MWh)"] * costed, "Evaluations", "Time (s)")
    whole = table(
        ("Stage", "Variables and method", *figures, "End"), rows[-_MOST_STAGES:], f"ll{'r' * len(figures)}l"
    )
    remark = "WEC is the factor that widened the wakes, and Relax how far turbines could leave the site."
    if len(rows) > _MOST_STAGES:
        remark += " summary.json has the earlier stages."
    return tag("div", whole, tag("p", remark, class_="small"))


def method_details(subject: Subject) -> Html | None:
    result = subject.result
    if not result.variables:
        return None
    rows = [("Method", result.method), ("Optimizer", result.optimizer), ("Time", f"{result.seconds:,.1f} s")]
    return facts([*rows, *_single_values(result.details)])


def _single_values(details: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    for key, value in details.items():
        name = f"{prefix}{key}".replace("_", " ").capitalize().replace("aep gwh", "AEP (GWh)")
        if isinstance(value, Mapping):
            yield from _single_values(value, f"{name}: ")
        elif isinstance(value, str | bool):
            yield name, str(value)
        elif isinstance(value, int | float):
            yield name, f"{value:,.7g}"
