import subprocess
import sys
from dataclasses import replace
from io import BytesIO

import numpy as np
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.colors import to_hex
from matplotlib.figure import Figure
from shapely import Polygon, box

import wfopt_mdao
from tests.results import made_up_result
from wfopt_mdao import Layout, assess, load_case
from wfopt_mdao.plant.site import Disc, Site
from wfopt_mdao.report.layout import plot_layout, result_figure
from wfopt_mdao.report.style import FIXED, INK, LEGAL


def colours_at(axes, points):
    canvas = FigureCanvasAgg(axes.figure)
    canvas.draw()
    pixels = np.asarray(canvas.buffer_rgba())[::-1]
    return [to_hex(pixels[int(row), int(column)] / 255) for column, row in axes.transData.transform(points)]


def test_the_picture_shows_legal_ground_holes_parcels_and_turbines():
    hole = box(100, 100, 300, 300).exterior  # wound as its shell is
    parcels = [Polygon(box(0, 0, 1000, 1000).exterior, [hole]), box(1500, 0, 2000, 400)]
    axes = Figure().add_subplot()
    plot_layout(axes, Layout([500, 2400], [200, 900]), Site(parcels, [Disc(700, 700, 150)]))

    assert colours_at(axes, [(200, 700), (1750, 200)]) == [LEGAL] * 2
    assert colours_at(axes, [(200, 200), (700, 700), (1250, 200)]) == ["#ffffff"] * 3
    assert colours_at(axes, [(500, 200), (2400, 900)]) == [INK] * 2  # one outside the site is in view too


def test_thousands_of_zones_are_one_artist():
    zones = [box(i, j, i + 0.3, j + 0.3) for i in range(1, 51) for j in range(1, 51)]
    axes = Figure().add_subplot()
    plot_layout(axes, Layout([0.5], [0.5]), Site([box(0, 0, 52, 52)], zones))
    (patch,) = axes.patches
    assert len(patch.get_path().vertices) == 5 * 2501


def test_the_title_keeps_any_name_and_tells_of_infeasibility():
    case = replace(wfopt_mdao.load_case("iea37-16"), name=r"Plan $\B$", site=None)
    figure = result_figure(case, made_up_result(feasible=False))
    figure.savefig(BytesIO(), format="png", dpi=30)
    assert figure.axes[0].get_title() == "Plan $\\B$\n6.67 GWh (start: 6.00), NOT FEASIBLE"


def test_importing_the_plots_leaves_pyplot_alone():
    code = "import sys, wfopt_mdao.report.page; sys.exit('matplotlib.pyplot' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code]).returncode == 0


def test_differing_heights_get_a_map_and_fixed_turbines_are_drawn():
    old = Layout([424200], [6150700])
    case = replace(wfopt_mdao.load_case("iea37-16"), site=None, fixed={"old": old})
    layout = made_up_result().layout
    level, stepped = (
        result_figure(case, made_up_result(layout=replace(layout, hub_heights=heights)))
        for heights in ([90, 90], [90, 140])
    )
    assert "Hub height (m)" not in [axes.get_ylabel() for axes in level.axes]
    assert stepped.axes[-1].get_ylabel() == "Hub height (m)"
    assert stepped.axes[1].collections[-1].get_array().tolist() == [90, 140]
    assert colours_at(level.axes[0], [(424200, 6150700)]) == [FIXED]


def test_a_distant_neighbour_does_not_shrink_the_farm():
    case = replace(load_case("iea37-16"), fixed={"Near": Layout([2000], [0]), "Far": Layout([40_000], [0])})
    west, east = result_figure(case, assess(case)).axes[0].get_xlim()
    assert west < -1300 and 2000 < east < 5000
