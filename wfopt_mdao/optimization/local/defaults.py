"""Which stages and which boundary suit a site."""

import shapely

from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.settings import Stage
from wfopt_mdao.plant.site import Site

_WEC = (3.0, 2.0, 1.5, 1.25, 1.1)
_RELAX = (1.0, 0.5, 0.1, 0.0, 0.0)  # rotor diameters; Dunn 2023, table 6.6, starts from about one
_RINGS_FOR_SPLINE = 50


def needs_spline(site: Site) -> bool:
    """Whether the site has so many parcels and holes that the exact distance is kinked everywhere."""
    parcels = shapely.get_parts(site.area)
    return bool(parcels.size + shapely.get_num_interior_rings(parcels).sum() >= _RINGS_FOR_SPLINE)


def stages_for(case: Case, site: Site) -> tuple[Stage, ...]:
    """The stages before the exact one: the case's own, or else chosen for the site."""
    if case.optimize.stages is not None:
        return case.optimize.stages
    if len(case.fleet.names) == 1:
        return ()
    # Relaxing lets turbines cross gaps and holes. A convex site has none.
    convex = site.area.area >= (1 - 1e-6) * site.area.convex_hull.area
    length = 0.0 if convex else case.turbine.diameter
    return tuple(Stage(wec, relax * length) for wec, relax in zip(_WEC, _RELAX, strict=True))
