"""Unlike turbines on places that leave them no other freedom."""

from dataclasses import replace
from itertools import combinations

import numpy as np
import pytest
import shapely

from tests.optimization.test_optimize import TURBINE, case_of
from wfopt_mdao import Layout, WindResource, optimize
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.optimization.local.assignment import kinds_of
from wfopt_mdao.plant.regular import RegularSettings
from wfopt_mdao.plant.settings import OptimizeSettings, SearchBudget

X, Y = np.mgrid[:3, :2].reshape(2, -1) * 400.0
STRONG = replace(TURBINE, power=3 * TURBINE.power, name="strong")
ROWS = Layout(X, Y, turbines=(TURBINE,) * 4 + (STRONG,) * 2)


@pytest.mark.parametrize(
    "settings",
    [
        OptimizeSettings(search=SearchBudget(8, 0)),
        OptimizeSettings(regular=RegularSettings(grids=10, polished=1, compare=False)),
    ],
    ids=["search", "regular"],
)
def test_unlike_turbines_take_the_best_of_all_orders(settings):
    pads = shapely.union_all([shapely.box(x, y, x + 0.02, y + 0.02) for x, y in zip(X, Y, strict=True)])
    wind = WindResource([270.0, 90.0], [9.0, 9.0], [0.7, 0.3])
    case = case_of(pads, wind=wind, layout=ROWS, optimize=settings)
    flow, yields = FarmFlow(case), []
    for strong in combinations(range(6), 2):
        order = [*np.setdiff1d(range(6), strong), *strong]
        yields.append(flow.energy(X[order], Y[order]).aep / 1e9)
    result = optimize(case)
    assert result.feasible and result.layout.turbines == ROWS.turbines
    assert result.aep_gwh == pytest.approx(max(yields), rel=1e-4)
    assert result.aep_gwh > 1.05 * result.initial_aep_gwh


def test_a_height_tells_turbines_apart_only_where_it_is_held():
    layout = Layout(X[:3], Y[:3], hub_heights=[70, 90, 70])
    free = OptimizeSettings(("position", "hub_height"), max_hub_height=100)
    assert kinds_of(case_of(layout=layout)).tolist() == [0, 1, 0]
    assert kinds_of(case_of(layout=layout, optimize=free)).tolist() == [0, 0, 0]
