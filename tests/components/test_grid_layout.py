import numpy as np
import pytest

from tests.derivatives import assert_partials, component_problem
from wfopt_mdao import InputError
from wfopt_mdao.components.grid_layout import GRID_INPUTS, GridLayout

NAMES = [name for name, *_ in GRID_INPUTS]


def problem_at(cells, *values):
    return component_problem(GridLayout(cells=cells), **dict(zip(NAMES, values, strict=True)))


def test_rows_toward_the_east_count_southward_and_lean_forward():
    problem = problem_at([[0, 0], [2, 0], [0, 1], [1, -1]], 500, 300, 90, 45, 10, 20)
    assert problem["x_turbines"] == pytest.approx([10, 1010, 310, 210])
    assert problem["y_turbines"] == pytest.approx([20, 20, -280, 320])


@pytest.mark.parametrize("seed", range(3))
def test_partials(seed):
    rng = np.random.default_rng(seed)
    values = rng.uniform([300, 300, -360, -70, -900, -900], [900, 900, 360, 70, 900, 900])
    problem = problem_at(rng.integers(-5, 6, (7, 2)), *values)
    problem.model.component.options["cells"] = rng.integers(-5, 6, (7, 2))
    assert assert_partials(problem, step=1e-4) == 10


def test_bad_cells_are_refused():
    with pytest.raises(InputError, match=r"shape \(N, 2\)"):
        component_problem(GridLayout(cells=[1, 2, 3]))
    problem = component_problem(GridLayout(cells=[[0, 0], [1, 0]]))
    problem.model.component.options["cells"] = [[0, 0]]
    with pytest.raises(InputError, match="setup"):
        problem.run_model()
