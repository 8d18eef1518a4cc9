"""Set partitioning by depth-first search: branches that serve each turbine once, and do not cross."""

from typing import NamedTuple

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.economics.cables.links import Links, first_crossing
from wfopt_mdao.economics.cables.network import Indices
from wfopt_mdao.jit import entry

_VISITS = 10_000_000  # to a branch, in one search


class Branches(NamedTuple):
    """Branch b serves `turbines[first[b]:first[b + 1]]`, by the same entries of `links`."""

    first: Indices
    turbines: Indices
    links: Indices
    costs: Array
    reduced: Array  # costs, of the linear relaxation: any choice costs at least `floor` plus its own
    order: Indices  # of the branches, by rising reduced cost
    floor: float


@entry(allocates=True)
def cheapest_partition(
    links: Links, branches: Branches, outside: Indices, size: int, ceiling: float
) -> Indices:
    """The cheapest branches below `ceiling` that serve `size` turbines, and cross no link `outside`."""
    first, turbines, members, costs, reduced, order, floor = branches
    count = size + len(outside)
    used, served = np.empty(count, np.int64), np.zeros(count, np.bool_)
    for index in range(len(outside)):
        used[index] = outside[index]
    offers = np.zeros(count, np.int64)  # how many of the branches that still fit serve each turbine
    # At each depth: the branches that still fit, how many, the next to try, and the turbine to serve.
    lists, sizes = np.empty((size + 1, len(order)), np.int64), np.zeros(size + 1, np.int64)
    places, wanted, picks = np.zeros_like(sizes), np.zeros_like(sizes), np.full(size + 1, -1)
    for index in range(len(order)):
        lists[0, index] = order[index]
    sizes[0], wanted[0] = len(order), turbines[first[order[0]]]
    best, depth, filled, cost, bound, visits = picks[:0].copy(), 0, len(outside), 0.0, floor, 0
    while depth >= 0 and visits < _VISITS:
        branch = picks[depth]
        if branch >= 0:  # take back the last choice at this depth
            for index in range(first[branch], first[branch + 1]):
                served[turbines[index]], filled = False, filled - 1
            cost, bound, picks[depth] = cost - costs[branch], bound - reduced[branch], -1
        if places[depth] == sizes[depth] or bound + reduced[lists[depth, places[depth]]] >= ceiling:
            depth -= 1
            continue
        branch, fits = lists[depth, places[depth]], False
        places[depth] += 1
        for index in range(first[branch], first[branch + 1]):
            fits |= turbines[index] == wanted[depth]
        for index in range(first[branch], first[branch + 1]):
            fits = fits and first_crossing(links, members[index], used[:filled], count) < 0
        if not fits:
            continue
        for index in range(first[branch], first[branch + 1]):
            served[turbines[index]], used[filled], filled = True, members[index], filled + 1
        cost, bound, picks[depth] = cost + costs[branch], bound + reduced[branch], branch
        if filled == count:
            if cost < ceiling:
                best, ceiling = picks[: depth + 1].copy(), cost - 1e-9
            continue

        # Go deeper with the branches that still fit, to serve the turbine that the fewest of them do.
        left = 0
        offers.fill(0)
        for other in lists[depth, : sizes[depth]]:
            if bound + reduced[other] >= ceiling:
                break
            visits, index = visits + 1, first[other]
            while index < first[other + 1] and not served[turbines[index]]:
                index += 1
            if index == first[other + 1]:
                lists[depth + 1, left], left = other, left + 1
                for index in range(first[other], first[other + 1]):
                    offers[turbines[index]] += 1
        reachable, scarcest = 0, -1
        for turbine in range(count):
            if offers[turbine]:
                reachable += 1
                if scarcest < 0 or offers[turbine] < offers[scarcest]:
                    scarcest = turbine
        if filled + reachable == count:
            depth += 1
            sizes[depth], places[depth], wanted[depth] = left, 0, scarcest
    return best
