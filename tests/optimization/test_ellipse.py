"""Elliptical spacing, judged by the ellipse's own equation."""

from dataclasses import replace

import numpy as np
import pytest
from scipy.spatial.distance import pdist

from tests.derivatives import assert_partials
from tests.optimization.test_optimize import case_of, grid
from wfopt_mdao import InputError, Layout, build_problem, optimize
from wfopt_mdao.optimization.study import Study
from wfopt_mdao.plant.settings import OptimizeSettings, SearchBudget
from wfopt_mdao.plant.spacing import SpacingEllipse

ELLIPSE = SpacingEllipse(5, 60)  # 450 m by 180 m


def radii(x, y):
    """Of each pair, 1 on the ellipse."""
    sine, cosine = np.sin(np.radians(60)), np.cos(np.radians(60))
    return pdist(np.column_stack([(x * sine + y * cosine) / 450, (x * cosine - y * sine) / 180]))


@pytest.mark.parametrize("search", [False, SearchBudget(8, 40)])
def test_the_result_keeps_out_of_the_ellipse(search):
    case = case_of(count=15, spacing_ellipse=ELLIPSE, optimize=OptimizeSettings(search=search))
    result = optimize(case)
    assert result.feasible
    assert radii(result.x, result.y).min() == pytest.approx(1, abs=1e-5)
    round_one = optimize(replace(case, spacing_ellipse=None))
    assert radii(round_one.x, round_one.y).min() < 0.9


def test_the_component_and_its_partials():
    case = case_of(layout=grid(), spacing_ellipse=ELLIPSE)
    problem = build_problem(case, "fused")
    problem.run_model()
    assert problem["turbine_spacing"] == pytest.approx(180 * radii(case.layout.x, case.layout.y))
    assert_partials(problem, includes="spacing")


def test_a_violation_gives_true_distances():
    case = case_of(layout=Layout([100, 500], [500, 500]), spacing_ellipse=SpacingEllipse(5, 270))
    design = (study := Study(case)).design(np.array([[100.0, 500], [500, 500]]))
    (line,) = study.findings(design, "AB", None)["violations"]
    assert line == "turbines A and B are 400.000 m apart, under the least spacing of 450 m"


def test_the_long_axis_cannot_be_the_shorter():
    with pytest.raises(InputError, match="short axis"):
        case_of(count=2, min_spacing=6, spacing_ellipse=ELLIPSE)
