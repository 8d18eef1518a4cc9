"""Which few types of a catalogue serve a network at the least cost."""

import math

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.economics.cables.network import Indices
from wfopt_mdao.jit import entry


def useful_types(limits: Indices, prices: Array, powers: Indices) -> Indices:
    """The types worth having, by rising limit and price: none cheaper carries as much of these turbines.

    `limits` are what each type carries and `powers` the turbines' ratings, in whole W.
    """
    step = np.gcd.reduce(powers)  # every load is a multiple of it
    useful = np.minimum(limits // step * step, powers.sum())
    kinds, reached = [], powers.min() - 1
    for kind in np.lexsort((-useful, prices)):
        if useful[kind] > reached:
            kinds.append(kind)
            reached = useful[kind]
    return np.array(kinds)


@entry(allocates=True)
def cheapest_types(
    limits: Indices, prices: Array, loads: Indices, lengths: Array, most: int
) -> tuple[Indices, float]:
    """The cheapest `most` or fewer types that include the last, and the network's cost with them.

    Types come by rising limit and price. The choice is exact, by dynamic programming: each chosen type serves
    the loads down to the next one chosen.
    """
    size = len(limits)
    served = np.zeros(size)  # the length that each type could serve
    for kind in range(size):
        for cable in range(len(loads)):
            if loads[cable] <= limits[kind]:
                served[kind] += lengths[cable]
    most = min(most, size)
    costs, below = np.full((most, size), math.inf), np.full((most, size), -1)
    for spare in range(most):  # how many more types there may be below `kind`
        for kind in range(size):
            costs[spare, kind] = served[kind] * prices[kind]
            for lower in range(kind if spare else 0):
                cost = costs[spare - 1, lower] + (served[kind] - served[lower]) * prices[kind]
                if cost < costs[spare, kind]:
                    costs[spare, kind], below[spare, kind] = cost, lower
    chosen, kind, spare = np.empty(most, np.int64), size - 1, most
    while kind >= 0:
        spare -= 1
        chosen[spare], kind = kind, below[spare, kind]
    return chosen[spare:], costs[most - 1, size - 1]
