"""The search's `Terms` for a case."""

from dataclasses import replace

import numpy as np

from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.optimization.rules import Rules
from wfopt_mdao.optimization.search.terms import Terms
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.validation import Array

_CELLS = 120  # along the site's longer side
_MOST_CELLS = 500  # where the seabed is priced, and its samples are as fine
_BATCH = 64  # nodes in one run of the flow


def terms_of(case: Case, rules: Rules, origin: Array, unit: float) -> Terms:
    """`unit` is one unwaked turbine's energy, in Wh."""
    low, high = np.reshape(rules.site.bounds, (2, 2))
    priced, side = case.optimize.objective == "lcoe", float((high - low).max())
    seabed = case.terrain if priced and case.economics and case.economics.offshore else None
    cell = side / _CELLS
    if seabed and case.wind.grid is None:
        cell = min(cell, max(seabed.spacing, side / _MOST_CELLS))
    axes = (np.arange(a - cell, b + 2 * cell, cell) for a, b in zip(low, high, strict=True))
    nodes = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
    points, parts = nodes.reshape(-1, 2), []
    substations, link, feeder = np.empty((0, 2)), 0.0, 0.0
    if case.wind.grid is not None:
        parts.append(_unwaked(case, points) / unit - 1)
    if priced:
        from wfopt_mdao.optimization.lcoe.prices import Prices

        prices = Prices.of(case, rules)
        if seabed:
            parts.append(-prices.foundations(points) / unit)
        substations, link, feeder = prices.substations - origin, prices.link / unit, prices.feeder / unit
    worth = np.sum(parts, axis=0).reshape(nodes.shape[:2]) if parts else np.empty((0, 0))
    west, south = (nodes[0, 0] - origin).tolist()
    return Terms(worth, west, south, cell, substations, link, feeder)


def _unwaked(case: Case, points: Array) -> Array:
    """In Wh, of a turbine alone on each point."""
    flow = FarmFlow(replace(case.without_economics(), layout=None, count=_BATCH, fixed={}))
    batches = np.resize(points, (-(-len(points) // _BATCH), _BATCH, 2))
    energy = [flow.free_energy(*batch.T).turbine_aep for batch in batches]
    return case.losses.efficiency * np.concatenate(energy)[: len(points)]
