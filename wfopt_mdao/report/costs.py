"""What the cost of energy is made of."""

from collections.abc import Mapping

from matplotlib.axes import Axes
from matplotlib.container import BarContainer

from wfopt_mdao.report.style import BORDER


def plot_cost_breakdown(axes: Axes, breakdown: Mapping[str, float]) -> BarContainer:
    """A bar for each part of a result's `lcoe_breakdown_per_mwh` that is not zero, the dearest first."""
    parts = sorted((part for part in breakdown if breakdown[part]), key=breakdown.__getitem__)
    bars = axes.barh([part.capitalize() for part in parts], [breakdown[part] for part in parts], color=BORDER)
    axes.bar_label(bars, fmt="{:,.2f}", padding=3)
    axes.set(xlabel="Cost of energy (EUR/MWh)", xmargin=0.08)
    axes.spines[["top", "right"]].set_visible(False)
    return bars
