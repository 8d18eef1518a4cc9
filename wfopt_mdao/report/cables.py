"""The collection grid on a map."""

from typing import TYPE_CHECKING

import numpy as np
from matplotlib import colormaps
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection

from wfopt_mdao.report.text import legend_text

if TYPE_CHECKING:  # else every map would import the routing
    from wfopt_mdao.economics.cables.network import Network


def plot_cables(axes: Axes, network: "Network", *, legend: bool = True) -> list[Artist]:
    """Draw the cables, wider and darker as they carry more, and the substations, beneath any turbines.

    Returns what was drawn, labelled. With `legend=False` the labels still serve a legend that is made later.
    """
    catalogue, paths = network.collection.catalogue, network.paths
    kinds = types_in_use(network)
    drawn: list[Artist] = []
    sizes = np.linspace(1, 0, len(kinds))[::-1]  # from 0 to 1; a single type gets 1
    for kind, size in zip(kinds, sizes, strict=True):
        cables = np.flatnonzero(network.types == kind)
        lines = LineCollection(
            [paths[cable] for cable in cables],
            color=colormaps["inferno"](0.75 - 0.55 * size),
            linewidth=1.0 + 1.4 * size,
            label=f"{legend_text(catalogue[kind].name)}: {network.lengths[cables].sum() / 1e3:,.1f} km",
            zorder=2,
        )
        drawn.append(axes.add_collection(lines))
    x, y = network.substations.T
    drawn.append(
        axes.scatter(x, y, s=80, marker="D", fc="white", ec="black", lw=1.5, label="Substation", zorder=2.5)
    )
    axes.autoscale_view()
    if legend:
        axes.legend(handles=drawn)
    return drawn


def types_in_use(network: "Network") -> list[int]:
    """Their places in the catalogue, from the least rated current to the most."""
    return sorted(set(network.types.tolist()), key=lambda kind: network.collection.catalogue[kind].current)
