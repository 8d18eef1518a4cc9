"""Finding the collection grid of a layout."""

import itertools
from concurrent.futures import ThreadPoolExecutor
from contextlib import nullcontext
from typing import Any, NamedTuple

import numba
import numpy as np
from numpy.typing import ArrayLike

from wfopt_mdao.arrays import Array
from wfopt_mdao.economics.cables.laying import lay_cables
from wfopt_mdao.economics.cables.links import Links, candidate_links, first_crossing
from wfopt_mdao.economics.cables.network import Indices, Network, crossings_of
from wfopt_mdao.economics.cables.obstacles import find_obstacles
from wfopt_mdao.economics.cables.pool import BranchPool
from wfopt_mdao.economics.cables.sizing import cheapest_types, useful_types
from wfopt_mdao.economics.cables.trees import Tree, anneal, join_branches, star
from wfopt_mdao.plant.cables import Collection
from wfopt_mdao.plant.validation import InputError, finite_vector, one_of


class _Round(NamedTuple):
    """Anneal each of the best few trees some times over."""

    trees: int
    runs: int
    sweeps: int
    hot: float  # the first temperature, as a share of the cost of a typical link
    cold: float  # the last
    pooled: bool = False  # whether the branches of all its runs are then combined


class _Effort(NamedTuple):
    sectors: int  # round a turbine, in each of which its nearest neighbour may be linked
    patience: float  # ever smaller cables are tried until a tree costs this many times the cheapest
    rounds: list[_Round]


_EFFORTS = {
    "quick": _Effort(8, 1.0, [_Round(1, 1, 10, 0.2, 0.02)]),
    "normal": _Effort(12, 1.1, [_Round(4, 2, 100, 0.6, 0.03), _Round(1, 4, 200, 0.6, 0.03)]),
    "best": _Effort(
        16,
        1.2,
        [
            _Round(8, 4, 100, 0.6, 0.03),
            _Round(2, 30, 200, 0.6, 0.05, pooled=True),
            _Round(1, 60, 200, 0.4, 0.05, pooled=True),
            _Round(1, 2, 200, 0.1, 0.01),
        ],
    ),
}
EFFORTS = tuple(_EFFORTS)
_FORKS = 4  # with less room than this at a turbine, the first trees are strings, which always fit
_PENALTY = 2.5  # typical links that a turbine too many costs at first


class _Design(NamedTuple):
    tree: Tree
    cost: tuple[int, float]  # the cables too many at its nodes, and then EUR
    n_types: int  # how many of the useful types it may use, from the smallest


def route(
    points: ArrayLike,
    substations: ArrayLike | None,
    rated_powers: ArrayLike,
    collection: Collection,
    effort: str = "normal",
    *,
    start: Network | None = None,
) -> Network:
    """A cheap network for turbines at `points` (N, 2). The same input always gives the same one.

    `substations` (S, 2) are the collection's own if None. `rated_powers` are in W, for all or for each.
    `effort` is one of `EFFORTS`. The topology of `start`, from a layout nearby, competes if still legal.

    Any finite positions give a network. Where nodes stand on one spot or in a zone, it has `network_faults`.
    """
    sectors, patience, rounds = _EFFORTS[one_of("effort", effort, EFFORTS)]
    points = _positions("points", points)
    substations = _positions("substations", collection.substations if substations is None else substations)
    rated = finite_vector("rated_powers", rated_powers, len(points))
    if rated.min() < 1:
        raise InputError(f"rated_powers must be at least 1 W, not {rated.min():g}")
    collection.check_rating(rated.max())
    positions = np.ascontiguousarray(np.vstack([points, substations]))  # one compiled version serves all
    if start is not None and (start.n_turbines, len(start.nodes)) != (len(points), len(positions)):
        start = None

    nodes, obstacles = find_obstacles(positions, collection)
    links = candidate_links(nodes, len(points), obstacles, sectors, start.parents if start else None)
    if collection.crossings:  # each counts as the length of an average cable that costs as much
        owners = np.arange(len(links.ends)).repeat(np.diff(links.first_point))
        tolls = [each.price for each in collection.crossings] @ crossings_of(
            collection, links.points[: owners.size, :2], owners
        )
        links = links._replace(lengths=links.lengths + tolls / (np.median(collection.laid_prices) or 1.0))
    designer = _Designer(links, nodes, np.rint(rated).astype(np.int64), collection)
    designs = designer.constructed(patience)
    if start is not None:
        designs += designer.inherited(start.parents)
    for each in rounds:
        designs = sorted(designs, key=lambda design: design.cost)[: each.trees]
        designs = [designer.annealed(design, each) for design in designs]
    tree = min(designs, key=lambda design: design.cost).tree
    loads, types = tree.loads.astype(float), designer.types(tree)
    return Network(
        collection, positions, tree.parents, loads, types, *lay_cables(nodes, obstacles, links, tree)
    )


class _Designer:
    """Makes and improves trees on one set of links."""

    def __init__(self, links: Links, nodes: Array, powers: Indices, collection: Collection) -> None:
        self.links, self.powers, self.collection = links, powers, collection
        self.room = collection.most_children(len(powers), len(nodes) - len(powers))
        self.star = star(links, powers, len(nodes) - len(powers))
        self.points, self.seeds = nodes[: len(powers)], itertools.count(1)
        limits = np.ceil(np.minimum(collection.capacities, powers.sum())).astype(np.int64)
        prices = collection.laid_prices
        prices = prices if prices.any() else prices + 1  # of free cables, the shortest
        self.useful = useful_types(limits, prices, powers)
        self.limits, self.prices = limits[self.useful], prices[self.useful]

    def constructed(self, patience: float) -> list[_Design]:
        """A tree for each type that could be the largest, from the top down while that seems to pay."""
        designs: list[_Design] = []
        for n_types in range(len(self.limits), int(np.searchsorted(self.limits, self.powers.max())), -1):
            tree = self.star.copy()
            if self.collection.topology == "hybrid":
                join_branches(self.links, tree, self.limits[0], True)
            join_branches(
                self.links, tree, self.limits[n_types - 1], bool(self.room[0] < min(_FORKS, len(self.powers)))
            )
            designs.append(_Design(tree, self._cost(tree), n_types))
            faults, least = min(design.cost for design in designs)
            if designs[-1].cost > (faults, patience * least):
                break
        return designs

    def inherited(self, parents: Indices) -> list[_Design]:
        """The tree with these parents, if it is legal."""
        count, size = len(parents), len(self.star.children)
        # Find the link to each parent, by one number for its two ends, and add each load to all above it.
        keys = self.links.ends @ [size, 1]
        order = np.argsort(keys)
        wanted = np.sort([np.arange(count), parents], axis=0).T @ [size, 1]
        used = order[np.searchsorted(keys, wanted, sorter=order)]
        loads, above, powers = self.powers.copy(), parents, self.powers
        while (going := above < count).any():
            above, powers = above[going], powers[going]
            np.add.at(loads, above, powers)
            above = parents[above]
        tree = Tree(parents.copy(), used, loads, np.bincount(parents, minlength=size))
        if (
            loads.max() > self.limits[-1]
            or np.any(tree.children > self.room)
            or any(first_crossing(self.links, link, used, -1) >= 0 for link in used.tolist())
        ):
            return []
        return [_Design(tree, self._cost(tree), self._types_needed(tree))]

    def annealed(self, design: _Design, plan: _Round) -> _Design:
        """`design`, or a cheaper one."""
        chosen = self._sized(design.tree, design.n_types)[0]
        rules = self.limits[chosen], self.prices[chosen], self.room
        median_length = np.sort(self.links.lengths[design.tree.used])[len(self.powers) // 2]
        typical = median_length * self.prices[chosen[-1]]  # EUR
        progress = np.arange(plan.sweeps) / (plan.sweeps - 1)
        temperatures = typical * plan.hot * (plan.cold / plan.hot) ** progress
        pool = (
            BranchPool(self.links, len(self.powers), *rules) if plan.pooled and not design.cost[0] else None
        )
        found = [design]

        def run(seed: int) -> tuple[Tree, Any]:
            tree = design.tree.copy()
            return tree, anneal(self.links, tree, *rules, temperatures, _PENALTY * typical, seed)

        # Each run has its own seed, and they are taken up in order, so threads change no result.
        with ThreadPoolExecutor(numba.get_num_threads()) if plan.pooled else nullcontext() as threads:
            for tree, history in (threads.map if threads else map)(
                run, itertools.islice(self.seeds, plan.runs)
            ):
                found.append(_Design(tree, self._cost(tree), design.n_types))
                if pool:
                    pool.add(*history)
        if pool:
            used = pool.improved(min(found, key=lambda each: each.cost).tree, self.points)
            # A turbine's parent is the other end of its link.
            found += self.inherited(self.links.ends[used].sum(axis=1) - np.arange(len(used)))
        return min(found, key=lambda each: each.cost)._replace(n_types=design.n_types)

    def types(self, tree: Tree) -> Indices:
        """Each cable's place in the catalogue."""
        chosen = self._sized(tree)[0]
        return self.useful[chosen[np.searchsorted(self.limits[chosen], tree.loads)]]

    def _cost(self, tree: Tree) -> tuple[int, float]:
        return int((tree.children - self.room).clip(0).sum()), self._sized(tree)[1]

    def _types_needed(self, tree: Tree) -> int:
        return int(self.limits.searchsorted(tree.loads.max())) + 1

    def _sized(self, tree: Tree, n_types: int | None = None) -> tuple[Indices, float]:
        """The useful types that serve `tree` at the least cost, and that cost."""
        n_types, lengths = n_types or self._types_needed(tree), self.links.lengths[tree.used]
        return cheapest_types(
            self.limits[:n_types], self.prices[:n_types], tree.loads, lengths, self.collection.max_types
        )


def _positions(name: str, values: ArrayLike) -> Array:
    try:
        positions = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        positions = np.empty(0)
    if positions.shape[1:] != (2,) or not len(positions) or not np.isfinite(positions).all():
        raise InputError(f"{name} must be one or more finite positions, in an array of shape (count, 2)")
    return positions
