"""The exact signed distance to a site's polygons and discs."""

import numpy as np
from numpy.typing import ArrayLike

from wfopt_mdao.arrays import Array
from wfopt_mdao.geometry.boundary import Region, coordinates
from wfopt_mdao.geometry.regions.border import Border
from wfopt_mdao.geometry.regions.nearest import build_tree, signed_distance
from wfopt_mdao.plant.site import Site
from wfopt_mdao.plant.validation import InputError


class ExactBoundary(Region):
    """The distance to the border of the legal area, negative inside. It has kinks, but no error.

    The gradient is always a unit vector: on the border it is the outward normal, and on a vertex the
    bisector of the normals that meet there.
    """

    def __init__(self, site: Site) -> None:
        if not isinstance(site, Site):
            raise InputError(f"a boundary needs a Site, as in Site([polygon]), not a {type(site).__name__}")
        self.area = site.area
        self.border = Border(site)
        self.tree = build_tree(self.border.pieces)

    def evaluate(self, x: ArrayLike, y: ArrayLike) -> tuple[Array, Array, Array]:
        """The distance in m, and its derivatives by x and by y, each shaped like x."""
        x, y = coordinates(x, y)
        east, north = x.ravel() - self.border.origin[0], y.ravel() - self.border.origin[1]
        out = np.empty((4, x.size))
        if signed_distance(*self.tree, east, north, out):  # some signs are in doubt, so the shapes decide
            doubt = np.flatnonzero(out[3])
            legal = self.border.is_legal(np.column_stack([east[doubt], north[doubt]]))
            out[:3, doubt[legal != (out[0, doubt] < 0)]] *= -1
        out = out.reshape(4, *x.shape)
        return out[0], out[1], out[2]
