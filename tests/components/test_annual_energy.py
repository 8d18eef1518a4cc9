import pytest

from tests.derivatives import component_problem
from tests.farms import random_case
from tests.terrains import on_hills
from wfopt_mdao import InputError
from wfopt_mdao.components.annual_energy import AnnualEnergy


def test_a_steady_megawatt_under_speedups_yields_8760_megawatt_hours():
    problem = component_problem(AnnualEnergy(case=on_hills(random_case(), climate=False)), power_farm=1e6)
    assert problem.get_val("AEP_farm", "MW*h") == pytest.approx(8760)


def test_a_grid_of_climates_is_refused():
    with pytest.raises(InputError, match="use LocalEnergy"):
        component_problem(AnnualEnergy(case=on_hills(random_case(), climate=True)))
