"""Energy against its cost."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from wfopt_mdao.optimization.result import Result
from wfopt_mdao.optimization.trade_off import is_efficient
from wfopt_mdao.report.style import ACCENT, BORDER, INK


def plot_trade_off(
    axes: Axes, results: Sequence[Result], others: Mapping[str, tuple[float, float]] | None = None
) -> Line2D:
    """Draw each result, numbered from 1, and return the line through those that no other beats.

    `others` are further layouts by name, each with its AEP in GWh and its LCOE.
    """
    figures = np.array([(result.aep_gwh, result.lcoe_per_mwh) for result in results], dtype=float)
    efficient, feasible = np.array(is_efficient(results)), np.array([result.feasible for result in results])
    front = figures[efficient][np.argsort(figures[efficient, 0])]
    (line,) = axes.plot(*front.T, "o-", color=BORDER, label="Optimized")
    for some, marker, label in (
        (feasible & ~efficient, "o", "Beaten by another"),
        (~feasible, "X", "Not feasible"),
    ):
        if some.any():
            axes.plot(*figures[some].T, marker, color=BORDER, markerfacecolor="none", label=label)
    for place in np.unique(figures, axis=0):  # a run that finds nothing better ends on the one before
        numbers = ", ".join(map(str, 1 + np.flatnonzero((figures == place).all(axis=1))))
        axes.annotate(numbers, place, ha="right", xytext=(-4, 5), textcoords="offset points", color=INK)
    for k, (name, place) in enumerate((others or {}).items()):
        axes.plot(*place, "sD^v"[k % 4], color=ACCENT, label=name)
    axes.set(xlabel="AEP (GWh)", ylabel="LCOE (EUR/MWh)")
    axes.ticklabel_format(useOffset=False)
    axes.grid(alpha=0.3)
    axes.legend(frameon=False)
    return line


def trade_off_figure(
    results: Sequence[Result], title: str = "", others: Mapping[str, tuple[float, float]] | None = None
) -> Figure:
    """The picture that `wfopt tradeoff` saves. It belongs to no window, and needs no backend."""
    figure = Figure(figsize=(7, 5), layout="constrained")
    axes = figure.subplots()
    plot_trade_off(axes, results, others)
    axes.set_title(title, parse_math=False)
    return figure
