"""Store PyWake's energy on synthetic resource grids in pywake_resource_grid.json, beside this file.

Run it with a Python that has py_wake. It imports nothing of wfopt_mdao. PyWake interpolates a grid linearly,
so the turbines stand where that makes no difference: on a rough grid's nodes, or anywhere on a bilinear one.
"""

import json
from importlib.metadata import version
from pathlib import Path

import numpy as np
import xarray as xr
from py_wake.deficit_models.gaussian import BastankhahGaussianDeficit
from py_wake.deficit_models.utils import ct2a_mom1d
from py_wake.examples.data.hornsrev1 import V80
from py_wake.site import XRSite
from py_wake.superposition_models import SquaredSum
from py_wake.wind_farm_models import PropagateDownwind

X, Y, SECTORS = 400.0 * np.arange(5), 450.0 * np.arange(4), 60.0 * np.arange(6)
DIRECTIONS, SPEEDS = np.arange(360), np.arange(3, 26)
ROSE = {
    "frequency": [0.1, 0.08, 0.12, 0.2, 0.3, 0.2],
    "weibull_a": [8, 7, 8, 9, 10, 9],
    "weibull_k": [2.2] * 6,
}
STEP = 1e-4  # m, of central differences of its AEP
PYWAKE = {"frequency": "Sector_frequency", "weibull_a": "Weibull_A", "weibull_k": "Weibull_k"}


def by_degree(values):
    return np.apply_along_axis(lambda row: np.interp(DIRECTIONS, SECTORS, row, period=360), -1, values)


def model(speedup, climate):
    """`speedup` is (y, x, directions), and `climate` is by sector, on the grid or for all of it."""
    fields = {PYWAKE[name]: by_degree(values) for name, values in climate.items()} | {"Speedup": speedup}
    fields["Sector_frequency"] /= 60
    variables = {name: (("y", "x", "wd")[-values.ndim :], values) for name, values in fields.items()}
    data = xr.Dataset(variables | {"TI": 0.1}, coords={"x": X, "y": Y, "wd": DIRECTIONS})
    deficit = BastankhahGaussianDeficit(ct2a=ct2a_mom1d, k=0.0324555, use_effective_ws=False)
    site = XRSite(data.transpose("x", "y", "wd"))
    site.use_WS_bins = climate is not ROSE  # as its WaspGridSite has it: local climates are of local speeds
    return PropagateDownwind(site, V80(), deficit, superpositionModel=SquaredSum())


def energy(farm_model, x, y, **heights):
    result = farm_model(x, y, wd=DIRECTIONS, ws=SPEEDS, **heights)
    return {"x": x, "y": y, "turbine_aep_gwh": result.aep().sum(["wd", "ws"]).values}


def main():
    random, shape = np.random.default_rng(0), (Y.size, X.size, SECTORS.size)
    east, north = np.meshgrid(X, Y)
    nodes = random.permutation(east.size)[:12]
    x, y = east.ravel()[nodes], north.ravel()[nodes]

    speedup = random.uniform(0.8, 1.25, shape).round(3)
    elevation = random.uniform(100, 180, shape[:2]).round()
    rough = energy(model(by_degree(speedup), ROSE), x, y, h=70 + elevation.ravel()[nodes])
    rough |= {"grid": {"speedup": speedup}, "elevation": elevation}

    limits = {"frequency": (1, 3), "weibull_a": (7, 11), "weibull_k": (1.6, 2.8)}
    given = {name: random.uniform(*limit, shape).round(2) for name, limit in limits.items()}
    climate = given | {"frequency": given["frequency"] / given["frequency"].sum(axis=2, keepdims=True)}
    scale = by_degree(given["weibull_a"])
    climates = energy(model(scale / scale.mean(axis=(0, 1)), climate), x, y) | {"grid": given}

    u, v, (a, b, c) = (
        east[..., None] / 1600,
        north[..., None] / 1350,
        random.uniform(-0.2, 0.2, (3, 6)).round(2),
    )
    speedup = 1 + a * u + b * v + c * u * v
    x, y = 100 + 0.85 * x + random.uniform(-30, 30, 12), 100 + 0.85 * y + random.uniform(-30, 30, 12)
    farm_model = model(by_degree(speedup), ROSE)
    steps = STEP * np.eye(24).reshape(24, 2, 12)
    ahead, behind = (
        np.array([farm_model.aep(*([x, y] + side * step), wd=DIRECTIONS, ws=SPEEDS) for step in steps])
        for side in (1, -1)
    )
    gradient = ((ahead - behind) / (2 * STEP)).reshape(2, 12)
    bilinear = energy(farm_model, x, y) | {"grid": {"speedup": speedup}, "d_aep_gwh_per_m": gradient}

    record = {
        "format_version": 1,
        "versions": {name: version(name) for name in ("py_wake", "numpy")},
        "settings": "XRSite, V80(), PropagateDownwind, SquaredSum, BastankhahGaussianDeficit as on Horns Rev",
        "axes": [X, Y, SECTORS],
        "rose": ROSE,
        "rough": rough,
        "climates": climates,
        "bilinear": bilinear,
    }
    lines = (f" {json.dumps(key)}: {json.dumps(v, default=np.ndarray.tolist)}" for key, v in record.items())
    Path(__file__).with_name("pywake_resource_grid.json").write_text("{\n" + ",\n".join(lines) + "\n}\n")


if __name__ == "__main__":
    main()
