"""How many turbines a site could hold at the very most."""

import math

import numpy as np
import shapely

from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.site import polygonal
from wfopt_mdao.plant.validation import InputError

_SLACK = 2e-3  # m by which a feasible layout may break the spacing and the border, with room for rounding
_OUTLINE = 2e-4  # of a site's extent: how far its polygons may lie inside its discs and its limits
_HEXAGON = math.sqrt(3) / 2  # the ground that each point takes in the densest packing, in spacings squared
_SIMPLIFY = 0.01  # spacings by which an outline may move, to save vertices
_BUFFER = 1.02  # makes up for the chords of a buffer's arcs


def check_room(case: Case) -> None:
    """Refuse a count that no layout can reach. One that passes may still not fit."""
    if case.site is None or (most := most_turbines(case)) >= case.count:
        return
    spacing = f"{case.min_spacing_m:g} m apart"
    if ellipse := case.spacing_ellipse:
        spacing += (
            f" ({case.min_spacing_m * ellipse.spacing / case.min_spacing:g} m along {ellipse.direction:g}°)"
        )
    beside = " beside the fixed turbines" if case.fixed else ""
    raise InputError(
        f"{case.count} turbines cannot fit: the legal area of {case.site.area.area / 1e6:.3g} km² holds at "
        f"most {most:g}{beside}, {spacing}; lower the count or min_spacing, or enlarge the site"
    )


def most_turbines(case: Case) -> float:
    """A proven upper bound on the count of a feasible layout. Infinite without a site or a spacing."""
    spacing = case.min_spacing_m - _SLACK
    if case.site is None or spacing <= 0:
        return math.inf
    scale, origin = case.spacing_metric / spacing, np.array(case.site.bounds[:2])
    area = shapely.transform(case.site.area, lambda points: (points - origin) @ scale)  # the spacing is now 1
    # How far outside `area` a feasible turbine may stand.
    pad = (_SLACK + _OUTLINE * math.dist(origin, case.site.bounds[2:])) / spacing
    area = _without_small_holes(area)
    if case.fixed and pad < 0.5:
        fixed = (np.column_stack([case.fleet.x, case.fleet.y])[case.count :] - origin) @ scale
        area = polygonal(area.difference(shapely.multipoints(fixed).buffer(1 - pad)))
    if area.is_empty:
        return 0
    by_parcel, as_one = _bounds(shapely.get_parts(area), pad).sum(), _bounds(np.array([area]), pad)[0]
    return int(min(by_parcel, as_one))


def _without_small_holes(area: shapely.Geometry) -> shapely.Geometry:
    """Filling a hole can only raise a bound. Those under a spacing across are many, and change nothing."""
    parcels = shapely.get_parts(area)
    for index in np.flatnonzero(shapely.get_num_interior_rings(parcels)):
        shell, *holes = shapely.get_rings(parcels[index])
        parcels[index] = shapely.Polygon(shell, [hole for hole in holes if hole.length > math.pi])
    return shapely.union_all(parcels)


def _bounds(shapes: np.ndarray, pad: float) -> np.ndarray:
    """The most points, 1 apart, within `pad` of each shape."""
    hulls = shapely.convex_hull(shapes)
    # Oler's inequality holds for a convex set: the hull, grown by the pad.
    area = shapely.area(hulls) + pad * shapely.length(hulls) + math.pi * pad**2
    perimeter = shapely.length(hulls) + 2 * math.pi * pad
    oler = area / _HEXAGON + perimeter / 2 + 1
    # For any set: the part of a point's Voronoi cell within 1/√3 of it is no smaller than the hexagon.
    near = shapely.buffer(shapely.simplify(shapes, _SIMPLIFY), _BUFFER * (1 / math.sqrt(3) + pad + _SIMPLIFY))
    alone = 2 * (shapely.minimum_bounding_radius(hulls) + pad) < 1  # too small for two
    return np.where(alone, 1, np.floor(np.minimum(oler, shapely.area(near) / _HEXAGON)))
