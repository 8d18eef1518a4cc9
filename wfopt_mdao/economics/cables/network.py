"""A network of cables: its length, cost and electrical loss, and their gradients at a fixed topology."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import ArrayLike, NDArray

from wfopt_mdao.arrays import Array
from wfopt_mdao.plant.cables import Collection
from wfopt_mdao.plant.validation import InputError

Indices = NDArray[np.int64]


@dataclass(frozen=True, eq=False)
class Network:
    """Cable i leaves turbine i for node `parents[i]`. Nodes are the N turbines, then the S substations.

    A cable is straight but for its corners. A corner that leads round a turbine or a substation is anchored
    to that node, and moves with it; one that leads round a zone has the anchor -1, and stays.
    """

    collection: Collection
    nodes: Array  # (N + S, 2), m
    parents: Indices  # (N,)
    loads: Array  # (N,), W: the rated power of all the turbines that a cable serves
    types: Indices  # (N,), into the collection's catalogue
    corner_cables: Indices  # (C,), ascending; a cable's corners are in order from its turbine
    corner_anchors: Indices  # (C,)
    corner_offsets: Array  # (C, 2), m from the anchor, or from the origin

    @property
    def n_turbines(self) -> int:
        return len(self.parents)

    @property
    def points(self) -> Array:
        """The turbines' positions (N, 2), in m."""
        return self.nodes[: self.n_turbines]

    @property
    def substations(self) -> Array:
        return self.nodes[self.n_turbines :]

    @property
    def edges(self) -> Indices:
        """Each cable's two nodes (N, 2), in the direction of the power."""
        return np.column_stack([np.arange(self.n_turbines), self.parents])

    @property
    def paths(self) -> list[Array]:
        """Each cable's points, from its turbine on, in m."""
        cables, _, vertices = self._vertices
        return np.split(vertices, np.flatnonzero(np.diff(cables)) + 1)

    @property
    def currents(self) -> Array:
        """In each cable at rated power, in A."""
        return self.loads * self.collection.amperes_per_watt

    @property
    def prices(self) -> Array:
        """Each cable's cost per length, with its laying, in EUR/m."""
        return self.collection.laid_prices[self.types]

    @property
    def loss_rates(self) -> Array:
        """Each cable's heat per length at rated power, 3 I² R, in W/m."""
        return 3 * self.currents**2 * self.collection.resistances[self.types]

    @cached_property
    def lengths(self) -> Array:
        """Of each cable, in m."""
        cables, _, vertices = self._vertices
        spans = np.hypot(*np.diff(vertices, axis=0).T)
        return np.bincount(cables[1:], spans * (np.diff(cables) == 0)).astype(float)

    @property
    def length(self) -> float:
        """In m."""
        return float(self.lengths.sum())

    @property
    def cost(self) -> float:
        """Of the cables, their laying and their crossings, in EUR."""
        return float(self.lengths @ self.prices + self.tolls.sum())

    @property
    def tolls(self) -> Array:
        """What each cable's crossings cost."""
        return np.array([each.price for each in self.collection.crossings]) @ self.crossings

    @cached_property
    def crossings(self) -> Indices:
        """(kinds, N): how often each cable crosses each of the collection's `crossings`."""
        cables, _, vertices = self._vertices
        return crossings_of(self.collection, vertices, cables)

    @property
    def rated_loss(self) -> float:
        """The power lost while every turbine is at rated power, in W."""
        return float(self.lengths @ self.loss_rates)

    @property
    def rated_power(self) -> float:
        """Of all the turbines, in W."""
        return float(self.loads[self.parents >= self.n_turbines].sum())

    def energy_loss(self, factor: float) -> float:
        """The share of the year's energy that is lost, for a `loss_factor` of `factor`."""
        return factor * self.rated_loss / self.rated_power

    def gradient(self, rates: ArrayLike = 1.0) -> Array:
        """The derivatives (N + S, 2) of `lengths @ rates` by each node's x and y.

        That is `length` by default, `cost` with `prices`, and `rated_loss` with `loss_rates`.
        """
        cables, anchors, vertices = self._vertices
        steps = np.diff(vertices, axis=0)
        spans = np.hypot(*steps.T)
        weights = np.broadcast_to(rates, self.parents.shape)[cables[1:]] * (np.diff(cables) == 0)
        pulls = steps * (weights / np.where(spans > 0, spans, 1))[:, None]  # none where two nodes coincide
        result = np.zeros((len(self.nodes) + 1, 2))  # the last row takes the corners that stay
        np.add.at(result, anchors[1:], pulls)
        np.subtract.at(result, anchors[:-1], pulls)
        return result[:-1]

    def moved(self, points: ArrayLike, substations: ArrayLike | None = None) -> "Network":
        """The same topology between other positions. Its cables may now cross: `route` again to be sure."""
        parts = np.asarray(points), self.substations if substations is None else np.asarray(substations)
        if (parts[0].shape, parts[1].shape) != (self.points.shape, self.substations.shape):
            raise InputError(
                f"the network needs positions of shapes {self.points.shape} and {self.substations.shape}, "
                f"not {parts[0].shape} and {parts[1].shape}"
            )
        return replace(self, nodes=np.vstack(parts, dtype=float))

    @cached_property
    def _vertices(self) -> tuple[Indices, Indices, Array]:
        """The cable, the anchor and the position of every point of every path."""
        turbines, ends = np.arange(self.n_turbines), np.zeros((self.n_turbines, 2))
        cables = np.concatenate([turbines, self.corner_cables, turbines])
        order = np.argsort(cables, kind="stable")
        anchors = np.concatenate([turbines, self.corner_anchors, self.parents])[order]
        offsets = np.vstack([ends, self.corner_offsets, ends])[order]
        return cables[order], anchors, np.vstack([self.nodes, [0, 0]])[anchors] + offsets


def crossings_of(collection: Collection, vertices: Array, owners: Indices) -> Indices:
    """(kinds, paths), for the paths whose `vertices` belong to `owners`."""
    counts = np.zeros((len(collection.crossings), owners[-1] + 1), np.int64)
    paths = shapely.linestrings(vertices, indices=owners) if len(counts) else None
    for row, crossing in zip(counts, collection.crossings, strict=True):
        lines = shapely.get_parts(crossing.lines)
        path, line = shapely.STRtree(lines).query(paths, predicate="crosses")
        np.add.at(row, path, shapely.get_num_geometries(shapely.intersection(paths[path], lines[line])))  # type: ignore[index]
    return counts


def loss_factor(power_farm: ArrayLike, probabilities: ArrayLike, rated_power: float) -> float:
    """The share of the year's energy that is lost, over the share of rated power that is: mean(p²) / mean(p).

    Here p is `power_farm`, in each wind condition, over the farm's `rated_power`. Heat goes as the square of
    the current, and each cable is taken to carry a fixed share of the farm's power.
    """
    shares = np.asarray(power_farm) / rated_power
    mean = np.sum(np.asarray(probabilities) * shares)
    return float(np.sum(np.asarray(probabilities) * shares**2) / mean) if mean > 0 else 0.0
