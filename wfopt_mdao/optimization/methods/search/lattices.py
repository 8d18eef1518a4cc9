"""Screen skewed lattices, clipped to the site, as starts.

Under a rose of few directions a lattice can keep whole rows out of each other's wakes, which no gradient
finds from a random start.
"""

import math
from typing import Any, NamedTuple

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.flow.frozen.kernel import Frozen, energy
from wfopt_mdao.geometry.regions.exact import ExactBoundary
from wfopt_mdao.jit import entry, inner
from wfopt_mdao.optimization.local.limits import pull_inside, spacing_penalty
from wfopt_mdao.optimization.local.vectors import copy
from wfopt_mdao.optimization.methods.search.moves import Workspace
from wfopt_mdao.optimization.methods.search.terms import terms_value

_RASTER = 300  # cells along the longer side of a `DistanceMap`
_MOST_ASPECT = 6.0  # of the gap between rows to the step along them
_WIDEST_CHANGE, _NARROWEST_SHARE = 0.1, 0.03  # of a gene near the best lattice; the least is a share of it
_PENALTY_SHARE = 0.1  # of the spacing penalty: pairs that the border pushed together are soon parted
_GENES = 6  # each in [0, 1]: rotation, aspect, skew, two offsets, size


class DistanceMap(NamedTuple):
    """The site's signed distance on a grid, in m from the border's origin."""

    distance: Array  # (columns, rows)
    west: float
    south: float
    cell: float
    area: float  # m²
    overspill: float  # the greatest ratio of a lattice's area to the site's


def distance_map(boundary: ExactBoundary, bounds: Array, area: float, count: int) -> DistanceMap:
    """`bounds` is (2, 2): the south-west and north-east corners."""
    # On a site of small pads far apart, a lattice as fine as their area asks would have billions of nodes.
    area = max(area, count * float(np.ptp(bounds, axis=0).max() / _RASTER) ** 2)
    margin = math.sqrt(area / count)  # a lattice may spill over, and is then pulled onto the border
    low, high = bounds[0] - margin, bounds[1] + margin
    cell = float((high - low).max() / _RASTER)
    x, y = np.meshgrid(
        *(np.arange(a + cell / 2, b + cell, cell) for a, b in zip(low, high, strict=True)), indexing="ij"
    )
    distance = np.ascontiguousarray(boundary.evaluate(x, y)[0])
    overspill = max(float((distance < 0.8 * margin).sum() * cell**2 / area), 1.0)
    west, south = (low - boundary.border.origin).tolist()
    return DistanceMap(distance, west, south, cell, area, overspill)


@entry(allocates=True)
def screen(flow: Frozen, work: Workspace, site: DistanceMap, best: Array, tries: int, rng: Any) -> float:
    """Fill `best` with the best of `tries` lattices: half at random, half near the best so far."""
    trial, unused = work.run.trial, work.run.gradient
    genes, leader, record = np.empty(_GENES), np.empty(_GENES), -math.inf
    for k in range(tries):
        if work.stop[0]:
            break
        reach = _WIDEST_CHANGE * _NARROWEST_SHARE ** rng.random()
        for gene in range(_GENES):
            near = 2 * k >= tries and record > -math.inf
            genes[gene] = leader[gene] + reach * (2 * rng.random() - 1) if near else rng.random()
        if not _lay_out(site, genes, trial, len(best)):
            continue
        pull_inside(work.limits, trial, np.zeros(len(best)))
        value = energy(flow, work.memory, trial, unused[:0])
        value -= _PENALTY_SHARE * spacing_penalty(work.limits, trial, unused)
        value += terms_value(work.terms, trial, len(best), unused)
        if value > record:
            record = value
            for gene in range(_GENES):
                leader[gene] = genes[gene]
            copy(trial, best, len(best))
    return record


@inner(allocates=True)
def _lay_out(site: DistanceMap, genes: Array, points: Array, count: int) -> bool:
    """Put in `points` the `count` points of a lattice that lie deepest in the site, if it has as many."""
    angle, aspect = math.pi * genes[0], _MOST_ASPECT ** genes[1]
    side = math.sqrt(site.area / count * site.overspill ** (0.2 + 0.8 * genes[5]))
    step, gap = side / math.sqrt(aspect), side * math.sqrt(aspect)  # within a row, and between rows
    columns, rows = site.distance.shape
    radius = site.cell * math.hypot(columns, rows) / 2
    cosine, sine = math.cos(angle), math.sin(angle)
    depth, kept, worst = np.empty(count), 0, 0
    for row in range(-int(radius / gap) - 1, int(radius / gap) + 2):
        across, shift = (row + genes[3] - 0.5) * gap, (row * genes[2] + genes[4]) % 1
        for place in range(-int(radius / step) - 2, int(radius / step) + 1):
            along = (place + shift) * step
            x = columns / 2 + (along * cosine - across * sine) / site.cell
            y = rows / 2 + (along * sine + across * cosine) / site.cell
            if not (0 <= x < columns and 0 <= y < rows):
                continue
            distance = site.distance[int(x), int(y)]
            if kept == count and distance >= depth[worst]:
                continue
            at = kept if kept < count else worst
            depth[at], kept = distance, min(kept + 1, count)
            points[at, 0], points[at, 1] = site.west + x * site.cell, site.south + y * site.cell
            for i in range(count if kept == count else 0):
                worst = i if depth[i] > depth[worst] else worst
    return kept == count
