import numpy as np
import pytest

from tests.derivatives import assert_partials, component_problem
from tests.farms import random_case
from wfopt_mdao import WakeSettings
from wfopt_mdao.components.wake_superposition import WakeSuperposition
from wfopt_mdao.flow.effects.superposition import SUPERPOSITIONS


@pytest.mark.parametrize("rule", SUPERPOSITIONS)
def test_partials(rule):
    component = WakeSuperposition(case=random_case(WakeSettings(superposition=rule)))
    deficits = np.random.default_rng(0).uniform(0.1, 1, (5, 5, 6))
    assert assert_partials(component_problem(component, wake_deficits=deficits)) == 2
