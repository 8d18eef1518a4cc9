"""The wind climate, and the turbines' curves against it."""

from collections.abc import Iterable

import numpy as np
from matplotlib import colormaps
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.lines import Line2D
from matplotlib.projections.polar import PolarAxes

from wfopt_mdao.arrays import Array
from wfopt_mdao.plant.turbine import Turbine
from wfopt_mdao.plant.validation import InputError
from wfopt_mdao.plant.wind import WindResource
from wfopt_mdao.report.style import ACCENT, BORDER, INK, round_ticks
from wfopt_mdao.report.text import legend_text, shortened

_SECTORS = 36  # at most
_CLASSES = (0, 6, 9, 12, 15)  # m/s, where each class of speed starts


def rose_table(wind: WindResource) -> tuple[Array, float, Array]:
    """The sectors' centres and their width in degrees, and the probability by sector and class of speed.

    A coarse rose keeps its own directions. Any other is gathered into sectors of equal width.
    """
    given, row = np.unique(wind.direction, return_inverse=True)
    classes = np.searchsorted(_CLASSES, wind.speed, side="right") - 1
    table = np.zeros((given.size, len(_CLASSES)))
    np.add.at(table, (row, classes), wind.probability)
    step = float(np.diff(given, append=given[0] + 360).min())
    if given.size <= _SECTORS and step > 360 / _SECTORS / 2:
        return given, min(step, 30.0), table
    # A direction stands for a bin, which two sectors may share: else some would get more bins than others.
    width, centres = 360 / _SECTORS, np.arange(_SECTORS) * 360 / _SECTORS
    place = (given - step / 2 + width / 2) / width  # of the bin's first edge, in sectors
    first = np.floor(place).astype(int)
    share = np.minimum((first + 1 - place) * width / step, 1)[:, None]
    gathered = np.zeros((_SECTORS, len(_CLASSES)))
    np.add.at(gathered, first % _SECTORS, share * table)
    np.add.at(gathered, (first + 1) % _SECTORS, (1 - share) * table)
    return centres, width, gathered


def plot_wind_rose(axes: Axes, wind: WindResource) -> list[PolyCollection]:
    """On polar axes, the share of the year by direction and speed. Returns each class of speed, labelled."""
    if not isinstance(axes, PolarAxes):
        raise InputError('a wind rose needs polar axes, as from figure.add_subplot(projection="polar")')
    centres, width, table = rose_table(wind)
    radii = 100 * np.cumsum(np.pad(table, ((0, 0), (1, 0))), axis=1)
    arcs = np.radians(centres[:, None] + 0.46 * width * np.linspace(-1, 1, 5))
    angles, drawn = np.hstack([arcs, arcs[:, ::-1]]), []
    for k in np.flatnonzero(table.any(axis=0)):
        label = f"{_CLASSES[k]} to {_CLASSES[k + 1]}" if k + 1 < len(_CLASSES) else f"≥ {_CLASSES[k]}"
        wedges = np.dstack([angles, radii[:, k : k + 2].repeat(5, axis=1)])
        colour = colormaps["YlGnBu"](0.2 + 0.19 * k)
        drawn.append(PolyCollection(list(wedges), fc=colour, ec="white", lw=0.3, label=f"{label} m/s"))
        axes.add_collection(drawn[-1], autolim=False)
    axes.set(theta_zero_location="N", theta_direction=-1, ylim=(0, 1.05 * radii.max() or 1))
    axes.set_xticks(np.radians(np.arange(0, 360, 45)), ["N", "NE", "E", "SE", "S", "SW", "W", "NW"])
    axes.yaxis.set_major_locator(round_ticks(4, prune="lower"))
    axes.yaxis.set_major_formatter("{x:g} %")
    # The rings are labelled where the rose is emptiest.
    axes.set_rlabel_position(centres[radii[:, -1].argmin()] if centres.size > 4 else centres[0] + 160)
    return drawn


def plot_wind_speeds(axes: Axes, wind: WindResource) -> None:
    """The share of the year at each speed: the wind's own speeds, or bins of 1 m/s where it has many."""
    speeds, row = np.unique(wind.speed, return_inverse=True)
    if speeds.size > 40:
        speeds, row = np.unique(np.floor(wind.speed + 0.5), return_inverse=True)
    half = 0.45 * np.diff(speeds).min(initial=1)
    tops = 100 * np.bincount(row, wind.probability)
    edges = np.column_stack([speeds - half, speeds + half]).ravel()
    heights = np.column_stack([tops, 0 * tops]).ravel()[:-1]
    axes.stairs(heights, edges, fill=True, color="#b9d3e6", label="Wind")
    axes.set(xlabel="Wind speed (m/s)", ylabel="Share of the year (%)")


def plot_power_curves(axes: Axes, turbines: Iterable[Turbine]) -> list[Line2D]:
    """A line for each type, labelled with its name."""
    lines = []
    for k, turbine in enumerate(dict.fromkeys(turbines)):
        speeds = np.linspace(0, turbine.cut_out + 0.5, 300)
        colour, dashes = (INK, ACCENT, BORDER)[k % 3], ("-", "--", ":")[k // 3 % 3]
        name = legend_text(shortened(turbine.name, 16))
        label = f"{turbine.rated_power / 1e6:.3g} MW, {name}"  # a legend hides a label that starts with _
        lines += axes.plot(speeds, turbine.power_curve(speeds) / 1e6, dashes, color=colour, label=label)
    axes.set(xlabel="Wind speed (m/s)", ylabel="Power (MW)", xlim=0, ylim=(0, 1.05 * axes.dataLim.y1))
    return lines
