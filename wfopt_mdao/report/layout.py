"""The layout picture: a site, and the turbines on it."""

import textwrap
from collections.abc import Iterable
from typing import TYPE_CHECKING

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.patches import PathPatch
from numpy.typing import ArrayLike

from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.layout import Layout
from wfopt_mdao.plant.site import Site
from wfopt_mdao.report import ground
from wfopt_mdao.report.cables import plot_cables
from wfopt_mdao.report.siting import plot_layers, plot_receptors
from wfopt_mdao.report.style import ACCENT, BORDER, FIXED, INK, LEGAL, round_ticks

if TYPE_CHECKING:
    from wfopt_mdao.optimization.result import Result

_AROUND, _LEAST_AROUND = 0.25, 15  # shown beyond the own farm: a share of its size, and rotor diameters


def plot_site(axes: Axes, site: Site) -> PathPatch:
    """Shade the legal area."""
    patch = ground.add_area(axes, site.area, fc=LEGAL, ec=BORDER, label="Legal area", zorder=0.5)
    axes.update_datalim(np.reshape(site.bounds, (2, 2)))
    _as_map(axes)
    return patch


def plot_layout(
    axes: Axes,
    layout: Layout,
    site: Site | None = None,
    *,
    values: ArrayLike | None = None,
    initial: tuple[ArrayLike, ArrayLike] | None = None,
    fixed: Iterable[Layout] = (),
    size: float | None = None,
) -> PathCollection:
    """Draw turbines, coloured by `values`, over their site, their `initial` x and y, and `fixed` farms.

    `size` is a marker's area in points². Returns the turbines' markers, which `figure.colorbar` takes.
    """
    if site is not None:
        plot_site(axes, site)
    size = size or marker_size(len(layout))
    if initial is not None:
        axes.scatter(*initial, s=0.5 * size, marker="x", color=ACCENT, linewidths=0.8, label="Start")
    if farms := [(farm.x, farm.y) for farm in fixed]:
        x, y = np.hstack(farms)
        axes.scatter(x, y, s=0.7 * size, marker="s", fc=FIXED, ec=INK, lw=0.4, label="Fixed turbine")
    colours, edge = INK if values is None else np.asarray(values), min(0.6, size / 30)
    markers = axes.scatter(layout.x, layout.y, s=size, c=colours, ec=INK, lw=edge, label="Turbine", zorder=3)
    _as_map(axes)
    return markers


def marker_size(count: int) -> float:
    """In points², for a map of the usual size."""
    return float(np.clip(10_000 / count, 6, 60))


def plot_surroundings(axes: Axes, case: Case, result: "Result | None" = None) -> AxesImage | None:
    """Draw the site with its terrain, layers, receptors, zones and candidates, and a `result`'s cables.

    Call it once the turbines are drawn. Returns the terrain's image, where there is one.
    """
    legal = plot_site(axes, case.site) if case.site else None
    if case.collection and (zones := case.collection.forbidden):
        ground.plot_cable_zones(axes, zones)
    plot_layers(axes, case.site.layers if case.site else {})
    if case.collection and (
        lines := [part for each in case.collection.crossings for part in shapely.get_parts(each.lines)]
    ):
        plot_layers(axes, {"Crossed at a price": shapely.GeometryCollection(lines)})
    if case.receptors:
        plot_receptors(axes, case.receptors)
    if case.optimize.topology and case.site and (result is None or result.variables):
        from wfopt_mdao.optimization.methods.topology.candidates import candidate_points

        ground.plot_candidates(axes, candidate_points(case))
    if result and result.appraisal and result.appraisal.network:
        plot_cables(axes, result.appraisal.network, legend=False)
    return ground.plot_terrain(axes, case.terrain, legal) if case.terrain else None


def close_in(axes: Axes, case: Case, result: "Result") -> None:
    """Keep neighbouring farms from shrinking the case's own on the map. Call it last."""
    if not case.fixed:
        return
    parts = [np.column_stack([result.x, result.y]), np.reshape(result.substations, (-1, 2))]
    parts += [np.reshape(case.site.bounds, (2, 2))] if case.site else []
    parts += [np.column_stack([case.receptors.x, case.receptors.y])] if case.receptors else []
    own = np.vstack(parts)
    margin = max(_AROUND * np.ptp(own, axis=0).max(), _LEAST_AROUND * case.turbine.diameter)
    low, high = axes.dataLim.get_points()
    axes.dataLim.set_points(np.clip([own.min(axis=0) - margin, own.max(axis=0) + margin], low, high))
    axes.autoscale_view()


def result_figure(case: Case, result: "Result") -> Figure:
    """The picture that `wfopt optimize` saves. It belongs to no window, and needs no backend.

    Where hub heights differ, a second map shows them.
    """
    panels = [("AEP of each turbine (GWh)", result.turbine_aep_gwh, "viridis")]
    if np.ptp(result.hub_heights) > 0.01:
        panels.append(("Hub height (m)", result.hub_heights, "cividis"))
    figure = Figure(figsize=(2 + 7 * len(panels) + bool(case.terrain), 8), layout="constrained")
    maps = figure.subplots(ncols=len(panels), squeeze=False)[0]
    start = (result.initial_x, result.initial_y) if "position" in result.variables else None
    for axes, (label, values, colours) in zip(maps, panels, strict=True):
        markers = plot_layout(axes, result.layout, values=values, initial=start, fixed=case.fixed.values())
        markers.set_cmap(colours)
        if (terrain := plot_surroundings(axes, case, result)) and axes is maps[-1]:
            figure.colorbar(terrain, ax=axes, label=str(terrain.get_label()), shrink=0.7, pad=0.02)
        close_in(axes, case, result)
        figure.colorbar(markers, ax=axes, label=label, shrink=0.7).ax.ticklabel_format(useOffset=False)
    maps[0].set_title(f"{textwrap.fill(case.name[:200], 70)}\n{_headline(result)}", parse_math=False)
    figure.legend(*maps[0].get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False)
    return figure


def _headline(result: "Result") -> str:
    """The AEP and any LCOE, each with its value at the start."""
    figures: list[tuple[float, str, float | None]] = [(result.aep_gwh, "GWh", result.initial_aep_gwh)]
    if result.lcoe_per_mwh is not None:
        figures.append((result.lcoe_per_mwh, "EUR/MWh", result.initial_lcoe_per_mwh))
    text = "; ".join(
        f"{value:,.2f} {unit}" + (f" (start: {start:,.2f})" if result.variables and start is not None else "")
        for value, unit, start in figures
    )
    return text if result.feasible else f"{text}, NOT FEASIBLE"


def _as_map(axes: Axes) -> None:
    axes.set(xlabel="x, east (m)", ylabel="y, north (m)")
    axes.set_aspect("equal", adjustable="datalim")
    axes.ticklabel_format(style="plain", useOffset=False)  # UTM coordinates as users know them
    axes.xaxis.set_major_locator(round_ticks("auto"))
    axes.yaxis.set_major_locator(round_ticks(6))
    axes.autoscale_view()
