"""Each turbine's yield and wake loss, and its yaw."""

import math
from dataclasses import dataclass, replace

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh

from wfopt_mdao.arrays import Array
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.optimization.result import GWH, Result
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.layout import Layout
from wfopt_mdao.plant.wind import WindResource
from wfopt_mdao.report.style import BORDER, FIXED, LOSS
from wfopt_mdao.report.text import shortened

_MOST_LABELS = 50
_STEERED = 0.5  # degrees: a condition counts as steered where any rotor is turned by more


@dataclass(frozen=True, eq=False)
class Yields:
    """Each turbine's energy in a year, in GWh."""

    names: tuple[str, ...]
    no_wake: Array  # alone, at its yaw
    waked: Array
    net: Array  # after the other losses

    @classmethod
    def of(cls, case: Case, result: Result) -> "Yields":
        alone = _energy_alone(replace(case, layout=result.layout), result.yaw) / GWH
        net = result.turbine_aep_gwh
        return cls(result.layout.names, alone, net / case.losses.efficiency, net)

    @property
    def wake_loss(self) -> Array:
        """As a fraction; zero for a turbine that yields nothing."""
        return 1 - np.divide(self.waked, self.no_wake, out=np.ones(len(self.names)), where=self.no_wake > 0)


def plot_yields(axes: Axes, yields: Yields) -> None:
    """A bar for each turbine: its net AEP, and on it what wakes and other losses take."""
    count = len(yields.names)
    half = 0.4 if count <= 150 else 0.5  # of a bar; the gaps between very many would only flicker
    edges = (np.arange(count)[:, None] + [-half, half]).ravel()
    layers = [(yields.no_wake, LOSS, "Wake loss")]  # each is drawn over the one before
    if (yields.waked != yields.net).any():
        layers.append((yields.waked, FIXED, "Other losses"))
    for tops, colour, label in (*layers, (yields.net, BORDER, "Net AEP")):
        # One outline for all bars, as a patch for each would take seconds in a large farm.
        axes.fill_between(
            edges.repeat(2), (tops[:, None] * [0, 1, 1, 0]).ravel(), color=colour, lw=0, label=label
        )
    _name_ticks(axes, yields.names)
    axes.set(ylabel="Energy (GWh a year)", ylim=0)
    axes.grid(axis="y")


def plot_yaw(axes: Axes, wind: WindResource, yaw: Array, names: tuple[str, ...]) -> QuadMesh:
    """The mean of a schedule (turbines, conditions) by turbine and direction, over the wind that is steered.

    Returns the mesh, which `figure.colorbar` takes.
    """
    exact = np.unique(wind.direction).size <= 360
    directions, row = np.unique(
        wind.direction if exact else np.round(wind.direction) % 360, return_inverse=True
    )
    weights = wind.probability * (np.abs(yaw).max(axis=0) > _STEERED)
    totals = np.maximum(np.bincount(row, weights), np.finfo(float).tiny)
    means = np.array([np.bincount(row, weights * angles) / totals for angles in yaw]).T
    half = np.diff(directions).min(initial=30) / 2
    edges = np.r_[directions[0] - half, (directions[1:] + directions[:-1]) / 2, directions[-1] + half]
    most = max(np.abs(means).max(), 1.0)
    columns = np.arange(len(yaw) + 1) - 0.5
    mesh = axes.pcolormesh(columns, edges, means, cmap="RdBu_r", vmin=-most, vmax=most, rasterized=True)
    _name_ticks(axes, names)
    axes.set(ylabel="Wind from (degrees)")
    return mesh


def _name_ticks(axes: Axes, names: tuple[str, ...]) -> None:
    step = 1 if len(names) <= _MOST_LABELS else math.ceil(2 * len(names) / _MOST_LABELS)
    labels = [shortened(name) for name in names[::step]]
    upright = len(labels) * (1 + max(map(len, labels))) > 120  # characters that fit side by side
    axes.set_xticks(range(0, len(names), step), labels, rotation=90 if upright else 0, parse_math=False)
    axes.set(xlabel="Turbine", xlim=(-0.6, len(names) - 0.4))


def _energy_alone(case: Case, yaw: Array | None) -> Array:
    """Each turbine's Wh without wakes. Where the wind is the same everywhere, one of each kind will do."""
    fleet, own, rows = case.fleet, slice(case.count), np.arange(case.count)
    if (
        yaw is None
        and not case.wind.grid
        and not case.operation
        and (not case.terrain or case.terrain.is_submerged)
    ):
        kinds = zip(fleet.turbines[own], fleet.hub_heights, fleet.yaw, fleet.running, strict=False)
        numbers: dict[tuple, int] = {}
        rows = np.array([numbers.setdefault(kind, len(numbers)) for kind in kinds])
        first = np.unique(rows, return_index=True)[1]  # the first turbine of each kind
        types = tuple(fleet.turbines[i] for i in first)
        states = fleet.hub_heights[first], fleet.yaw[first], fleet.running[first]
        few = Layout(fleet.x[first], fleet.y[first], (), types, *states)
        case = replace(case, layout=few, fixed={})
    x, y = case.fleet.x[: case.count], case.fleet.y[: case.count]
    return FarmFlow(case).free_energy(x, y, yaw=yaw).turbine_aep[rows]
