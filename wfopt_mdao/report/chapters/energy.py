"""The report's parts on wind and energy."""

import numpy as np

from wfopt_mdao.economics.statement import statement_of
from wfopt_mdao.flow.breakdown import GWH
from wfopt_mdao.report.canvas import embedded, panels
from wfopt_mdao.report.chapters.subject import Subject
from wfopt_mdao.report.energy import label_of, loss_steps, model_rows, unwaked
from wfopt_mdao.report.markup import Html, table, tag
from wfopt_mdao.report.text import percent, shortened
from wfopt_mdao.report.turbines import plot_yaw, plot_yields
from wfopt_mdao.report.wind import plot_power_curves, plot_wind_rose, plot_wind_speeds

_MOST_ROWS = 1000


def chain(subject: Subject) -> Html | None:
    result = subject.result
    if (energy := result.breakdown) is None:
        return None
    statement = result.statement or statement_of(subject.placed, energy, result.appraisal, result.yaw)
    rows: list[tuple[str, ...]] = [
        (
            step.label,
            label_of(statement.groups[step.name]),
            _gwh(step.loss),
            percent(step.loss, step.before),
            _gwh(step.before - step.loss),
        )
        for step in loss_steps(energy, statement.losses)
    ]

    def total(label: str, left: float) -> tuple[str, ...]:
        return label, "", _gwh(energy.gross - left), percent(energy.gross - left, energy.gross), _gwh(left)

    if statement.losses:
        rows.insert(
            len(loss_steps(energy)),
            tuple(tag("strong", cell) for cell in total("Net AEP, at the turbines", energy.net)),
        )
    rows = [("Gross: each turbine alone", "", "", "", _gwh(energy.gross)), *rows]
    rows.append(
        total(
            f"All losses, and the {'energy at the meter' if statement.losses else 'net AEP'}",
            statement.metered,
        )
    )
    remark = (
        "Each share is of the energy before that loss, and the groups are those of IEC 61400-15. "
        + (
            ""
            if subject.case.losses.efficiency < 1
            else "The case gives no losses such as availability, so none is counted. "
        )
        + f"With the wind rose refined to steps of 1°, the net AEP is {result.aep_fine_gwh:,.3f} GWh."
    )
    headers = (
        f"From gross to {'the meter' if statement.losses else 'net'}",
        "Group",
        "Loss (GWh)",
        "Share",
        "Remaining (GWh)",
    )
    return tag(
        "div", table(headers, rows, "llrrr", total=True), tag("p", remark, class_="small"), class_="together"
    )


def wake_models(subject: Subject) -> Html | None:
    result = subject.result
    if not result.aep_by_model_gwh or not result.breakdown:
        return None
    header, *rows = model_rows(
        result.aep_by_model_gwh, result.initial_aep_by_model_gwh, unwaked(result.breakdown)
    )
    remark = "The first model is the case's own. The spread shows how far the wake loss can be trusted."
    return tag(
        "div",
        table(header, rows, "l".ljust(len(header), "r")),
        tag("p", remark, class_="small"),
        class_="together",
    )


def fixed_farms(subject: Subject) -> Html | None:
    if not subject.result.breakdown or not (farms := subject.result.breakdown.fixed):
        return None
    rows = [
        (
            name,
            f"{len(subject.case.fixed[name]):,}",
            *map(_gwh, (farm.aep_without_ours, farm.aep, farm.loss)),
            percent(farm.loss, farm.aep_without_ours),
        )
        for name, farm in farms.items()
    ]
    headers = ("Fixed farm", "Turbines", "Without ours (GWh)", "With ours (GWh)", "Loss (GWh)", "Share")
    return table(headers, rows, "lrrrrr")


def yield_bars(subject: Subject) -> Html:
    yields = subject.yields
    figure, (axes,) = panels(1, 2.0, below=_room_for_labels(yields.names))
    plot_yields(axes, yields)
    axes.legend(loc="lower right", bbox_to_anchor=(1, 0.98), ncols=3, reverse=True)
    most = int(yields.wake_loss.argmax())
    least = int(np.where(yields.no_wake > 0, yields.wake_loss, np.inf).argmin())
    caption = (
        f"Each turbine's yield. Wakes take from {percent(yields.wake_loss[least])} (turbine "
        f"{yields.names[least]}) to {percent(yields.wake_loss[most])} (turbine {yields.names[most]})."
    )
    return embedded(figure, "yields", caption)


def wind_climate(subject: Subject) -> Html:
    case, wind = subject.placed, subject.case.wind
    figure, (unused, speeds) = panels(2, 2.6, right=0.55, gap=1.7)
    box = unused.get_position()  # the rose takes its place, on polar axes
    unused.remove()
    rose = figure.add_axes((0.035, box.y0 - 0.06, 0.31, box.height + 0.06), projection="polar")
    rose.legend(handles=plot_wind_rose(rose, wind), loc="center left", bbox_to_anchor=(1.1, 0.5))
    plot_wind_speeds(speeds, wind)
    power = speeds.twinx()
    curves = plot_power_curves(power, case.fleet.turbines[: case.count])
    power.legend(
        handles=curves[:4],
        loc="lower right",
        bbox_to_anchor=(1, 1),
        ncols=2,
        fontsize=7,
        labelspacing=0.1,
        borderpad=0,
    )
    share = wind.probability.sum()
    mean = wind.probability @ wind.speed / (share or 1)
    caption = (
        f"The wind rose, and the wind's speeds against the power curve. The modelled conditions cover "
        f"{100 * share:.1f} % of the year. Over that part alone, the mean speed is {mean:.2f} m/s"
    )
    return embedded(figure, "rose", caption + (f" at {wind.height:g} m." if wind.height else "."))


def yaw_schedule(subject: Subject) -> Html | None:
    if (yaw := subject.result.yaw) is None:
        return None
    names = subject.result.layout.names
    figure, (axes,) = panels(1, 2.8, below=_room_for_labels(names))
    figure.colorbar(
        plot_yaw(axes, subject.case.wind, yaw, names), label="Yaw (degrees)", fraction=0.08, pad=0.015
    )
    caption = (
        "The yaw schedule. Each angle is the mean over the speeds at which any rotor is turned, and is "
        f"positive counter-clockwise from above. All lie from {yaw.min():z.1f}° to {yaw.max():z.1f}°."
    )
    return embedded(figure, "yaw", caption)


def turbine_table(subject: Subject) -> Html:
    result, yields, fleet = subject.result, subject.yields, subject.placed.fleet
    own = slice(len(result.layout))
    off = ["" if running else " (off)" for running in fleet.running[own]]
    texts = {"Turbine": [name + state for name, state in zip(yields.names, off, strict=True)]}
    if len(set(fleet.turbines[own])) > 1:
        texts["Type"] = [turbine.name for turbine in fleet.turbines[own]]
    numbers = {
        "x (m)": (result.x, "z.1f"),
        "y (m)": (result.y, "z.1f"),
        "Hub (m)": (fleet.hub_heights[own], ".1f"),
        "Depth (m)": (result.appraisal.depths if result.appraisal else None, ".1f"),
        "Yaw (°)": (result.layout.yaw, "z.1f"),
        "Wind (m/s)": (result.figures.get("turbine_mean_speed"), ".2f"),
        "Turbulence ratio": (result.figures.get("turbulence_ratio"), ".3f"),
        "No wakes (GWh)": (yields.no_wake, ",.3f"),
        "Wake loss (%)": (100 * yields.wake_loss, "z.2f"),
        "Net AEP (GWh)": (yields.net, ",.3f"),
    }
    columns = texts | {
        name: [format(value, form) for value in values]
        for name, (values, form) in numbers.items()
        if values is not None
    }
    rows = list(zip(*columns.values(), strict=True))
    whole = table(list(columns), rows[:_MOST_ROWS], ("l" * len(texts)).ljust(len(columns), "r"))
    if len(rows) <= _MOST_ROWS:
        return whole
    remark = f"The first {_MOST_ROWS:,} of {len(rows):,}; layout.csv has all."
    return tag("div", whole, tag("p", remark, class_="small"))


def _room_for_labels(names: tuple[str, ...]) -> float:
    """Inches under a plot, for labels that may be upright."""
    return 0.4 + 0.075 * max(2, *(len(shortened(name)) for name in names))


def _gwh(watt_hours: float) -> str:
    return f"{watt_hours / GWH:z,.3f}"
