"""The points on which turbines may stand."""

import math

import numpy as np
import shapely
from scipy.spatial import KDTree

from wfopt_mdao.arrays import Array
from wfopt_mdao.geometry.placing.rules import TOLERANCE, Rules
from wfopt_mdao.geometry.spacing import Pairs, spacing_violations
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.topology import TopologySettings
from wfopt_mdao.plant.validation import InputError

MOST_CANDIDATES = 50_000
_MOST_NODES = 5_000_000  # of the grid round the site, before it is clipped
_FOR_EACH_TURBINE, _USUAL = 12, (1000, 5000)  # candidates, where the step is left to us
_LEAST_STEPS = 3  # in the spacing; rounding fewer would change the count of candidates too much


def candidate_points(case: Case, notes: list[str] | None = None) -> Array:
    """The case's table of points, or its grid, (M, 2): those on the site and clear of fixed turbines."""
    settings, rules = case.optimize.topology or TopologySettings(), Rules(case)
    points = _grid(case, rules, settings) if settings.points is None else settings.points
    listed = len(points)
    points = points[rules.outside(points) <= TOLERANCE]
    if len(rules.fixed):
        room = KDTree(rules.fixed @ case.spacing_metric).query(points @ case.spacing_metric)[0]
        points = points[room >= least_distance(case)]
    points = points[np.sort(np.unique(points, axis=0, return_index=True)[1])]
    if not len(points):
        raise InputError("topology: no candidate point lies on the site and clear of the fixed turbines")
    if len(points) > MOST_CANDIDATES:
        raise InputError(
            f"topology: there are {len(points):,} candidates, and at most {MOST_CANDIDATES:,} can be taken: "
            "use fewer, with release to refine the positions"
        )
    if notes is not None and settings.points is not None and len(points) < listed:
        notes.append(
            f"{listed - len(points)} of {listed} candidate points were left out: they lie off the site, "
            "too near a fixed turbine, or on another candidate"
        )
    if notes is not None and settings.points is None and (missed := _parcels_missed(rules, points)):
        notes.append(
            f"no candidate lies on {missed} of the site's parcels: to use them, give topology a finer step "
            "or a table of points"
        )
    return points


def _parcels_missed(rules: Rules, points: Array) -> int:
    parcels = shapely.get_parts(rules.site.area)
    nearest = shapely.STRtree(parcels).nearest(shapely.points(points))
    return len(parcels) - np.unique(nearest).size


def least_distance(case: Case) -> float:
    """In the spacing's metric. A step that equals the spacing must not fall short of it by rounding."""
    stretch = 1 / np.linalg.eigvalsh(case.spacing_metric).min()
    return max(case.min_spacing_m - TOLERANCE / (2 * stretch), TOLERANCE)


def close_pairs(case: Case, points: Array) -> Pairs:
    """The pairs of candidates that cannot both have a turbine (Pollini, eq. 13)."""
    x, y = (points @ case.spacing_metric).T
    return spacing_violations(x, y, least_distance(case))[0]


def _grid(case: Case, rules: Rules, settings: TopologySettings) -> Array:
    low, high = np.reshape(rules.site.bounds, (2, 2))
    step = settings.step
    if step is None:
        wanted = np.clip(
            _FOR_EACH_TURBINE * (settings.max_count or settings.min_count or case.count), *_USUAL
        )
        step = math.sqrt(max(rules.site.area.area / wanted, 2 * np.prod(high - low) / _MOST_NODES))
        # Where turbines may stand a few steps apart, a whole number of steps lets them pack closely.
        steps = round(case.min_spacing_m / step)
        step = case.min_spacing_m / steps if steps >= _LEAST_STEPS else float(f"{step:.2g}")
    origin = low if settings.origin is None else np.array(settings.origin)
    # A node more on each side, since the bounds of a disc are those of a polygon within it.
    first, last = np.floor((low - origin) / step), np.ceil((high - origin) / step)
    if np.prod(last - first + 1) > _MOST_NODES:
        raise InputError(f"topology: a step of {step:g} m is too fine for this site; the step is in metres")
    cells = np.meshgrid(*map(np.arange, first, last + 1))
    return origin + step * np.stack(cells, axis=-1).reshape(-1, 2)
