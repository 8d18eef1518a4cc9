"""How far a design is from breaking each of its constraints."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes
from scipy.spatial import KDTree

from wfopt_mdao.arrays import Array
from wfopt_mdao.geometry.placing.rules import SpacingRules
from wfopt_mdao.geometry.regions.exact import ExactBoundary
from wfopt_mdao.optimization.result import Margin, Result
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.site import Site
from wfopt_mdao.report.style import ACCENT, ALARM, BORDER, INK, round_ticks

AT_LIMIT = 0.1  # in the unit of a margin of geometry


def margins(case: Case, result: Result) -> list[Margin]:
    """One for each constraint that the case has, by exact geometry."""
    case, points = replace(case, layout=result.layout), np.column_stack([result.x, result.y])
    return [
        *_site(case, points),
        *_spacing(case, points),
        *_bounds(case, result),
        *_cables(result, points),
        *result.margins,
    ]


def plot_margin(axes: Axes, margin: Margin) -> None:
    """The turbines from the tightest to the freest, against the limit at zero."""
    order = np.argsort(margin.values)
    colours = np.select([margin.broken, margin.at_limit], [ALARM, ACCENT], BORDER)[order]
    axes.axhline(0, color=INK, lw=0.8)
    size = float(np.clip(800 / order.size, 3, 20))
    axes.scatter(np.arange(order.size) + 1, margin.values[order], s=size, c=colours.tolist(), lw=0, zorder=3)
    axes.set(
        xlabel="Tightest first" if margin.labels else "Turbines, tightest first",
        ylabel=f"Margin ({margin.unit})" if margin.unit else "Margin",
    )
    axes.set_title(margin.name, parse_math=False)
    axes.xaxis.set_major_locator(round_ticks(4, integer=True))
    axes.yaxis.set_major_locator(round_ticks(4))
    axes.grid(axis="y")


def _site(case: Case, points: Array) -> Iterator[Margin]:
    if (site := case.site) is None:
        return
    x, y = points.T.copy()
    inside = -ExactBoundary(site.unlimited or site).evaluate(x, y)[0]
    yield Margin("Boundary", "On the site, outside its exclusion zones", "m", inside)
    for limit in site.limits:
        if not limit.ruled_out.is_empty:
            yield Margin(limit.name, "Off the ground that this rules out", "m", -limit.evaluate(x, y)[0])


def _spacing(case: Case, points: Array) -> Iterator[Margin]:
    rules, rule = SpacingRules(case), f"At least {case.min_spacing_m:,.6g} m ({case.min_spacing:g} D)"
    if ellipse := case.spacing_ellipse:
        rule += f" across, and {ellipse.spacing:g} D along {ellipse.direction:g}°"
    own = points @ rules.metric  # in which a spacing ellipse is a circle
    if len(own) > 1:
        yield Margin("Spacing", rule, "m", KDTree(own).query(own, k=2)[0][:, 1] - rules.spacing)
    if case.fixed:
        yield Margin("Fixed turbines", rule, "m", rules.clearance(points, points[:0]) - rules.spacing)


def _bounds(case: Case, result: Result) -> Iterator[Margin]:
    settings, heights = case.optimize, result.hub_heights
    if "hub_height" in result.variables and (most := settings.max_hub_height):
        spare = heights - case.fleet.diameters[: case.count] / 2 - settings.tip_clearance
        yield Margin("Tip clearance", f"At least {settings.tip_clearance:g} m", "m", spare)
        yield Margin("Hub height", f"At most {most:g} m", "m", most - heights)
    if "yaw" in result.variables and result.yaw is not None:
        low, high = settings.yaw_bounds
        spare = np.minimum(result.yaw.min(axis=1) - low, high - result.yaw.max(axis=1))
        yield Margin("Yaw", f"From {low:g}° to {high:g}°", "deg", spare)


def _cables(result: Result, points: Array) -> Iterator[Margin]:
    if result.appraisal and (network := result.appraisal.network):
        collection = network.collection
        spare = KDTree(network.substations).query(points)[0] - collection.clearance
        yield Margin("Substation clearance", f"At least {collection.clearance:,g} m", "m", spare)
        if collection.zones:
            spare = ExactBoundary(Site(collection.zones)).evaluate(*points.T.copy())[0]
            yield Margin("Cable zones", "Outside the zones that cables may not enter", "m", spare)
        spare = (collection.capacities[network.types] - network.loads) * collection.amperes_per_watt
        yield Margin("Cable current", "Within the cable's rating, at rated power", "A", spare)
