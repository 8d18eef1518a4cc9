"""Trees of links that never cross: built by the savings of Esau and Williams, and improved by annealing.

Both make one kind of move: cut the link above turbine `top`, and hang that branch by its turbine `tip` from
another node. Powers are whole watts, so that loads add up exactly.
"""

import math
from typing import NamedTuple

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.economics.cables.links import Links, first_crossing
from wfopt_mdao.economics.cables.network import Indices
from wfopt_mdao.jit import entry, inner

_ADAPT = 1.05  # the factor by which the penalty on faults rises or falls after each sweep


class Tree(NamedTuple):
    parents: Indices  # (N,); from N on, a substation
    used: Indices  # (N,), the link to the parent
    loads: Indices  # (N,), W
    children: Indices  # (N + S,), how many

    def copy(self) -> "Tree":
        return Tree(*(array.copy() for array in self))


def star(links: Links, powers: Indices, n_substations: int) -> Tree:
    """Each turbine on a feeder of its own, to the substation that is nearest round the obstacles."""
    count = len(powers)
    nearest = links.lengths[: count * n_substations].reshape(count, -1).argmin(axis=1)
    parents = count + nearest
    children = np.bincount(parents, minlength=count + n_substations)
    return Tree(parents, np.arange(count) * n_substations + nearest, powers.copy(), children)


@inner(allocates=True)
def _rehang(tree: Tree, top: int, tip: int, node: int, link: int) -> None:
    """Cut the link above `top`, and hang that branch by `tip` from `node`, through `link`."""
    parents, used, loads, children = tree
    count, branch = len(parents), loads[top]
    for above, change in ((parents[top], -1), (node, 1)):
        children[above] += change
        while above < count:
            loads[above] += change * branch
            above = parents[above]
    children[tip] += 1
    children[top] -= 1
    load = branch
    while node != top:  # the links from the tip to the top turn round
        above, old_link, old_load = parents[tip], used[tip], loads[tip]
        parents[tip], used[tip], loads[tip] = node, link, load
        node, tip, link, load = tip, above, old_link, branch - old_load


@entry(allocates=True)
def join_branches(links: Links, tree: Tree, limit: int, radial: bool) -> None:
    """Join branches, the greatest saving of length first (Esau and Williams), up to the load `limit`."""
    parents, used, loads, children = tree
    ends, lengths, count = links.ends, links.lengths, len(parents)
    tops = np.arange(count)  # of each turbine's branch: the one on the feeder
    # The link in use that last blocked each link, which spares most tests for crossings.
    blocked_by, in_use = np.full(len(ends), len(ends)), np.zeros(len(ends) + 1, np.bool_)
    for turbine in range(count):
        in_use[used[turbine]] = True
        while parents[tops[turbine]] < count:
            tops[turbine] = parents[tops[turbine]]
    candidates, left = np.arange(len(ends)), len(ends)
    while True:
        best = best_tip = best_node = np.int64(-1)
        most, kept = 0.0, 0
        for link in candidates[:left]:
            a, b = ends[link, 0], ends[link, 1]
            if b >= count or tops[a] == tops[b] or loads[tops[a]] + loads[tops[b]] > limit:
                continue  # for good, as branches only grow
            candidates[kept] = link
            kept += 1
            for tip, node in ((a, b), (b, a)):
                top = tops[tip]
                saving = lengths[used[top]] - lengths[link]
                if saving <= most or (in_use[blocked_by[link]] and blocked_by[link] != used[top]):
                    continue
                if radial and (children[node] or (children[tip] and tip != top)):
                    continue
                crossing = first_crossing(links, link, used, top)
                if crossing >= 0:
                    blocked_by[link] = used[crossing]
                else:
                    best, best_tip, best_node, most = link, tip, node, saving
        if best < 0:
            return
        top, left = tops[best_tip], kept
        in_use[used[top]], in_use[best] = False, True
        _rehang(tree, top, int(best_tip), int(best_node), int(best))
        for turbine in range(count):
            if tops[turbine] == top:
                tops[turbine] = tops[best_node]


@inner(allocates=True)
def _random(state: int) -> tuple[int, float]:
    """The next state, and a number in (0, 1), of drand48: the same on every machine, and no global state."""
    state = (state * 0x5DEECE66D + 0xB) & 0xFFFFFFFFFFFF
    return state, (state + 0.5) / 2.0**48


@entry(allocates=True)
def anneal(
    links: Links,
    tree: Tree,
    limits: Indices,
    prices: Array,
    room: Indices,
    temperatures: Array,
    penalty: float,
    seed: int,
) -> Indices:
    """Replace `tree` by the cheapest legal one that annealing meets. Type t has `limits[t]`, `prices[t]`.

    Each temperature, in EUR, has one sweep that tries every link both ways. Full strings can trade turbines
    only by way of an overload, or of more cables at a node than it has `room` for, so those faults are
    allowed at a `penalty`, which adapts to keep about half of the sweeps legal. Crossings are never allowed.

    Returns the parents, links and loads (3, sweeps, N) of the tree, legal or not, at the end of each sweep.
    """
    ends, lengths, count = links.ends, links.lengths, len(tree.parents)
    trial = Tree(tree.parents.copy(), tree.used.copy(), tree.loads.copy(), tree.children.copy())
    parents, used, loads, children = trial
    visited, chain, stamp = np.zeros(count, np.int64), np.empty(count, np.int64), 0
    blocked_by, in_use = np.full(len(ends), len(ends)), np.zeros(len(ends) + 1, np.bool_)
    for link in used:
        in_use[link] = True
    most, unit = limits[-1], loads.min()  # an overload is counted in the smallest turbines

    def price(load: int) -> float:
        kind = 0
        for smaller in range(len(limits) - 1):
            kind += load > limits[smaller]
        return prices[kind]

    def overload(load: int) -> int:
        return (load - most + unit - 1) // unit if load > most else 0

    # Costs are counted from that of the tree as given.
    cost, faults, state = 0.0, 0, seed
    for node in range(len(room)):
        faults += max(children[node] - room[node], 0)
    least = math.inf if faults else 0.0
    history = np.empty((3, len(temperatures), count), np.int64)
    for sweep, temperature in enumerate(temperatures):
        for arc in range(2 * len(ends)):  # each link, from either end
            link = arc >> 1
            tip, node = ends[link, arc & 1], ends[link, 1 - (arc & 1)]
            if tip >= count or in_use[link]:
                continue
            # The link closes a loop. The ways up from its two ends meet at `joint`,
            # and one link is drawn to be cut from the `chain` between the tip and there.
            stamp, above, depth, joint = stamp + 1, node, 0, tip
            while above < count:
                visited[above], above = stamp, parents[above]
            while joint < count and visited[joint] != stamp:
                chain[depth], joint, depth = joint, parents[joint], depth + 1
            if depth == 0:
                continue
            state, draw = _random(state)
            depth = int(draw * depth)
            top = chain[depth]
            if in_use[blocked_by[link]] and blocked_by[link] != used[top]:
                continue

            # Price the move: the new link, those that turn round, and the old and the new way up.
            branch = loads[top]
            cost_change = (lengths[link] - lengths[used[top]]) * price(branch)
            fault_change = overload(branch) * (int(node >= count) - int(parents[top] >= count))
            for step in range(depth):
                load = loads[chain[step]]
                cost_change += lengths[used[chain[step]]] * (price(branch - load) - price(load))
            for above, change in ((parents[top], -branch), (node, branch)):
                while above < count and above != joint:
                    load = loads[above]
                    cost_change += lengths[used[above]] * (price(load + change) - price(load))
                    above = parents[above]
                    if above >= count:  # only a feeder's overload counts
                        fault_change += overload(load + change) - overload(load)
            if node != parents[top]:
                fault_change += int(children[node] >= room[node]) - int(
                    children[parents[top]] > room[parents[top]]
                )
            if tip != top:
                fault_change += int(children[tip] >= room[tip]) - int(children[top] > room[top])
            rise = (cost_change + penalty * fault_change) / temperature
            state, draw = _random(state)
            if rise > 15 or draw > math.exp(-rise):  # beyond 15 the chance is too small to work out
                continue
            crossing = first_crossing(links, link, used, top)
            if crossing >= 0:
                blocked_by[link] = used[crossing]
                continue
            in_use[used[top]], in_use[link] = False, True
            _rehang(trial, top, tip, node, link)
            cost, faults = cost + cost_change, faults + fault_change
            if faults == 0 and cost < least:
                least = cost
                for kept, found in zip(tree, trial):  # noqa: B905, as Numba has no `strict`
                    for index in range(len(found)):
                        kept[index] = found[index]
        penalty = penalty * _ADAPT if faults else max(penalty / _ADAPT, temperature)
        for turbine in range(count):
            for part, values in enumerate((parents, used, loads)):
                history[part, sweep, turbine] = values[turbine]
    return history
