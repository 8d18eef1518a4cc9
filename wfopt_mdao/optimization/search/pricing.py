"""The search's `Terms` for a case."""

from dataclasses import replace

import numpy as np

from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.optimization.search.terms import Terms
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.site import Site
from wfopt_mdao.plant.validation import Array

_CELLS = 120  # along the site's longer side
_BATCH = 64  # nodes in one run of the flow


def terms_of(case: Case, site: Site, origin: Array, unit: float) -> Terms:
    """`unit` is one unwaked turbine's energy, in Wh."""
    low, high = np.reshape(site.bounds, (2, 2))
    cell = float((high - low).max() / _CELLS)
    axes = (np.arange(a - cell, b + 2 * cell, cell) for a, b in zip(low, high, strict=True))
    nodes = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
    worth = np.empty((0, 0))
    if case.wind.grid is not None:
        worth = _unwaked(case, nodes.reshape(-1, 2)).reshape(nodes.shape[:2]) / unit - 1
    west, south = (nodes[0, 0] - origin).tolist()
    return Terms(worth, west, south, cell, np.empty((0, 2)), 0.0, 0.0)


def _unwaked(case: Case, points: Array) -> Array:
    """In Wh, of a turbine alone on each point."""
    flow = FarmFlow(replace(case, layout=None, count=_BATCH, fixed={}))
    batches = np.resize(points, (-(-len(points) // _BATCH), _BATCH, 2))
    energy = [flow.free_energy(*batch.T).turbine_aep for batch in batches]
    return case.losses.efficiency * np.concatenate(energy)[: len(points)]
