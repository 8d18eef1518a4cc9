from dataclasses import replace

import numpy as np
import pytest
import shapely
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from tests.costed import SEABED, costed_case
from tests.farms import TURBINE, farm_case
from tests.results import made_up_result
from wfopt_mdao import InputError, Layout, Losses, Site, WindResource, load_case
from wfopt_mdao.optimization.assessment import assess
from wfopt_mdao.optimization.result import StageRecord
from wfopt_mdao.plant.settings import OptimizeSettings
from wfopt_mdao.plant.site import Disc
from wfopt_mdao.plant.spacing import SpacingEllipse
from wfopt_mdao.report.convergence import plot_stages
from wfopt_mdao.report.costs import plot_cost_breakdown
from wfopt_mdao.report.flow_map import representative_condition
from wfopt_mdao.report.ground import plot_terrain
from wfopt_mdao.report.layout import plot_surroundings
from wfopt_mdao.report.margins import margins
from wfopt_mdao.report.turbines import Yields, plot_yaw, plot_yields
from wfopt_mdao.report.wind import plot_wind_rose, rose_table


@pytest.fixture
def axes():
    return Figure().add_subplot()


@pytest.mark.parametrize("count", [12, 16, 48, 72, 100, 360])
def test_an_even_rose_stays_even_and_whole(count):
    wind = WindResource(np.arange(count) * 360 / count, np.full(count, 10.0), np.full(count, 0.9 / count))
    centres, _, table = rose_table(wind)
    assert centres.size == min(count, 36)
    assert table[:, 2] == pytest.approx(np.full(centres.size, 0.9 / centres.size))


def test_the_rose_points_to_where_the_wind_comes_from(axes):
    wind = WindResource([90.0], [10.0], [1.0])
    polar = Figure().add_subplot(projection="polar")
    plot_wind_rose(polar, wind)
    canvas = FigureCanvasAgg(polar.figure)
    canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())[::-1]
    places = polar.transAxes.transform([(0.8, 0.52), (0.2, 0.52), (0.52, 0.8), (0.52, 0.2)]).astype(int)
    assert [pixels[y, x, 0] < 150 for x, y in places] == [True, False, False, False]
    with pytest.raises(InputError, match="polar axes"):
        plot_wind_rose(axes, wind)


def test_each_turbines_wake_loss_is_against_itself_alone(axes):
    case = replace(farm_case([0, 500, 0, 0], [0, 0, 3000, 6000], shear=0.2, height=100), losses=Losses(0.1))
    heights = np.array([100, 100, 140, 100])
    case = replace(case, layout=replace(case.layout, hub_heights=heights, running=[1, 1, 1, 0]))
    yields = Yields.of(case, assess(case))
    alone = 8760e-9 * TURBINE.power_curve(8 * (heights / 100) ** 0.2) * [1, 1, 1, 0]
    assert yields.no_wake == pytest.approx(alone, rel=1e-9)
    assert yields.wake_loss[[0, 2, 3]] == pytest.approx(0, abs=1e-9)
    assert yields.net[1] == pytest.approx(0.9 * alone[1] * (1 - yields.wake_loss[1]))
    assert yields.wake_loss[1] > 0.1

    plot_yields(axes, yields)
    tops = {each.get_label(): each.get_paths()[0].vertices[:, 1].max() for each in axes.collections}
    assert tops == pytest.approx({"Wake loss": alone[2], "Other losses": alone[2], "Net AEP": 0.9 * alone[2]})


def test_margins_by_hand():
    diameter = TURBINE.diameter
    case = replace(
        farm_case([100, 900, 1030], [500, 500, 100]),
        site=Site([shapely.box(0, 0, 1000, 1000)], [Disc(900, 560, 20)]),
        fixed={"old": Layout([100], [1200])},
        optimize=OptimizeSettings(variables=("hub_height", "yaw"), max_hub_height=150, yaw_bounds=(-10, 25)),
    )
    result = replace(assess(case), variables=case.optimize.variables, yaw=np.array([[0.0], [25], [-4]]))
    found = {each.name: each for each in margins(case, result)}
    near = np.hypot(130, 400)
    assert found["Boundary"].values == pytest.approx([100, 40, -30])
    assert found["Boundary"].broken.tolist() == [False, False, True]
    assert found["Spacing"].values == pytest.approx(np.array([800, near, near]) - 2 * diameter)
    assert found["Fixed turbines"].values[0] == pytest.approx(700 - 2 * diameter)
    assert found["Hub height"].values == pytest.approx([150 - TURBINE.hub_height] * 3)
    assert found["Tip clearance"].values[0] == pytest.approx(TURBINE.hub_height - diameter / 2 - 20)
    assert found["Yaw"].values == pytest.approx([10, 0, 6])
    assert found["Yaw"].at_limit.tolist() == [False, True, False]

    case = replace(case, spacing_ellipse=SpacingEllipse(8, 90))  # the first two lie along its long axis
    spacing = next(each for each in margins(case, result) if each.name == "Spacing")
    assert spacing.values[0] == pytest.approx(800 / 4 - 2 * diameter)


def test_the_margins_of_cables_by_hand():
    case = costed_case({"zones": [Disc(700, -1500, 100)]})
    found = {each.name: each.values for each in margins(case, assess(case))}
    assert found["Substation clearance"] == pytest.approx(np.hypot(case.layout.x, case.layout.y) - 500)
    assert found["Cable zones"][0] == pytest.approx(500)
    one = TURBINE.rated_power / (np.sqrt(3) * 66e3)  # A, in the cable at the end of a string
    assert found["Cable current"].max() == pytest.approx(300 - one)


def test_the_seabed_is_drawn_the_right_way_round(axes):
    depths = plot_terrain(axes, SEABED).get_array()
    row = 110
    x, y = (-2600 + 5200 * (np.array(k) + 0.5) / 160 for k in ([20, 140], row))
    assert depths[row, [20, 140]].tolist() == pytest.approx(28 + x / 120 + 2 * np.sin(y / 900), abs=0.02)


def test_candidates_are_on_the_map(axes):
    plot_surroundings(axes, load_case("pollini-124"))
    assert [len(each.get_offsets()) for each in axes.collections] == [124]


def test_stages_run_from_the_start_to_the_result(axes):
    rest = {"relax": 0, "boundary": "exact", "evaluations": 1, "seconds": 1, "converged": True, "message": ""}
    stages = StageRecord(wec=3, aep_gwh=6.2, **rest), StageRecord(wec=1, aep_gwh=6.5, **rest)
    plot_stages(axes, made_up_result(stages=stages))
    assert axes.lines[0].get_ydata().tolist() == [6.0, 6.2, 6.5, 20 / 3]
    assert axes.lines[1].get_xdata().tolist() == [1]
    assert [label.get_text() for label in axes.get_xticklabels()] == ["Start", "1", "2", "End"]


def test_costs_are_ranked(axes):
    bars = plot_cost_breakdown(axes, {"cables": 2.0, "towers": 0.0, "turbines": 20.0, "operation": 9.0})
    assert [bar.get_width() for bar in bars] == [2, 9, 20]


def test_yaw_is_averaged_over_the_wind_that_is_steered(axes):
    wind = WindResource([0.0, 0, 0, 180], [6.0, 8, 20, 8], [0.1, 0.3, 0.4, 0.2])
    schedule = np.array([[20.0, 10, 0, 0], [0, 0, 0, -8]])
    assert plot_yaw(axes, wind, schedule, ("A", "B")).get_array().ravel().tolist() == pytest.approx(
        [12.5, 0, 0, -8]
    )
    case = replace(farm_case([0, 500], [0, 0]), wind=wind)
    assert representative_condition(case, schedule)[:2] == (0, 8)
    assert representative_condition(case) == (0, 13.8, None)  # 11 / 0.8
