import numpy as np
import pytest
from shapely import box

from wfopt_mdao.geometry.terrain.limits import limited_by_terrain
from wfopt_mdao.plant.site import Site
from wfopt_mdao.plant.terrain import Terrain, TerrainLimits

AXIS = np.linspace(-100, 1100, 13)


@pytest.mark.parametrize(
    ("limits", "west", "east"),
    [
        ({"min_elevation": 5, "max_elevation": 20}, 600, 900),
        ({"min_depth": 5, "max_depth": 20}, 100, 400),
    ],
)
def test_limits_cut_a_shore_where_it_passes_them(limits, west, east):
    shore = Terrain(AXIS, AXIS, np.tile((AXIS - 500) / 20, (13, 1)), limits=TerrainLimits(**limits))
    site = limited_by_terrain(Site([box(0, 0, 1000, 1000)]), shore)
    assert site.bounds == pytest.approx((west, 0, east, 1000), abs=0.1)
