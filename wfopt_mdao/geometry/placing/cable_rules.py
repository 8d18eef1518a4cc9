"""What the collection grid asks of a layout: no turbine in a cable zone, or near a substation."""

from dataclasses import replace
from functools import lru_cache

import numpy as np
import shapely
from scipy.spatial.distance import cdist

from wfopt_mdao.arrays import Array
from wfopt_mdao.geometry.regions.exact import ExactBoundary
from wfopt_mdao.plant.cables import Collection
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.site import Disc, Shape, Site
from wfopt_mdao.plant.validation import InputError

_LEAST_CLEARANCE = 1.0  # m; no cable joins two nodes on one spot


class CableRules:
    """A substation that is not `free` keeps turbines off a disc. A free one gives way to them."""

    def __init__(self, collection: Collection, free: bool) -> None:
        self.given, self.free = collection.substations, free
        self.clearance = max(collection.clearance, _LEAST_CLEARANCE)
        zones = (*collection.zones, *_cut_off(collection))
        discs = () if free else tuple(Disc(x, y, self.clearance) for x, y in self.given)
        self._barred = zones + discs
        self._zones = ExactBoundary(Site(zones)) if zones else None
        self._sites: dict[Site, Site] = {}

    @staticmethod
    def of(case: Case) -> "CableRules | None":
        return _shared(case.collection, case.moves_substations) if case.collection else None

    def site(self, site: Site) -> Site:
        """What is left of `site` for turbines."""
        if self._barred and site not in self._sites:
            try:
                self._sites[site] = site.without(self._barred)
            except InputError:
                raise InputError(
                    "the cable zones and the substations' clearance leave no room for turbines on the site"
                ) from None
        return self._sites.get(site, site)

    def in_zones(self, points: Array) -> Array:
        """How far each point is within a zone, or zero."""
        if self._zones is None:
            return np.zeros(len(points))
        return np.maximum(-self._zones.evaluate(*points.T.copy())[0], 0.0)

    def shortfalls(self, points: Array, substations: Array) -> Array:
        """(N, S): by how much each turbine is too near each substation, or zero."""
        return np.maximum(self.clearance - cdist(points, substations), 0.0)

    def intrusion(self, points: Array) -> Array:
        """How far each point is within ground that is barred wherever the free substations go."""
        near = 0.0 if self.free else self.shortfalls(points, self.given).max(axis=1)
        return np.maximum(self.in_zones(points), near)


_shared = lru_cache(maxsize=4)(CableRules)  # an intricate site takes seconds to cut


def with_substations(case: Case, substations: Array) -> Case:
    """The case with its substations fixed on these places."""
    assert case.economics and case.collection
    collection = replace(case.collection, substations=substations, free_substations=False)
    variables = tuple(name for name in case.optimize.variables if name != "substation")
    settings = replace(case.optimize, variables=variables)
    return replace(case, economics=replace(case.economics, collection=collection), optimize=settings)


def _cut_off(collection: Collection) -> list[Shape]:
    """The ground that zones part from every substation."""
    zones = collection.forbidden
    if zones is None or not shapely.get_num_interior_rings(shapely.get_parts(zones)).any():
        return []
    stations = shapely.points(collection.substations)
    world = shapely.union_all([zones, *stations]).envelope.buffer(1e5, join_style="mitre")
    parts = shapely.get_parts(world.difference(zones))
    return list(np.delete(parts, shapely.distance(parts[:, None], stations).argmin(axis=0)))
