"""Trees of links that never cross: built by the savings of Esau and Williams, and improved by annealing.

Both make one kind of move: cut the link above turbine `top`, and hang that branch by its turbine `tip` from
another node. Powers are whole watts, so that loads add up exactly.
"""

import math
from typing import NamedTuple

import numpy as np

from wfopt_mdao.economics.cables.jit import compiled
from wfopt_mdao.economics.cables.links import Links, crossed
from wfopt_mdao.economics.cables.network import Indices
from wfopt_mdao.plant.validation import Array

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


@compiled
def _rehang(tree: Tree, top: int, tip: int, node: int, link: int) -> None:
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


@compiled
def merge(links: Links, tree: Tree, limit: int, radial: bool) -> None:
    """Join branches, the greatest saving of length first (Esau and Williams), up to the load `limit`."""
    parents, used, loads, children = tree
    ends, lengths, count = links.ends, links.lengths, len(parents)
    tops = np.arange(count)
    # The link in use that last barred each link, which spares most tests for crossings.
    bars, in_use = np.full(len(ends), len(ends)), np.zeros(len(ends) + 1, np.bool_)
    for turbine in range(count):
        in_use[used[turbine]] = True
        while parents[tops[turbine]] < count:
            tops[turbine] = parents[tops[turbine]]
    hopeful, left = np.arange(len(ends)), len(ends)
    while True:
        best = best_tip = best_node = np.int64(-1)
        most, kept = 0.0, 0
        for link in hopeful[:left]:
            a, b = ends[link, 0], ends[link, 1]
            if b >= count or tops[a] == tops[b] or loads[tops[a]] + loads[tops[b]] > limit:
                continue  # for good, as branches only grow
            hopeful[kept] = link
            kept += 1
            for tip, node in ((a, b), (b, a)):
                top = tops[tip]
                saving = lengths[used[top]] - lengths[link]
                if saving <= most or (in_use[bars[link]] and bars[link] != used[top]):
                    continue
                if radial and (children[node] or (children[tip] and tip != top)):
                    continue
                bar = crossed(links, link, used, top)
                if bar >= 0:
                    bars[link] = used[bar]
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


@compiled
def _random(state: int) -> tuple[int, float]:
    """The next state, and a number in (0, 1), of drand48: the same on every machine, and no global state."""
    state = (state * 0x5DEECE66D + 0xB) & 0xFFFFFFFFFFFF
    return state, (state + 0.5) / 2.0**48


@compiled
def anneal(
    links: Links,
    tree: Tree,
    limits: Indices,
    prices: Array,
    radial: bool,
    temperatures: Array,
    penalty: float,
    seed: int,
) -> Indices:
    """Replace `tree` by the cheapest legal one that annealing meets. Type t has `limits[t]`, `prices[t]`.

    Each temperature, in EUR, has one sweep that tries every link both ways. Full strings can trade turbines
    only by way of an overload or a fork, so those faults are allowed at a `penalty`, which adapts to keep
    about half of the sweeps legal. Crossings are never allowed.

    Returns the parents, links and loads (3, sweeps, N) of the tree, legal or not, at the end of each sweep.
    """
    ends, lengths, count = links.ends, links.lengths, len(tree.parents)
    trial = Tree(tree.parents.copy(), tree.used.copy(), tree.loads.copy(), tree.children.copy())
    parents, used, loads, children = trial
    marks, chain, stamp = np.zeros(count, np.int64), np.empty(count, np.int64), 0
    bars, in_use = np.full(len(ends), len(ends)), np.zeros(len(ends) + 1, np.bool_)
    for link in used:
        in_use[link] = True
    most, unit = limits[-1], loads.min()

    def price(load: int) -> float:
        kind = 0
        for smaller in range(len(limits) - 1):
            kind += load > limits[smaller]
        return prices[kind]

    def overload(load: int) -> int:
        return (load - most + unit - 1) // unit if load > most else 0

    cost, least, faults, state = 0.0, 0.0, 0, seed
    history = np.empty((3, len(temperatures), count), np.int64)
    for sweep, temperature in enumerate(temperatures):
        for arc in range(2 * len(ends)):
            link = arc >> 1
            tip, node = ends[link, arc & 1], ends[link, 1 - (arc & 1)]
            if tip >= count or in_use[link]:
                continue
            # The link closes a loop. Any link of it between the tip and the joint may be cut.
            stamp, above, depth, joint = stamp + 1, node, 0, tip
            while above < count:
                marks[above], above = stamp, parents[above]
            while joint < count and marks[joint] != stamp:
                chain[depth], joint, depth = joint, parents[joint], depth + 1
            if depth == 0:
                continue
            state, draw = _random(state)
            depth = int(draw * depth)
            top = chain[depth]
            if in_use[bars[link]] and bars[link] != used[top]:
                continue

            branch = loads[top]
            dearer = (lengths[link] - lengths[used[top]]) * price(branch)
            worse = overload(branch) * (int(node >= count) - int(parents[top] >= count))
            for step in range(depth):
                load = loads[chain[step]]
                dearer += lengths[used[chain[step]]] * (price(branch - load) - price(load))
            for above, change in ((parents[top], -branch), (node, branch)):
                while above < count and above != joint:
                    load = loads[above]
                    dearer += lengths[used[above]] * (price(load + change) - price(load))
                    above = parents[above]
                    if above >= count:  # only a feeder's overload counts
                        worse += overload(load + change) - overload(load)
            if radial and node != parents[top]:
                worse += int(node < count and children[node] > 0)
                worse -= int(parents[top] < count and children[parents[top]] > 1)
            if radial and tip != top:
                worse += int(children[tip] > 0) - int(children[top] > 1)

            rise = (dearer + penalty * worse) / temperature
            state, draw = _random(state)
            if rise > 15 or draw > math.exp(-rise):
                continue
            bar = crossed(links, link, used, top)
            if bar >= 0:
                bars[link] = used[bar]
                continue
            in_use[used[top]], in_use[link] = False, True
            _rehang(trial, top, tip, node, link)
            cost, faults = cost + dearer, faults + worse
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
