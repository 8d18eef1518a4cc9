"""Yield against the count of turbines."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from wfopt_mdao.report.style import BORDER, INK

Curve = Sequence[Mapping[str, float]]  # a result's `details["sweep"]`


def plot_count_sweep(axes: Axes, curve: Curve, *, per_turbine: bool = False) -> Line2D:
    """Draw the farm's AEP and mark its peak; or with `per_turbine`, the AEP of its average turbine."""
    counts, aep = (np.array([point[key] for point in curve]) for key in ("count", "aep_gwh"))
    (line,) = axes.plot(
        counts, aep / counts if per_turbine else aep, "o-", color=BORDER, label="Best layout found"
    )
    if counts.size and not per_turbine:
        peak = aep.argmax()
        label = f"Most: {aep[peak]:,.2f} GWh from {counts[peak]} turbines"
        axes.plot(counts[peak], aep[peak], "*", color=INK, markersize=14, label=label)
        axes.legend(frameon=False)
    axes.set(xlabel="Turbines", ylabel="AEP of the average turbine (GWh)" if per_turbine else "AEP (GWh)")
    axes.xaxis.set_major_locator(MaxNLocator(integer=True))
    axes.grid(alpha=0.3)
    return line


def count_sweep_figure(curve: Curve) -> Figure:
    """The picture that `wfopt optimize` saves. It belongs to no window, and needs no backend."""
    figure = Figure(figsize=(11, 4.5), layout="constrained")
    for axes, per_turbine in zip(figure.subplots(ncols=2), (False, True), strict=True):
        plot_count_sweep(axes, curve, per_turbine=per_turbine)
    return figure
