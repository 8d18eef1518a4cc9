"""A small synthetic offshore farm with cables, on a seabed that falls away to the east."""

from dataclasses import replace

import numpy as np
import shapely

from tests.farms import farm_case
from wfopt_mdao import Site
from wfopt_mdao.economics.appraisal import appraise
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.plant.cables import Collection
from wfopt_mdao.plant.economics import Economics
from wfopt_mdao.plant.settings import OptimizeSettings
from wfopt_mdao.plant.terrain import Terrain

_AXIS = np.linspace(-2400, 2400, 13)
SEABED = Terrain(_AXIS, _AXIS, -28 - _AXIS / 120 - 2 * np.sin(_AXIS / 900)[:, None])


def costed_case(cables=None, **settings):
    """`cables` are fields of `Collection`, and `settings` of `OptimizeSettings`."""
    x, y = [700, 1500, 900, 1600, -800], [-900, -700, 800, 1000, 1100]
    return replace(
        farm_case(x, y, np.arange(0, 360, 10.0), 8.5),
        site=Site([shapely.box(-2000, -2000, 2000, 2000)]),
        terrain=SEABED,
        economics=Economics(collection=Collection(**{"substations": [[0, 0]]} | (cables or {}))),
        optimize=OptimizeSettings(**{"objective": "lcoe"} | settings),
    )


def lcoe_of(case, layout=None, substations=None):
    case = replace(case, layout=layout or case.layout)
    return appraise(case, FarmFlow(case).energy(case.layout.x, case.layout.y).aep, substations).lcoe_per_mwh
