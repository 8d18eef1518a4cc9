"""Plots of the map's layers, and of noise, flicker and turbulence."""

from collections.abc import Mapping, Sequence

import numpy as np
import shapely
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.siting import Receptors
from wfopt_mdao.report.style import ACCENT, ALARM, BORDER, INK
from wfopt_mdao.report.text import legend_text, shortened
from wfopt_mdao.siting.flicker import FlickerModel
from wfopt_mdao.siting.noise import NoiseModel
from wfopt_mdao.siting.turbulence import EffectiveTurbulence

_LAYER_COLOURS = ("#555555", "#2b7a3d", "#7b4fa3", "#1b7f9e", "#8c5a2b")
_MOST_VERTICES = 20_000  # of a layer; the legal area's outline shows a larger one well enough
_PAIRS = 4e5  # of turbines and cells in a map of contours
_MARGIN = 1500.0  # m round the turbines


def plot_layers(axes: Axes, layers: Mapping[str, shapely.Geometry]) -> None:
    """Points and outlines, each layer in a colour of its own. The view stays as it is."""
    for index, (name, layer) in enumerate(layers.items()):
        if shapely.get_num_coordinates(layer) > _MOST_VERTICES:
            continue
        parts = shapely.get_parts(layer)
        colour = _LAYER_COLOURS[index % len(_LAYER_COLOURS)]
        label = legend_text(shortened(name, 24))
        kinds = shapely.get_dimensions(parts)
        if lines := [
            shapely.get_coordinates(line)
            for line in (*parts[kinds == 1], *shapely.get_rings(parts[kinds == 2]))
        ]:
            axes.add_collection(
                LineCollection(lines, colors=colour, lw=0.9, label=label, zorder=0.9), autolim=False
            )
        if (points := shapely.get_coordinates(parts[kinds == 0])).size:
            kept = axes.dataLim.frozen()
            axes.scatter(
                points[:, 0], points[:, 1], s=5, c=colour, lw=0, label="" if lines else label, zorder=0.9
            )
            axes.dataLim.set(kept)


def plot_receptors(axes: Axes, receptors: Receptors, broken: np.ndarray | None = None) -> None:
    style = {
        "marker": "p",
        "s": float(np.clip(1500 / len(receptors), 6, 36)),
        "ec": INK,
        "lw": 0.5,
        "zorder": 3.5,
    }
    axes.scatter(receptors.x, receptors.y, fc="white", label="Receptor", **style)  # type: ignore[arg-type]
    if broken is not None and broken.any():
        axes.scatter(receptors.x[broken], receptors.y[broken], fc=ALARM, label="Over its limit", **style)  # type: ignore[arg-type]


def plot_contours(axes: Axes, case: Case, rule: str, levels: Sequence[float], limit: float | None) -> None:
    """Of the `noise` in dB(A) or the `flicker` in hours a year, round the case's layout.

    The limit's line is red.
    """
    assert case.layout
    points = np.column_stack([case.layout.x, case.layout.y])
    side = int(np.clip(np.sqrt(_PAIRS / len(case.fleet.x)), 25, 130))
    x, y = np.meshgrid(*np.linspace(points.min(axis=0) - _MARGIN, points.max(axis=0) + _MARGIN, side).T)
    cells = Receptors(x.ravel(), y.ravel())
    found = (
        NoiseModel(case, receptors=cells).levels(points)
        if rule == "noise"
        else FlickerModel(case, cells).durations(points)[0]
    )
    shown = sorted({*levels, *([limit] if limit else [])})
    if found.values.max() > shown[0]:
        values = found.values.reshape(x.shape)
        axes.contourf(x, y, values, shown, cmap="YlOrBr", alpha=0.35, extend="max", zorder=0.6)
        colours = [ALARM if level == limit else ACCENT for level in shown]
        axes.clabel(axes.contour(x, y, values, shown, colors=colours, linewidths=0.7), fontsize=6.5, fmt="%g")


def plot_turbulence(axes: Axes, case: Case) -> None:
    """Each turbine's effective intensity against the wind speed, and its class's."""
    assert case.layout
    model = EffectiveTurbulence(case)
    found = model.effective(np.column_stack([case.layout.x, case.layout.y]))
    found, allowed = (
        100 * np.where(np.isfinite(model.allowed), each, np.nan) for each in (found, model.allowed)
    )
    over = np.any(found > 1.0001 * allowed, axis=1)
    for rows, colour, label in ((~over, BORDER, "Turbine"), (over, ALARM, "Over its class")):
        if rows.any():
            axes.plot(model.speeds, found[rows].T, color=colour, lw=0.7, alpha=0.7)[0].set_label(label)
    for each, curve in {each.name: curve for each, curve in zip(model.classes, allowed, strict=True)}.items():
        axes.plot(model.speeds, curve, color=INK, lw=1.6, ls="--", label=f"Class {each}")
    axes.set(xlabel="Wind speed at the hub (m/s)", ylabel="Effective turbulence intensity (%)")
    axes.legend()
    axes.grid()
