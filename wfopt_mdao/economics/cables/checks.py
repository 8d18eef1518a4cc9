"""Refusing positions that no network can serve, and judging a network by exact geometry."""

from collections.abc import Sequence

import numpy as np
import shapely
from numpy.typing import ArrayLike

from wfopt_mdao.economics.cables.network import Network
from wfopt_mdao.economics.cables.obstacles import SLACK
from wfopt_mdao.geometry.spacing import near_pairs
from wfopt_mdao.plant.cables import Collection
from wfopt_mdao.plant.validation import InputError


def check_positions(points: ArrayLike, collection: Collection, names: Sequence[str] | None = None) -> None:
    """Refuse turbines (N, 2) and substations that share a spot, and a fixed substation in a zone."""
    nodes = np.vstack([points, collection.substations])
    count = len(nodes) - len(collection.substations)
    labels = node_labels(count, len(collection.substations), names)
    for one, other in near_pairs(nodes[:, 0], nodes[:, 1], SLACK):
        x, y = nodes[one]
        raise InputError(f"{labels[one]} and {labels[other]} stand on one spot, ({x:.10g}, {y:.10g})")
    if not collection.free_substations:
        for index in _in_zones(shapely.points(collection.substations), collection):
            raise InputError(
                f"{labels[count + index]} stands in a zone that cables may not enter{_or_outside(collection)}"
            )


def network_faults(network: Network, names: Sequence[str] | None = None) -> list[str]:
    """What makes a network illegal, a line for each: cables that meet, enter a zone or are overloaded."""
    labels = node_labels(network.n_turbines, len(network.substations), names)
    lines = np.array([shapely.LineString(path) for path in network.paths])
    ends = shapely.multipoints(network.nodes[network.edges])
    one, other = shapely.STRtree(lines).query(lines, predicate="intersects")
    one, other = one[one < other], other[one < other]
    shared = (network.edges[one, :, None] == network.edges[other, None]).any(axis=(1, 2))
    meet = ~(shared & shapely.covers(ends[one], shapely.intersection(lines[one], lines[other])))
    overloaded = network.loads > np.ceil(network.collection.capacities[network.types])
    arriving = np.bincount(network.parents, minlength=len(network.nodes))
    most = network.collection.most_children(network.n_turbines, len(network.substations))
    own = network.n_turbines
    return [
        *(
            f"{labels[node]} has {arriving[node] + (node < own)} cables, "
            f"over its limit of {most[node] + (node < own)}"
            for node in np.flatnonzero(arriving > most)
        ),
        *(
            f"the cables from {labels[a]} and {labels[b]} cross"
            for a, b in zip(one[meet], other[meet], strict=True)
        ),
        *(
            f"the cable from {labels[index]} enters a zone{_or_outside(network.collection)}"
            for index in _in_zones(lines, network.collection)
        ),
        *(f"the cable from {labels[index]} is overloaded" for index in np.flatnonzero(overloaded)),
    ]


def node_labels(n_turbines: int, n_substations: int, names: Sequence[str] | None = None) -> list[str]:
    """What messages call each node. Numbers count from 1."""
    turbines = [f"turbine {name}" for name in names or range(1, n_turbines + 1)]
    return turbines + [f"substation {index}" for index in range(1, n_substations + 1)]


def _or_outside(collection: Collection) -> str:
    return ", or is outside the site" if collection.within else ""


def _in_zones(shapes: np.ndarray, collection: Collection) -> list[int]:
    if collection.barred is None:
        return []
    parts = shapely.get_parts(collection.barred)
    near, zones = shapely.STRtree(parts).query(shapes, predicate="intersects")
    inside = shapely.intersects(shapes[near], shapely.buffer(parts[zones], -SLACK, join_style="mitre"))
    return np.unique(near[inside]).tolist()
