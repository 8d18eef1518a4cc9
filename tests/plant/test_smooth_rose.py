"""The default refinement of sectors keeps each one's frequency and energy."""

from dataclasses import replace

import numpy as np
import pytest

from tests.farms import TURBINE
from wfopt_mdao import Case, Layout, WindResource, optimize
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.plant.fingerprint import fingerprint
from wfopt_mdao.plant.resource_grid import ResourceGrid
from wfopt_mdao.plant.settings import OptimizeSettings, Stage
from wfopt_mdao.plant.site import Disc, Site

CENTRES = np.arange(12) * 30.0


def hill(seed, shape=()):
    """Synthetic sectors, whose frequent winds are also the strong ones."""
    rng = np.random.default_rng(seed)
    frequency = rng.uniform(0.1, 1, (*shape, 12)) ** 3
    return frequency, 4 + 6 * frequency ** (1 / 3), rng.uniform(1.5, 3, frequency.shape)


def lone(wind):
    return FarmFlow(Case(turbine=TURBINE, wind=wind, layout=Layout([30], [60]))).energy([30], [60]).aep


@pytest.mark.parametrize("seed", range(5))
def test_a_lone_turbine_yields_what_its_sectors_do(seed):
    smooth, nearest, linear = (
        WindResource.from_sectors(CENTRES, *hill(seed), **keys)
        for keys in ({}, {"interpolation": "nearest"}, {"interpolation": "linear"})
    )
    assert lone(smooth) == pytest.approx(lone(nearest), rel=1e-9)
    assert lone(linear) < 0.99 * lone(nearest)
    assert lone(WindResource.from_sectors(CENTRES, *hill(seed), directions=12).fine()) == pytest.approx(
        lone(nearest)
    )


@pytest.mark.parametrize("seed", range(5))
def test_so_does_one_in_a_grid_of_climates(seed):
    fields = dict(zip(("frequency", "weibull_a", "weibull_k"), hill(seed, (2, 2)), strict=True))
    grid = ResourceGrid([0, 100], [0, 100], CENTRES, **fields)
    nearest = WindResource.from_grid(grid, interpolation="nearest")
    assert lone(WindResource.from_grid(grid)) == pytest.approx(lone(nearest), rel=1e-9)


def test_each_sector_keeps_its_bins_and_the_rose_has_no_steps():
    centres, (frequency, scale, shape) = CENTRES, hill(0)
    frequency[3] = 0
    fine = WindResource.from_sectors(centres, frequency, scale, shape).probability.reshape(360, -1)
    edges = np.arange(2.5, 26)
    expected = (
        -np.diff(np.exp(-((edges / scale[:, None]) ** shape[:, None]))) * frequency[:, None] / frequency.sum()
    )
    np.testing.assert_allclose(
        np.roll(fine, 15, axis=0).reshape(12, 30, -1).sum(axis=1), expected, atol=1e-14
    )
    rose = fine.sum(axis=1)
    assert fine.min() >= 0 and np.abs(rose - np.roll(rose, 1)).max() < 0.15 * rose.max()


@pytest.mark.parametrize("has_grid", [False, True])
def test_a_run_that_began_on_a_linear_rose_resumes_on_it(has_grid):
    def case(**keys):
        fields = dict(zip(("frequency", "weibull_a", "weibull_k"), hill(1, (2, 2)), strict=True))
        grid = ResourceGrid([-500, 500], [-500, 500], CENTRES, **fields)
        wind = (
            WindResource.from_grid(grid, directions=36, **keys)
            if has_grid
            else WindResource.from_sectors(CENTRES, *hill(1), directions=36, **keys)
        )
        settings = OptimizeSettings(stages=[Stage()])
        return Case(turbine=TURBINE, wind=wind, site=Site([Disc(0, 0, 300)]), count=2, optimize=settings)

    saved, earlier, now = [], case(interpolation="linear"), case()
    first = optimize(earlier, save=lambda checkpoint, _: saved.append(checkpoint))
    assert fingerprint(now) != fingerprint(earlier)
    assert optimize(now, resume=replace(saved[-1], finished=False)).aep_gwh == pytest.approx(first.aep_gwh)
