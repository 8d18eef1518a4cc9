"""The best tree that can be put together from the branches of many others.

Annealing finds good branches, a feeder with all that hangs from it, but seldom all at once.
Choosing among them so that each turbine is served once is a set partitioning problem. Its linear relaxation
is so tight that a depth-first search on the reduced costs solves it, within a budget by count.
"""

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import linprog
from scipy.sparse import csc_array

from wfopt_mdao.arrays import Array
from wfopt_mdao.economics.cables.links import Links
from wfopt_mdao.economics.cables.network import Indices
from wfopt_mdao.economics.cables.partition import Branches, cheapest_partition
from wfopt_mdao.economics.cables.trees import Tree

_WINDOW = 14  # branches of a tree that are chosen again together
_GAPS = (0.1, 0.2, 0.4, 0.7, 1.0)  # shares of the gap to the relaxation: a narrow search ends soon


class BranchPool:
    """The cheapest legal branch seen for each set of turbines. Type t carries `limits[t]` at `prices[t]`."""

    def __init__(self, links: Links, count: int, limits: Indices, prices: Array, room: Indices) -> None:
        self.links, self.count, self.limits, self.prices, self._room = links, count, limits, prices, room[0]
        self._hashes = np.random.default_rng(0).integers(2**63, size=count)  # their sum is a set's key
        self._branches: dict[int, tuple[float, Indices, Indices]] = {}  # cost, turbines, their links

    def add(self, parents: Indices, used: Indices, loads: Indices) -> None:
        """Take the branches of trees, given as arrays (trees, N)."""
        count = self.count
        # All the trees are taken as one forest, in which `own` numbers the turbines.
        own = np.arange(parents.size).reshape(parents.shape)
        is_top = parents >= count
        above = np.where(is_top, own, own[:, :1] + parents).ravel()
        tops = _roots(above)
        prices = np.append(self.prices, np.inf)[np.searchsorted(self.limits, loads)]
        link_costs = (self.links.lengths[used] * prices).ravel()
        link_costs[np.bincount(above[~is_top.ravel()], minlength=own.size) > self._room] = np.inf
        costs, keys = np.bincount(tops, link_costs, own.size), np.zeros(own.size, np.int64)
        np.add.at(keys, tops, np.tile(self._hashes, len(own)))
        legal = np.flatnonzero(is_top.ravel() & np.isfinite(costs))
        legal = legal[np.argsort(costs[legal], kind="stable")]
        for top in legal[np.unique(keys[legal], return_index=True)[1]].tolist():
            if costs[top] < self._branches.get(keys[top], (np.inf,))[0]:
                row = top // count
                turbines = np.flatnonzero(tops[row * count : (row + 1) * count] == top)
                self._branches[keys[top]] = costs[top], turbines, used[row, turbines]

    def improved(self, tree: Tree, points: Array) -> Indices:
        """Each turbine's link in a tree that costs no more than `tree`, whose turbines are at `points`."""
        self.add(tree.parents[None], tree.used[None], tree.loads[None])
        prices, turbines, links = zip(*self._branches.values(), strict=True)
        first = np.cumsum([0, *map(len, turbines)])
        members = csc_array(
            (np.concatenate(links) + 1, np.concatenate(turbines), first), (self.count, len(prices))
        )
        serves, costs = members.sign().astype(float), np.array(prices) / np.mean(prices)
        centres = serves.T @ points / np.diff(first)[:, None]
        tops = _roots(np.where(tree.parents < self.count, tree.parents, np.arange(self.count)))
        powers = tree.loads - np.bincount(tree.parents, tree.loads, len(tree.children))[: self.count]
        places = {key: place for place, key in enumerate(self._branches)}
        owners = np.array([places[self._hashes[tops == top].sum()] for top in tops])  # each turbine's branch
        used, waiting = tree.used.copy(), np.ones(self.count, bool)
        while waiting.any():  # choose again the branches nearest to a turbine that has not had its turn
            branches = np.unique(owners)
            distances = np.hypot(*(centres[branches] - centres[owners[waiting.argmax()]]).T)
            window = branches[np.argsort(distances, kind="stable")[:_WINDOW]]
            waiting &= ~np.isin(owners, window if len(window) == len(branches) else window[: _WINDOW // 3])
            free = np.isin(owners, window)
            offered = np.flatnonzero(serves.T @ ~free == 0)
            fewest = np.ceil(powers[free].sum() / self.limits[-1])
            chosen = self._partition(
                members[:, offered], costs[offered], free, used, fewest, costs[window].sum()
            )
            for branch in offered[chosen]:
                owners[turbines[branch]], used[turbines[branch]] = branch, links[branch]
        return used

    def _partition(
        self,
        members: csc_array,
        costs: Array,
        free: NDArray[np.bool_],
        used: Indices,
        fewest: float,
        least: float,
    ) -> Indices:
        """At least `fewest` branches that serve the `free` turbines for less than `least`, or none.

        A column of `members` has a branch's links, plus 1, in the rows of its turbines.
        """
        serves, chosen = members.sign()[np.flatnonzero(free)], np.empty(0, np.int64)
        relaxed = linprog(
            costs,
            A_ub=-np.ones((1, len(costs))),
            b_ub=[-fewest],
            A_eq=serves,
            b_eq=np.ones(free.sum()),
            method="highs-ds",
        )
        if not relaxed.success:
            return chosen
        reduced = np.maximum(relaxed.lower.marginals, 0)
        order = np.argsort(reduced, kind="stable")
        first, turbines, links = (
            array.astype(np.int64) for array in (members.indptr, members.indices, members.data - 1)
        )
        branches = Branches(first, turbines, links, costs, reduced, order, relaxed.fun)
        for share in _GAPS:
            ceiling = relaxed.fun + share * (least - relaxed.fun) - 1e-9
            found = cheapest_partition(self.links, branches, used[~free], free.sum(), ceiling)
            if found.size:
                return found
        return chosen


def _roots(above: Indices) -> Indices:
    """Where each chain of `above` ends, at an entry that is above itself."""
    while (above != (higher := above[above])).any():
        above = higher
    return above
