import numpy as np
import pytest

from tests.derivatives import assert_partials, component_problem
from wfopt_mdao.components.collection_grid import CollectionGrid
from wfopt_mdao.components.substation_clearance import SubstationClearance
from wfopt_mdao.economics.cables import route
from wfopt_mdao.plant.cables import CATALOGUE, Collection
from wfopt_mdao.plant.site import Disc

ROW = np.arange(1, 8)[:, None] * [700.0, 0]
POINTS = np.vstack([ROW, [[0, 3000], [-4000, 4000]]])
COLLECTION = Collection([[0, 0], [-5000, 5000]], catalogue=CATALOGUE[:3], zones=[Disc(0, 1500, 400)])


def positions(points, substations):
    return dict(
        zip(
            ["x_turbines", "y_turbines", "x_substations", "y_substations"],
            [*points.T, *substations.T],
            strict=True,
        )
    )


def test_partials_with_corners_round_zones_and_turbines():
    network, rng = route(POINTS, None, 10e6, COLLECTION), np.random.default_rng(0)
    assert network.corner_anchors.min() == -1 < network.corner_anchors.max()
    moved = (each + rng.normal(0, 50, each.shape) for each in (POINTS, COLLECTION.substations))
    problem = component_problem(CollectionGrid(network=network), **positions(*moved), loss_factor=0.8)
    assert assert_partials(problem, step=1e-2) == 13


def test_the_network_is_replaced_without_another_setup():
    first, second = (route(points, None, 10e6, COLLECTION) for points in (POINTS, POINTS[::-1] * 1.1))
    problem = component_problem(CollectionGrid(network=first))
    assert problem.get_val("total_length_cables", units="km") == pytest.approx(first.length / 1e3)
    problem.model.component.options["network"] = second
    for name, values in positions(second.points, second.substations).items():
        problem.set_val(name, values)
    assert_partials(problem, step=1e-2)
    assert problem["cable_cost"] == pytest.approx(second.cost)
    assert problem["cable_loss"] == pytest.approx(second.rated_loss / 90e6)


def test_substation_clearance():
    inputs = positions(np.array([[300.0, 400], [0, 490]]), np.array([[0.0, 0], [300, 1000]]))
    problem = component_problem(SubstationClearance(n_turbines=2, n_substations=2), **inputs)
    assert problem["substation_spacing"] == pytest.approx([500, 490, 600, np.hypot(300, 510)])
    assert 10 < problem["clearance_ks"] < 10 + np.log(4) / 0.1
    rng = np.random.default_rng(0)
    inputs = positions(rng.uniform(0, 900, (5, 2)), rng.uniform(0, 900, (2, 2)))
    problem = component_problem(SubstationClearance(n_turbines=5, n_substations=2, rho=0.01), **inputs)
    assert assert_partials(problem, step=1e-3) == 8
