"""The layout picture: a site, and the turbines on it."""

import textwrap
from collections.abc import Iterable

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import PathCollection
from matplotlib.figure import Figure
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator
from numpy.typing import ArrayLike

from wfopt_mdao.optimization.result import Result
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.layout import Layout
from wfopt_mdao.plant.site import Site

LEGAL, BORDER, INK, FIXED = "#dcebf5", "#56748c", "#1c2833", "#b3b3b3"


def plot_site(axes: Axes, site: Site) -> PathPatch:
    """Shade the legal area. It is one path, so thousands of exclusion zones draw as fast as one."""
    # Matplotlib leaves a hole open only if it winds against its shell.
    rings = shapely.get_rings(shapely.get_parts(shapely.orient_polygons(site.area)))
    points, sizes = shapely.get_coordinates(rings), shapely.get_num_coordinates(rings)
    ends = np.cumsum(sizes)
    codes = np.full(len(points), Path.LINETO)
    codes[ends - sizes], codes[ends - 1] = Path.MOVETO, Path.CLOSEPOLY
    width = 0.9 if len(rings) < 100 else 0.3  # thick outlines would blot out small zones
    patch = PathPatch(Path(points, codes), fc=LEGAL, ec=BORDER, lw=width, label="Legal area", zorder=0.5)
    axes.add_artist(patch)  # add_patch would walk every segment in Python to find the limits
    axes.update_datalim(points)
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
) -> PathCollection:
    """Draw turbines, coloured by `values`, over their site, their `initial` x and y, and `fixed` farms.

    Returns the turbines' markers, which `figure.colorbar` takes.
    """
    if site is not None:
        plot_site(axes, site)
    size = float(np.clip(5000 / len(layout), 8, 60))  # points²
    if initial is not None:
        axes.scatter(*initial, s=0.5 * size, marker="x", color="#c0603a", linewidths=0.8, label="Start")
    if farms := [(farm.x, farm.y) for farm in fixed]:
        x, y = np.hstack(farms)
        axes.scatter(x, y, s=0.7 * size, marker="s", fc=FIXED, ec=INK, lw=0.4, label="Fixed turbine")
    colours = INK if values is None else np.asarray(values)
    markers = axes.scatter(layout.x, layout.y, s=size, c=colours, ec=INK, lw=0.6, label="Turbine", zorder=3)
    _as_map(axes)
    return markers


def result_figure(case: Case, result: Result) -> Figure:
    """The picture that `wfopt optimize` saves. It belongs to no window, and needs no backend.

    Where hub heights differ, a second map shows them.
    """
    panels = [("AEP of each turbine (GWh)", result.turbine_aep_gwh, "viridis")]
    if np.ptp(result.hub_heights) > 0.01:
        panels.append(("Hub height (m)", result.hub_heights, "cividis"))
    figure = Figure(figsize=(2 + 7 * len(panels), 8), layout="constrained")
    maps = figure.subplots(ncols=len(panels), squeeze=False)[0]
    start = (result.initial_x, result.initial_y) if "position" in result.variables else None
    for axes, (label, values, colours) in zip(maps, panels, strict=True):
        fixed = case.fixed.values()
        markers = plot_layout(axes, result.layout, case.site, values=values, initial=start, fixed=fixed)
        markers.set_cmap(colours)
        figure.colorbar(markers, ax=axes, label=label, shrink=0.7).ax.ticklabel_format(useOffset=False)
    verdict = "" if result.feasible else ", NOT FEASIBLE"
    energy = f"{result.aep_gwh:,.2f} GWh, from {result.initial_aep_gwh:,.2f} at the start"
    maps[0].set_title(f"{textwrap.fill(case.name, 70)}\n{energy}{verdict}", parse_math=False)
    figure.legend(*maps[0].get_legend_handles_labels(), loc="outside lower center", ncols=4, frameon=False)
    return figure


def _as_map(axes: Axes) -> None:
    axes.set(xlabel="x, east (m)", ylabel="y, north (m)")
    axes.set_aspect("equal", adjustable="datalim")
    axes.ticklabel_format(style="plain", useOffset=False)  # UTM coordinates as users know them
    axes.xaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10]))
    axes.autoscale_view()
