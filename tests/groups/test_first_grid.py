import tracemalloc
from dataclasses import replace

import numpy as np
import shapely

from wfopt_mdao import Site, build_problem, load_case


def test_a_first_grid_on_tiny_plots_far_apart_takes_little_memory():
    corners = np.random.default_rng(0).uniform(0, 5e4, (30, 2))
    site = Site([shapely.box(x, y, x + 3, y + 3) for x, y in corners])
    case = replace(load_case("iea37-16"), site=site, layout=None, count=10)
    tracemalloc.start()
    problem = build_problem(case)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    problem.final_setup()  # before it, OpenMDAO 3.41 gives an input's own default
    assert shapely.contains_xy(site.area, problem["x_turbines"], problem["y_turbines"]).all() and peak < 2e8
