"""Store PyWake's flow map behind three V80 turbines under shear. Run it where `py_wake` is installed."""

import json
from pathlib import Path

import numpy as np
import py_wake
from py_wake.deficit_models import BastankhahGaussianDeficit
from py_wake.deficit_models.utils import ct2a_mom1d
from py_wake.examples.data.hornsrev1 import V80
from py_wake.flow_map import Points
from py_wake.site import UniformSite
from py_wake.site.shear import PowerShear
from py_wake.superposition_models import SquaredSum
from py_wake.wind_farm_models import PropagateDownwind

X, Y, HEIGHTS = [0, 500, 1000], [0, 40, -30], [70, 90, 70]
DIRECTIONS, SPEEDS = [268, 275], [7, 11]

if __name__ == "__main__":
    # Clear of the 2 D behind each rotor in which the two tools cap the deficit differently.
    points = np.array([(x, y, z) for x in (-100, 400, 900, 1400) for y, z in ((-50, 70), (5, 40), (30, 110))])
    site = UniformSite(ti=0.1, shear=PowerShear(h_ref=60, alpha=0.15))
    deficit = BastankhahGaussianDeficit(k=0.0324555, ct2a=ct2a_mom1d)
    model = PropagateDownwind(site, V80(), deficit, superpositionModel=SquaredSum())
    runs = [[model(X, Y, h=HEIGHTS, wd=wd, ws=ws) for ws in SPEEDS] for wd in DIRECTIONS]
    maps = [[run.flow_map(Points(*points.T)).WS_eff.values.ravel() for run in row] for row in runs]
    record = {"py_wake": py_wake.__version__, "x": X, "y": Y, "heights": HEIGHTS, "points": points.tolist()}
    record |= {"directions": DIRECTIONS, "speeds": SPEEDS}
    record["speed"] = np.moveaxis(maps, 2, 0).tolist()  # (point, direction, speed)
    Path(__file__).with_name("pywake_flow_map.json").write_text(json.dumps(record) + "\n")
