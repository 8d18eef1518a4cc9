"""Screen grids on the frozen-thrust flow, and choose which of their nodes are occupied."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist

from wfopt_mdao.arrays import Array
from wfopt_mdao.flow.frozen.kernel import energy, gains, scratch
from wfopt_mdao.flow.frozen.model import FrozenFlow
from wfopt_mdao.geometry.grid import Grid
from wfopt_mdao.optimization.methods.regular.space import SLACK, GridSpace
from wfopt_mdao.optimization.methods.search.pricing import terms_of
from wfopt_mdao.optimization.methods.search.terms import add_values, terms_value
from wfopt_mdao.optimization.study import Steering
from wfopt_mdao.plant.case import Case

_RESIZES = 5  # of a grid, at most
_DRAWN_SHARE = 0.4  # of a round's grids; the rest are changes to its best
_FARTHEST, _NEAREST = 0.7, 0.01  # of a cell's side: how far such a change moves the outermost nodes
_BARRED_NODES = 1.5  # for each turbine, that may stay empty where a limit such as noise bars part of the site
_SWEEPS, _MOST_PLACES = 3, 500  # through all turbines, and empty nodes tried for each


class OccupiedGrid(NamedTuple):
    """A grid and the cells (N, 2) that are occupied."""

    value: float  # its energy in unwaked turbines, or where it breaks the rules, minus the metres
    grid: Grid
    cells: Array

    def as_data(self) -> list[Any]:
        return [self.value, list(self.grid), self.cells.tolist()]

    @classmethod
    def from_data(cls, data: list[Any]) -> "OccupiedGrid":
        return cls(data[0], Grid(*data[1]), np.array(data[2]))


class Screen:
    def __init__(self, case: Case, space: GridSpace, spare_nodes: float, steering: Steering) -> None:
        self._space, self._count, case = space, case.count, steering.weighted(case)
        spare_nodes = max(spare_nodes, _BARRED_NODES * (steering.loads is not None))
        self._most = int(case.count * (1 + spare_nodes) + 1e-9)  # legal nodes
        self._flow = FrozenFlow(case, space.centre)  # owns the code that the kernels address
        self._kernels = self._flow.kernels()
        self._memory = scratch(case.count + len(space.rules.fixed))
        bounds = np.reshape(self._space.rules.site.bounds, (2, 2))
        self._terms = terms_of(case, steering, bounds, self._space.centre, self._flow.unit)

    def round(self, tries: int, rng: np.random.Generator, going: Callable[[], bool]) -> OccupiedGrid:
        """The best of `tries` grids: some drawn at random, the rest near the best so far.

        `going` is asked after each, and heeded once a grid is legal.
        """
        space, done = self._space, 0
        best = self._fitted(space.random_grid(rng))
        while (going() or best.value < 0) and (done := done + 1) < tries:
            if done < _DRAWN_SHARE * tries:
                grid = space.random_grid(rng)
            else:
                side = math.sqrt(best.grid.along * best.grid.across)
                reach = side * _FARTHEST * (_NEAREST / _FARTHEST) ** rng.random()
                # Some fields stay, since the angles that keep rows out of the wind are narrow.
                change = reach * space.units(best.grid) * rng.normal(size=6) * (rng.random(6) < 0.6)
                grid = space.allowed(Grid(*(best.grid + change).tolist()))
            if (found := self._fitted(grid)).value > best.value:
                best = found
        return best

    def reoccupied(self, grid: Grid, cells: Array, going: Callable[[], bool]) -> Array:
        """`cells`, after each turbine in turn has moved to the empty legal node where it yields most."""
        empty = self._space.empty_cells(grid, cells)
        if not len(empty) or self._space.shortfall(grid) > SLACK:
            return cells
        cells, stride = cells.copy(), -(-len(empty) // _MOST_PLACES)
        value = self._energy(grid, cells)
        for _ in range(_SWEEPS):
            before = value
            for turbine in range(self._count):
                if not going():
                    return cells
                places = empty[turbine % stride :: stride]  # a view
                gain, trial = np.empty(len(places)), cells.copy()
                others = self._points(grid, np.delete(cells, turbine, axis=0))
                spots = grid.nodes(places) - self._space.centre
                gains(self._kernels, self._memory, others, self._count - 1, spots, gain)
                add_values(self._terms, others, self._count - 1, spots, gain)
                trial[turbine] = places[place := np.argmax(gain)]
                if (found := self._energy(grid, trial)) > value + 1e-9:  # the gains are only first-order
                    places[place], cells, value = cells[turbine], trial, found
            if value == before:
                break
        return cells

    def _fitted(self, grid: Grid) -> OccupiedGrid:
        """The grid, resized until the site holds just enough of its nodes."""
        space, count = self._space, self._count
        tried = []
        for _ in range(_RESIZES):
            cells, broken = space.survey(grid)
            legal = int(np.count_nonzero(broken <= SLACK))
            tried.append((max(count - legal, 0), legal, grid, cells, broken))
            if count <= legal <= self._most:
                break
            resized = space.allowed(space.scaled(grid, math.sqrt(max(legal, 0.5) * 2 / (count + self._most))))
            if np.allclose(resized[:2], grid[:2]):
                break
            grid = resized
        else:
            # Unless bounds forced it, a grid with nodes to spare would beat the full ones unfairly.
            tried = [entry for entry in tried if entry[1] < count] or tried
        missing, _, grid, cells, broken = min(tried, key=lambda entry: entry[:2])
        short = space.shortfall(grid)
        if missing or short > SLACK:
            least = np.argsort(broken, kind="stable")[:count]
            return OccupiedGrid(-float(broken[least].sum() + count * short), grid, cells[least])
        cells = cells[broken <= SLACK]
        cells = cells[self._within_limits(grid.nodes(cells))]
        cells = cells[_roomiest(grid.nodes(cells), count)]
        return OccupiedGrid(self._energy(grid, cells), grid, cells)

    def _within_limits(self, points: Array) -> NDArray[np.bool_]:
        """Leave spare nodes empty, the most to blame first, while a sum is over its limit."""
        terms, kept = self._terms, np.ones(len(points), dtype=bool)
        if not terms.limits.size:
            return kept
        node = np.rint((points - self._space.centre - [terms.west, terms.south]) / terms.cell).astype(int)
        loads = terms.loads[*np.clip(node, 0, np.subtract(terms.loads.shape[:2], 1)).T]
        excess = loads.sum(axis=0) - terms.limits
        while kept.sum() > self._count and (over := excess > 0).any():
            worst = np.argmin(
                np.where(kept, ((excess[over] - loads[:, over]).clip(0) ** 2).sum(axis=1), np.inf)
            )
            kept[worst], excess = False, excess - loads[worst]
        return kept

    def _points(self, grid: Grid, cells: Array) -> Array:
        return np.vstack([grid.nodes(cells), self._space.rules.fixed[self._flow.near]]) - self._space.centre

    def _energy(self, grid: Grid, cells: Array) -> float:
        """With what the local wind adds, and less any costs that the layout changes."""
        points = self._points(grid, cells)
        value = energy(self._kernels, self._memory, points, np.empty((0, 2)))
        value += terms_value(self._terms, points, len(cells), np.zeros_like(points))
        return value if value > 1 else 1 / (2 - value)  # a legal grid's stays above zero


def _roomiest(points: Array, count: int) -> NDArray[np.intp]:
    """Indices of `count` points: the most hemmed in are dropped, or of very many the farthest are kept."""
    if len(points) == count:
        return np.arange(count)
    if len(points) > 2 * count:
        chosen, room = [], np.hypot(*(points - points.mean(axis=0)).T)
        for _ in range(count):
            chosen.append(np.argmax(room))
            away = np.hypot(*(points - points[chosen[-1]]).T)
            room = np.minimum(room, away) if len(chosen) > 1 else away
        return np.array(chosen)
    closeness = 1 / (cdist(points, points, "sqeuclidean") + 1.0)
    crowding = closeness.sum(axis=1)
    for _ in range(len(points) - count):
        dropped = np.argmax(crowding)
        crowding -= closeness[dropped]
        crowding[dropped] = -np.inf
    return np.flatnonzero(np.isfinite(crowding))
