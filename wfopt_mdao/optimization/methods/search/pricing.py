"""The search's `Terms` for a study."""

from functools import lru_cache
from statistics import mode

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.geometry.placing.rules import Rules
from wfopt_mdao.geometry.placing.spots import seeded_start, spots_for
from wfopt_mdao.optimization.methods.search.terms import Terms
from wfopt_mdao.optimization.runtime.job import Job
from wfopt_mdao.optimization.study import Design, Steering
from wfopt_mdao.plant.case import Case

_CELLS = 120  # along the site's longer side
_MOST_CELLS = 500  # where the seabed is priced, and its samples are as fine
_BATCH = 512  # nodes in one run of the flow
_DEGREES = 10.0


def terms_of(case: Case, steering: Steering, bounds: Array, origin: Array, unit: float) -> Terms:
    """On a grid over `bounds` (2, 2). `unit` is one unwaked turbine's energy, in Wh."""
    (low, high), side = bounds, float(np.ptp(bounds, axis=0).max())
    cell = side / _CELLS
    if case.wind.grid is None:
        cell = min(cell, max(steering.detail, side / _MOST_CELLS))
    axes = (np.arange(a - cell, b + 2 * cell, cell) for a, b in zip(low, high, strict=True))
    nodes = np.stack(np.meshgrid(*axes, indexing="ij"), axis=-1)
    points, shape = nodes.reshape(-1, 2), nodes.shape[:2]
    parts = [] if case.wind.grid is None else [_unwaked(case, points) / unit - 1]
    parts += [steering.worth(points) / unit] if steering.worth else []
    worth = np.sum(parts, axis=0).reshape(shape) if parts else np.empty((0, 0))
    loads, ambient = (
        np.ascontiguousarray(field(points)).reshape(*shape, -1) if field else np.empty((0, 0, 0))
        for field in (steering.loads, steering.ambient)
    )
    crowding = steering.crowding._replace(fixed=steering.crowding.fixed - origin)
    west, south = (nodes[0, 0] - origin).tolist()
    cables = steering.substations - origin, steering.link / unit, steering.feeder / unit
    return Terms(worth, west, south, cell, *cables, loads, steering.limits, ambient, crowding)


def typical_steering(job: Job, design: Design, rules: Rules) -> Steering:
    """Taken at a layout that is spread over the site, so that the same case always gives the same."""
    if job.study.objective.is_energy and not job.study.beyond_geometry:
        return Steering()
    rng = np.random.default_rng(0)
    spots = spots_for(rules, len(design), rng)
    typical = job.study.wired(design.moved(seeded_start(rules, spots, len(design), rng)), "quick")
    return job.study.steering(typical, spots)


@lru_cache(maxsize=2)
def _lone_flow(case: Case) -> FarmFlow:
    """Without wakes, a coarse rose serves."""
    wind = case.wind.binned(_DEGREES, 1e-2 if case.wind.has_local_climates else 1.0)[0]
    lone = {
        "turbine": mode(case.fleet.turbines[: case.count]),
        "terrain": case.terrain,
        "losses": case.losses,
    }
    return FarmFlow(Case(**lone, wind=wind, count=_BATCH))  # type: ignore[arg-type]


def _unwaked(case: Case, points: Array) -> Array:
    """In Wh, of a turbine alone on each point."""
    flow = _lone_flow(case)
    batches = np.resize(points, (-(-len(points) // _BATCH), _BATCH, 2))
    energy = [flow.free_energy(*batch.T).turbine_aep for batch in batches]
    return case.losses.efficiency * np.concatenate(energy)[: len(points)]
