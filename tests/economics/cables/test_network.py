from dataclasses import replace

import numpy as np
import pytest

from wfopt_mdao.economics.cables import loss_factor, network_faults, route
from wfopt_mdao.plant.cables import CableType, Collection
from wfopt_mdao.plant.validation import InputError

TYPES = [CableType(100, 100, 200), CableType(200, 180, 300, resistance=0.1)]
STRING = [[0, 1000], [0, 3000]]


def test_length_cost_and_loss_by_hand():
    network = route(STRING, None, 10e6, Collection([0, 0], catalogue=TYPES, laying_cost=50))
    assert (network.types.tolist(), network.length, network.cost) == ([1, 0], 3000, 1000 * 350 + 2000 * 250)
    # 3 I² R = (P / U)² R, with 0.1 Ω in the feeder and 2000 * 0.022 / 100 Ω in the link.
    loss = (20e6 / 66e3) ** 2 * 0.1 + (10e6 / 66e3) ** 2 * 0.44
    assert network.rated_loss == pytest.approx(loss)
    assert network.energy_loss(0.5) == pytest.approx(0.5 * loss / 20e6)


def test_the_loss_factor_weighs_the_square_of_the_power():
    assert loss_factor([0, 10, 20], [0.2, 0.4, 0.4], 20) == pytest.approx((0.1 + 0.4) / (0.2 + 0.4))
    assert loss_factor([0], [1], 20) == 0


def test_faults_of_a_moved_network_are_found():
    points = np.array([*STRING, [1000, 0], [3000, 0]])
    network = route(points, None, 10e6, Collection([0, 0], catalogue=TYPES))
    assert network_faults(network) == []
    assert network_faults(network.moved(points[[0, 3, 2, 1]]), "ABCD")[0].startswith(
        "the cables from turbine"
    )
    assert network_faults(replace(network, types=0 * network.types))[0].endswith("turbine 1 is overloaded")
    with pytest.raises(InputError, match="needs positions of shapes"):
        network.moved(points[:3])
