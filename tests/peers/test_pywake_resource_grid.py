"""Resource grids against the values that store_pywake_resource_grid.py took from PyWake."""

import json
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest

from wfopt_mdao import Layout, WindResource, load_case
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.plant.resource_grid import ResourceGrid
from wfopt_mdao.plant.terrain import Terrain

PYWAKE = json.loads(Path(__file__).with_name("pywake_resource_grid.json").read_text())
X, Y, SECTORS = PYWAKE["axes"]


def energy(stored):
    grid = ResourceGrid(X, Y, SECTORS, **stored["grid"], interpolation="linear")
    rose = WindResource.from_sectors(SECTORS, **PYWAKE["rose"], interpolation="linear")
    case = load_case("horns-rev-1")
    case = replace(
        case,
        turbine=replace(case.turbine, outside_table="hold"),
        site=None,
        layout=Layout(stored["x"], stored["y"]),
        wind=WindResource.from_grid(grid) if grid.is_climate else rose.with_grid(grid),
        terrain=Terrain(X, Y, stored["elevation"]) if "elevation" in stored else None,
    )
    return FarmFlow(case).energy(stored["x"], stored["y"], gradient="d_aep_gwh_per_m" in stored)


@pytest.mark.parametrize("name", ["rough", "climates", "bilinear"])
def test_each_turbine_yields_what_pywake_gives(name):
    found = energy(PYWAKE[name]).turbine_aep / 1e9
    np.testing.assert_allclose(found, PYWAKE[name]["turbine_aep_gwh"], rtol=1e-10)


def test_gradient_equals_differences_of_pywakes_energy():
    gradient, expected = energy(PYWAKE["bilinear"]).gradient, PYWAKE["bilinear"]["d_aep_gwh_per_m"]
    found = np.array([gradient["x"], gradient["y"]]) / 1e9
    np.testing.assert_allclose(found, expected, rtol=0, atol=1e-6 * np.abs(expected).max())
