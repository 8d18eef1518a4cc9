"""The flow on hilly ground and under a resource grid."""

import tracemalloc
from dataclasses import replace

import numba
import numpy as np
import pytest
import shapely

from tests.derivatives import assert_totals
from tests.farms import TURBINE, farm_case, random_case, random_state
from tests.terrains import SECTORS, X, Y, hills, on_hills, random_grid
from wfopt_mdao import Case, InputError, Layout, WakeSettings, WindResource, build_problem, optimize
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.flow.field import flow_at
from wfopt_mdao.optimization.methods.yaw import optimize_yaw
from wfopt_mdao.plant.resource_grid import ResourceGrid
from wfopt_mdao.plant.settings import OptimizeSettings
from wfopt_mdao.plant.site import Site
from wfopt_mdao.plant.terrain import Terrain

EDGES = np.array([-1000.0, 1000.0])
STEERING = WakeSettings(model="bastankhah2016")


def ramp(rise_per_m, level=500.0, **options):
    return Terrain(EDGES, EDGES, [level + rise_per_m * EDGES] * 2, **options)


def powers(case, heights=None):
    return FarmFlow(case).power(case.layout.x, case.layout.y, heights)[:, 0]


def test_a_turbine_on_higher_ground_is_waked_as_one_on_a_taller_tower():
    flat = farm_case([0, 500], [0, 0])
    on_ramp = powers(replace(flat, terrain=ramp(0.1)))
    np.testing.assert_allclose(on_ramp, powers(flat, [90, 140]), rtol=1e-12)
    assert on_ramp[1] > 1.2 * powers(flat)[1]


def test_shear_counts_from_the_ground():
    flat = farm_case([0, 500], [0, 0], direction=0, height=50, shear=0.2)
    np.testing.assert_allclose(powers(replace(flat, terrain=ramp(0.1))), TURBINE.power_curve(8 * 1.8**0.2))


@pytest.mark.parametrize(
    ("level", "dry", "heights"), [(-200, False, [90, 90]), (-200, True, [90, 140]), (-30, False, [90, 110])]
)
def test_hubs_over_water_count_from_its_surface(level, dry, heights):
    flat = farm_case([0, 500], [0, 0])
    np.testing.assert_allclose(
        powers(replace(flat, terrain=ramp(0.1, level, dry=dry))), powers(flat, heights)
    )


def test_a_rotors_image_does_not_wake_a_turbine_far_below():
    case = farm_case([0, 900], [0, 0], wake=WakeSettings(model="turbopark"))
    downhill = powers(replace(case, terrain=ramp(-0.2)))  # the hub is as low as the image on flat ground
    assert downhill[1] == pytest.approx(downhill[0], rel=0.02)
    assert powers(case)[1] < 0.6 * downhill[0]


@pytest.mark.parametrize(("interpolation", "speedup"), [("linear", 1.2 * 2 / 3 + 0.9 / 3), ("nearest", 1.2)])
def test_speedups_are_interpolated_across_north(interpolation, speedup):
    by_sector = np.broadcast_to([0.9, 1.0, 1.0, 1.2], (2, 2, 4))
    grid = ResourceGrid(EDGES, EDGES, SECTORS, speedup=by_sector, interpolation=interpolation)
    np.testing.assert_allclose(powers(farm_case([0], [0], 300, grid=grid)), TURBINE.power_curve(8 * speedup))


def test_a_turbine_alone_yields_what_its_own_climate_gives():
    grid, speeds = random_grid(climate=True), np.arange(0.125, 36, 0.25)
    case = Case(turbine=TURBINE, wind=WindResource.from_grid(grid, speeds=speeds), count=1)
    own = WindResource.from_sectors(SECTORS, *(v[2, 4, 0] for v in grid.fields.values()), speeds=speeds)
    found, expected, mean = (
        FarmFlow(replace(case, wind=wind)).free_energy([X[4]], [Y[2]]).aep
        for wind in (case.wind, own, replace(case.wind, grid=None))
    )
    assert found == pytest.approx(expected, rel=2e-4)  # the bins' edges differ
    assert found != pytest.approx(mean, rel=0.01)


@pytest.mark.parametrize(
    ("flow", "mode", "climate"),
    [("implicit", "fwd", False), ("implicit", "rev", True), ("coupled", "rev", True), ("fused", "rev", True)],
)
def test_every_assembly_has_the_energy_and_its_derivatives(flow, mode, climate):
    neighbour = {"Old": Layout([500_600.0], [6_000_150.0])}
    case = on_hills(replace(random_case(), fixed=neighbour), climate)
    problem = build_problem(case, flow, setup=False)
    problem.setup(mode=mode)
    inputs = random_state(problem)
    assert assert_totals(problem, ["AEP_farm"], inputs[:3], rtol=1e-5, step=1e-3) == 3
    expected = FarmFlow(case).energy(*(problem[name] for name in inputs))
    assert problem["AEP_farm"] == pytest.approx(expected.aep, rel=1e-10)


def test_a_turbine_at_rated_power_is_drawn_to_where_that_wind_is_likelier():
    case = Case(turbine=TURBINE, wind=WindResource.from_grid(random_grid(True), speeds=[18, 19]), count=1)
    flow, x, y = FarmFlow(case), X[3] + 100, Y[2] + 70
    ahead, behind = (flow.energy([x + step], [y]).aep for step in (0.01, -0.01))
    assert flow.energy([x], [y], gradient=True).gradient["x"] == pytest.approx(
        (ahead - behind) / 0.02, rel=1e-6
    )


def test_the_flow_at_the_hubs_is_that_of_the_sweep_and_unknown_beyond_the_data():
    case = on_hills(random_case(), climate=False)
    flow, layout, wind = FarmFlow(case), case.layout, case.wind
    points = np.column_stack([[*layout.x, 0], [*layout.y, 0]])
    found = flow_at(case, points, wind.direction, wind.speed).speed
    expected = flow.sweep.run(flow.design(layout.x, layout.y), fields=("speed",))["speed"]
    np.testing.assert_allclose(found[:-1], expected, rtol=1e-9)
    assert np.isnan(found[-1]).all()


def test_a_yaw_schedule_is_scored_by_each_turbines_own_climate():
    case = on_hills(random_case(STEERING), climate=True)
    flow, x, y = FarmFlow(case), case.layout.x, case.layout.y
    schedule = optimize_yaw(flow, x, y)
    assert schedule.aep == pytest.approx(flow.energy(x, y, yaw=schedule.angles).aep, rel=1e-12)
    assert schedule.aep > 1.001 * flow.energy(x, y).aep


def test_turbines_move_toward_the_windier_ground():
    x, y = np.linspace(0, 3000, 16), np.linspace(0, 1500, 8)
    ridge = 1 + 0.3 * np.exp(-(((x - 2200) / 900) ** 2))
    grid = ResourceGrid(x, y, [0], speedup=np.broadcast_to(ridge[:, None], (8, 16, 1)))
    case = farm_case([900, 950, 1000], [200, 750, 1300], [260, 270, 280], 7, grid=grid)
    case = replace(case, site=Site([shapely.box(0, 0, 3000, 1500)]), optimize=OptimizeSettings(search=False))
    np.testing.assert_allclose(optimize(case).x, 2200, atol=30)


def test_a_long_series_keeps_nothing_for_each_turbine_and_condition(monkeypatch):
    random, (x, y) = np.random.default_rng(0), np.meshgrid(X[1:-1], Y)

    def peak(conditions):
        wind = WindResource.from_series(random.uniform(0, 360, conditions), np.full(conditions, 8))
        flow = FarmFlow(Case(turbine=TURBINE, wind=wind.with_grid(random_grid(False)), count=x.size))
        flow.energy(x.ravel(), y.ravel(), gradient=True)  # compiles
        tracemalloc.start()
        flow.energy(x.ravel(), y.ravel(), gradient=True)
        found = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return found

    monkeypatch.setattr(numba, "get_num_threads", lambda: 1)  # each thread has memory of its own
    assert peak(20_000) - peak(10_000) < 8 * x.size * 10_000 / 4


def test_given_turbines_must_be_on_the_data_but_a_step_may_leave_them():
    case = on_hills(random_case(), climate=True)
    energy = FarmFlow(case).energy(case.layout.x + 1e5 * np.arange(5), case.layout.y, gradient=True)
    assert np.isfinite([energy.aep, *energy.gradient["x"]]).all()
    with pytest.raises(InputError, match=r"turbine 2, at \(0, 0\), has no terrain data"):
        replace(case, layout=Layout([X[2], 0], [Y[2], 0]))
    with pytest.raises(InputError, match=r"turbine Old 1, .* has no wind grid data"):
        replace(case, terrain=None, fixed={"Old": Layout([0], [0])})
    with pytest.raises(InputError, match=r"% of the site, .* has no terrain data"):
        replace(case, site=Site([shapely.box(X[0], Y[0], X[-1] + 900, Y[-1])]))


def test_a_turbine_may_stand_on_the_edge_of_the_data():
    assert powers(replace(farm_case([2000.0005], [0]), terrain=ramp(0.1))) > 0


def test_a_neighbour_needs_no_bathymetry():
    case = replace(random_case(), fixed={"Old": Layout([X[0] - 2000], [Y[2]])})
    at_sea = replace(case, terrain=Terrain(X, Y, -hills(*np.meshgrid(X, Y))))
    np.testing.assert_array_equal(powers(at_sea), powers(case))


@pytest.mark.parametrize("climate", [False, True])
def test_the_fine_rose_keeps_the_grid(climate):
    grid = random_grid(climate)
    binned = WindResource.from_bins(SECTORS, [8] * 4, [0.25] * 4)
    wind = WindResource.from_grid(grid, directions=12) if climate else binned.with_grid(grid)
    fine = wind.fine()
    assert np.unique(fine.direction).size == 360
    assert fine.grid is wind.grid is not None
