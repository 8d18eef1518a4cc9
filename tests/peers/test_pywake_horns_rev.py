"""Horns Rev 1 against the values that store_pywake_horns_rev.py took from PyWake."""

import json
from pathlib import Path

import numpy as np
import pytest

import wfopt_mdao
from wfopt_mdao.flow.farm import FarmFlow

PYWAKE = json.loads(Path(__file__).with_name("pywake_horns_rev.json").read_text())


@pytest.fixture(scope="module")
def case():
    case = wfopt_mdao.load_case("horns-rev-1")
    np.testing.assert_array_equal([case.layout.x, case.layout.y], [PYWAKE["x"], PYWAKE["y"]])
    return case


def test_stored_values_are_those_of_the_reference_settings():
    assert f"{1000 * PYWAKE['aep_gwh']:,.3f}" == "682,078.131"


def test_each_turbine_yields_what_pywake_gives(case):
    energy = FarmFlow(case).energy(case.layout.x, case.layout.y)
    np.testing.assert_allclose(energy.turbine_aep / 1e9, PYWAKE["turbine_aep_gwh"], rtol=1e-10)


@pytest.mark.parametrize("flow", ["implicit", "fused"])
def test_gradient_equals_pywakes(case, flow):
    problem = wfopt_mdao.build_problem(case, flow=flow, setup=False)
    problem.setup(mode="rev")
    problem.run_model()
    gradient = problem.compute_totals("AEP_farm", ["x_turbines", "y_turbines"], return_format="array")
    expected = np.concatenate([PYWAKE["d_aep_dx_gwh_per_m"], PYWAKE["d_aep_dy_gwh_per_m"]])

    assert problem.get_val("AEP_farm", units="GW*h").item() == pytest.approx(PYWAKE["aep_gwh"], rel=1e-10)
    np.testing.assert_allclose(gradient[0] / 1e9, expected, rtol=0, atol=1e-8 * np.abs(expected).max())
