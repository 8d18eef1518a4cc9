"""How a run came to its result: stage by stage, and against time."""

from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes

from wfopt_mdao.optimization.result import Result
from wfopt_mdao.report.style import ACCENT, BORDER, round_ticks

History = Sequence[tuple[float, float]]  # seconds, and the objective of the best feasible layout by then
_LABELS = {
    "aep": "AEP (GWh)",
    "lcoe": "LCOE (EUR/MWh)",
    "revenue": "revenue (million EUR a year)",
    "npv": "NPV (million EUR)",
}


def plot_stages(axes: Axes, result: Result) -> None:
    """The objective, by the case's own wake model: at the start, after each stage, and at the end."""
    if result.objective == "lcoe" and result.appraisal:
        ends, label = [stage.lcoe_per_mwh for stage in result.stages], _LABELS["lcoe"]
        values = np.array([result.initial_lcoe_per_mwh, *ends, result.lcoe_per_mwh], dtype=float)
    else:
        ends, label = [stage.aep_gwh for stage in result.stages], _LABELS["aep"]
        values = np.array([result.initial_aep_gwh, *ends, result.aep_gwh])
    steps, known = np.arange(values.size), np.isfinite(values)
    axes.plot(steps[known], values[known], "o-", color=BORDER, ms=4, lw=1.2)
    if relaxed := [k for k, stage in enumerate(result.stages, 1) if stage.wec > 1 or stage.relax]:
        axes.plot(relaxed, values[relaxed], "o", mfc="white", mec=BORDER, ms=5, label="Relaxed stage")
        axes.legend(loc="upper right" if values[-1] < values[0] else "lower right")
    axes.plot(steps[-1], values[-1], "D", color=ACCENT, ms=6)
    stride = 1 + len(ends) // 10  # so that at most ten stages are numbered
    shown = list(range(stride, len(ends) + 2 - stride, stride))
    axes.set_xticks([0, *shown, steps[-1]], ["Start", *map(str, shown), "End"])
    _label_axes(axes, "Stage", label)


def plot_history(axes: Axes, history: History, objective: str = "aep") -> None:
    """The best feasible layout's objective against time."""
    seconds, values = np.reshape(history, (-1, 2)).T
    axes.plot(seconds, values, drawstyle="steps-post", color=BORDER, lw=1.5)
    axes.set_xlim(left=0)
    _label_axes(axes, "Time (s)", f"Best {_LABELS[objective]}")


def _label_axes(axes: Axes, x_label: str, y_label: str) -> None:
    axes.set(xlabel=x_label, ylabel=y_label)
    axes.yaxis.set_major_locator(round_ticks(8))
    axes.ticklabel_format(axis="y", style="plain", useOffset=False)
    axes.grid(axis="y")
