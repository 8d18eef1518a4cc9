from dataclasses import replace

import numpy as np
import pytest
from matplotlib.figure import Figure

from tests.farms import farm_case
from wfopt_mdao import Layout, WakeSettings
from wfopt_mdao.report.flow_map import flow_figure, plot_flow


def test_a_rotor_turned_counter_clockwise_sends_its_wake_to_the_right():
    axes, case = Figure().add_subplot(), farm_case([0], [0], wake=WakeSettings("bastankhah2016"))
    image = plot_flow(axes, case, 270, 8, yaw=[30], bounds=(-200, -200, 1000, 200), resolution=120)
    speed = image.get_array()
    assert (speed.shape, image.origin) == ((40, 120), "lower")
    assert speed[:, :20].min() == 8
    assert speed[:, -1].argmin() < 17  # south of the rotor, whose axis lies between rows 19 and 20
    tip = 50 * np.array([-np.sin(np.pi / 6), np.cos(np.pi / 6)])
    np.testing.assert_allclose(axes.collections[0].get_segments()[0], [-tip, tip])


def test_the_figure_names_its_plane_and_its_kinds_of_turbine():
    case = farm_case([0, 500], [0, 0], height=100, shear=0.2)
    case = replace(case, layout=replace(case.layout, running=[1, 0]), fixed={"Old": Layout([0], [600])})
    figure = flow_figure(case, 200, 9, height=50, resolution=50)
    assert "from 200°, 9 m/s at 100 m; the plane 50 m up" in figure.axes[0].get_title()
    assert [text.get_text() for text in figure.legends[0].texts] == ["Turbine", "Fixed", "Switched off"]
    assert figure.axes[0].images[0].get_array().max() == pytest.approx(9 * 0.5**0.2)
