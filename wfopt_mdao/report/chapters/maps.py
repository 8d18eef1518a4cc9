"""The report's maps."""

import math

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.cm import ScalarMappable
from matplotlib.figure import Figure

from wfopt_mdao.arrays import Array
from wfopt_mdao.plant.layout import Layout
from wfopt_mdao.report.canvas import WIDTH, embedded, panels
from wfopt_mdao.report.chapters.subject import Subject
from wfopt_mdao.report.flow_map import condition_text, plot_flow, representative_condition
from wfopt_mdao.report.layout import close_in, marker_size, plot_layout, plot_surroundings
from wfopt_mdao.report.markup import Html
from wfopt_mdao.report.style import ACCENT, ALARM, INK, round_ticks
from wfopt_mdao.report.text import counted, shortened

_MOST_NAMES = 100
_FLOW_PAIRS = 2.5e7  # turbines times cells of the flow map, at most; its time goes with this


def final_map(subject: Subject) -> Html:
    case, result, layout = subject.case, subject.result, subject.result.layout
    height = _height(subject, 7.5, most=6.0)
    figure, (axes,) = panels(1, height, below=0.95, right=0.95 if case.terrain else 0.15)
    size = 0.5 * marker_size(len(layout))
    plot_layout(axes, layout, fixed=case.fixed.values(), size=size)
    if terrain := plot_surroundings(axes, case, result):
        _colour_bar(figure, axes, terrain, str(terrain.get_label()))
    broken = np.any(
        [np.zeros(len(layout)), *(margin.broken for margin in subject.margins if not margin.labels)], axis=0
    )
    for chosen, label, style in (
        (~subject.placed.fleet.running[: len(layout)], "Switched off", {"s": size, "fc": "white", "ec": INK}),
        (broken, "Breaks a constraint", {"s": 5 * size, "fc": "none", "ec": ALARM}),
    ):
        if chosen.any():
            axes.scatter(layout.x[chosen], layout.y[chosen], label=label, zorder=4, **style)  # type: ignore[arg-type]
    if len(layout) <= _MOST_NAMES:
        for name, x, y in zip(layout.names, layout.x, layout.y, strict=True):
            shift = {"xytext": (3, 3), "textcoords": "offset points"}
            axes.annotate(shortened(name), (x, y), fontsize=6.5, color=INK, parse_math=False, **shift)  # type: ignore[arg-type]
    close_in(axes, case, result)
    figure.legend(*axes.get_legend_handles_labels(), loc="lower center", ncols=5)
    system = f", in {case.site.crs}" if case.site and case.site.crs else ""
    caption = f"The {'optimized layout' if 'position' in result.variables else 'layout'}{system}."
    if case.terrain and case.site:
        caption += " Ground outside the legal area is pale."
    return embedded(figure, "map", caption)


def before_and_after(subject: Subject) -> Html | None:
    case, result = subject.case, subject.result
    if "position" not in result.variables:
        return None
    figure, pair = panels(2, _height(subject, 3.9, most=4.2), gap=0.2)
    # A start that was made up may have two turbines on one spot, which a `Layout` refuses.
    start = Layout(*np.unique([result.initial_x, result.initial_y], axis=1))
    size = 0.3 * marker_size(len(result.layout))
    for axes, layout, name, aep, lcoe, colour in (
        (pair[0], start, "Before", result.initial_aep_gwh, result.initial_lcoe_per_mwh, ACCENT),
        (pair[1], result.layout, "After", result.aep_gwh, result.lcoe_per_mwh, INK),
    ):
        axes.update_datalim(_corners(subject, start))  # so that both have one scale
        plot_layout(axes, layout, case.site, fixed=case.fixed.values(), size=size).set_color(colour)
        cost = "" if lcoe is None else f", {lcoe:,.2f} EUR/MWh"
        axes.set_title(f"{name}: {counted(len(layout), 'turbine')}, {aep:,.2f} GWh{cost}")
        axes.xaxis.set_major_locator(round_ticks(4))
    pair[1].set(ylabel="", yticks=[])
    first = "the given layout" if case.layout else "the first start, as the case gives only a count"
    return embedded(figure, "before-after", f"The layout before and after. The left one is {first}.")


def turbine_maps(subject: Subject) -> Html:
    case, result = subject.case, subject.result
    shown = [
        ("Net AEP (GWh)", result.turbine_aep_gwh, "viridis"),
        ("Wake loss (%)", 100 * subject.yields.wake_loss, "OrRd"),
    ]
    if np.ptp(result.hub_heights) > 0.01:
        shown.append(("Hub height (m)", result.hub_heights, "cividis"))
    figure, row = panels(
        len(shown), _height(subject, 7.4 / len(shown), most=3.8), below=0.1, right=0.6, gap=0.7, left=0.1
    )
    running = subject.placed.fleet.running[: len(result.layout)]
    # Thousands of zones are only noise at this size, and the first map has them.
    site = case.site if case.site and shapely.get_num_coordinates(case.site.area) < 10_000 else None
    size = 1.1 / len(shown) * marker_size(len(result.layout))
    for axes, (title, values, colours) in zip(row, shown, strict=True):
        markers = plot_layout(axes, result.layout, site, values=values, fixed=case.fixed.values(), size=size)
        markers.set_cmap(colours)
        scaled = values[running] if running.any() else values
        low, high = scaled.min(), scaled.max()
        spare = 0.5 if high - low < 1e-3 else 0.0  # else the colours would show rounding
        markers.set_clim(low - spare, high + spare)
        axes.scatter(result.x[~running], result.y[~running], s=size, fc="white", ec=INK, lw=0.6, zorder=4)
        axes.set(title=title, xlabel="", ylabel="", xticks=[], yticks=[])
        _colour_bar(figure, axes, markers, "")
    return embedded(figure, "turbine-maps", "Where the energy is made and lost. North is up.")


def flow_map(subject: Subject) -> Html:
    case, schedule = subject.placed, subject.result.yaw
    direction, speed, yaw = representative_condition(case, schedule)
    width, tallest = 7.2, 5.2  # inches, of the map
    figure, (axes,) = panels(1, tallest, right=0.95)
    cells = int(np.clip(math.sqrt(_FLOW_PAIRS / len(case.fleet.x)), 60, 450))
    image = plot_flow(axes, case, direction, speed, yaw=yaw, resolution=cells)
    image.set_interpolation("none")  # embeds the cells as they are
    # The first diameters behind a rotor, for which no model is meant, would take up most of the scale.
    speeds: Array = np.ma.asarray(image.get_array()).compressed()  # less NaN, beyond a terrain
    image.set_clim(vmin=max(speeds.min(), min(np.percentile(speeds, 1), 0.6 * speeds.max())))
    west, east, south, north = image.get_extent()
    if (height := max(width * (north - south) / (east - west), 1.5)) < tallest:
        whole = height + 0.8  # with the margins of `panels`
        figure.set_figheight(whole)
        axes.set_position((0.85 / WIDTH, 0.5 / whole, width / WIDTH, height / whole))
    axes.xaxis.set_major_locator(round_ticks("auto"))
    _colour_bar(figure, axes, image, str(image.get_label()), extend="min")
    which = "the direction that brings most energy, at its mean speed"
    which = which if yaw is None else "the condition with most steering over the year"
    wind = condition_text(case, direction, speed)
    caption = f"Wakes at the mean hub height. The wind is {wind}: {which}."
    return embedded(figure, "flow", caption)


def _corners(subject: Subject, *more: Layout) -> Array:
    """Of the box that holds the site and all turbines."""
    fleet, site = subject.placed.fleet, subject.case.site
    points = [np.column_stack([fleet.x, fleet.y]), *(np.column_stack([each.x, each.y]) for each in more)]
    every = np.vstack([*points, *([np.reshape(site.bounds, (2, 2))] if site else [])])
    return np.array([every.min(axis=0), every.max(axis=0)])


def _height(subject: Subject, width: float, most: float) -> float:
    """Of a map that is `width` inches wide."""
    across, up = np.ptp(_corners(subject), axis=0) + 1
    return float(np.clip(width * up / across, most / 2.5, most))


def _colour_bar(
    figure: Figure, axes: Axes, colours: ScalarMappable, label: str, extend: str = "neither"
) -> None:
    box = axes.get_position()
    room = figure.add_axes((box.x1 + 0.08 / WIDTH, box.y0, 0.12 / WIDTH, box.height))
    figure.colorbar(colours, cax=room, label=label, extend=extend, ticks=round_ticks(6))
    room.ticklabel_format(useOffset=False)
