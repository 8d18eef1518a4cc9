"""Synthetic hills and resource grids under the farms of `tests.farms.random_case`."""

from dataclasses import replace

import numpy as np

from wfopt_mdao import WindResource
from wfopt_mdao.plant.resource_grid import ResourceGrid
from wfopt_mdao.plant.terrain import Terrain

X, Y = 500_000 + np.linspace(-400, 2000, 9), 6_000_000 + np.linspace(-600, 600, 6)
SECTORS = np.array([0.0, 90, 180, 270])


def hills(x, y):
    return 200 + 60 * np.sin((x - X[0]) / 400) * np.cos((y - Y[0]) / 500)


def scattered_terrain(method="", count=300, **options):
    x, y = np.random.default_rng(0).uniform([X[0], Y[0]], [X[-1], Y[-1]], (count, 2)).T
    return Terrain(x, y, hills(x, y), method, **options)


def gridded_terrain(method="", **options):
    return Terrain(X, Y, hills(*np.meshgrid(X, Y)), method, **options)


def random_grid(climate, heights=None):
    random = np.random.default_rng(1)
    shape = (Y.size, X.size, np.size(heights), SECTORS.size)
    ranges = {"frequency": (1, 3), "weibull_a": (7, 10), "weibull_k": (1.7, 2.6)}
    ranges = ranges if climate else {"speedup": (0.8, 1.2)}
    fields = {name: random.uniform(*limits, shape) for name, limits in ranges.items()}
    return ResourceGrid(X, Y, SECTORS, heights=heights, **fields)


def on_hills(case, climate, heights=(50, 100, 150)):
    """The case with terrain, and with a grid of climates or of speed-ups."""
    grid = random_grid(climate, heights)
    if climate:
        wind = WindResource.from_grid(grid, directions=4, speeds=[6.3, 9.6, 12.2])
        wind = replace(wind, direction=wind.direction + 4)  # between the sectors
    else:
        wind = case.wind.with_grid(grid)
    return replace(case, terrain=scattered_terrain(), wind=wind)
