"""The layout picture: a site, and the turbines on it."""

import textwrap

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

LEGAL, BORDER, INK = "#dcebf5", "#56748c", "#1c2833"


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
) -> PathCollection:
    """Draw turbines, coloured by `values`, over their site and their `initial` x and y.

    Returns the turbines' markers, which `figure.colorbar` takes.
    """
    if site is not None:
        plot_site(axes, site)
    size = float(np.clip(5000 / len(layout), 8, 60))  # points²
    if initial is not None:
        axes.scatter(*initial, s=0.5 * size, marker="x", color="#c0603a", linewidths=0.8, label="Start")
    colours = INK if values is None else np.asarray(values)
    markers = axes.scatter(layout.x, layout.y, s=size, c=colours, ec=INK, lw=0.6, label="Turbine", zorder=3)
    _as_map(axes)
    return markers


def result_figure(case: Case, result: Result) -> Figure:
    """The picture that `wfopt optimize` saves. It belongs to no window, and needs no backend."""
    figure = Figure(figsize=(9, 8), layout="constrained")
    axes = figure.add_subplot()
    start = result.initial_x, result.initial_y
    markers = plot_layout(axes, result.layout, case.site, values=result.turbine_aep_gwh, initial=start)
    scale = figure.colorbar(markers, ax=axes, label="AEP of each turbine (GWh)", shrink=0.7)
    scale.ax.ticklabel_format(useOffset=False)
    verdict = "" if result.feasible else ", NOT FEASIBLE"
    energy = f"{result.aep_gwh:,.2f} GWh, from {result.initial_aep_gwh:,.2f} at the start"
    axes.set_title(f"{textwrap.fill(case.name, 70)}\n{energy}{verdict}", parse_math=False)
    figure.legend(loc="outside lower center", ncols=3, frameon=False)
    return figure


def _as_map(axes: Axes) -> None:
    axes.set(xlabel="x, east (m)", ylabel="y, north (m)")
    axes.set_aspect("equal", adjustable="datalim")
    axes.ticklabel_format(style="plain", useOffset=False)  # UTM coordinates as users know them
    axes.xaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10]))
    axes.autoscale_view()
