"""Precomputed wakes against the sweep, which shares no loop with them."""

from dataclasses import replace

import numpy as np
import pytest

from tests.farms import TURBINE, farm_case
from wfopt_mdao import InputError, Layout, Losses, WakeSettings, load_case
from wfopt_mdao.flow.candidates import model
from wfopt_mdao.flow.candidates.model import CandidateFlow, case_with
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.flow.wake_model import WakeModel

POINTS = (500_000, 6_000_000) + 450.0 * np.mgrid[:5, :4].reshape(2, -1).T
POINTS += np.random.default_rng(0).uniform(-60, 60, POINTS.shape)
CHOSEN = np.arange(20) % 3 > 0
STEADY = replace(TURBINE, ct=np.full(8, 0.75))  # frozen thrust then loses nothing


def case_of(wake=None, turbine=STEADY):
    directions = np.arange(3.0, 360, 10)[:, None] ** 1.1 % 360  # uneven, so a mirrored rose would show
    return farm_case([0], [0], directions, [7.3, 9.6], wake, turbine, height=60, shear=0.12)


def losses(case):
    """To wakes: by the precomputed ones, and by the sweep."""
    flow = CandidateFlow(case, POINTS)
    free = flow.free_aep[CHOSEN].sum()
    exact = FarmFlow(case_with(case, POINTS[CHOSEN])).energy(*POINTS[CHOSEN].T).aep
    assert exact < 0.99 * free
    return free - flow.energy(CHOSEN)[0], free - exact


@pytest.mark.parametrize("name", sorted(WakeModel.known))
def test_every_model_gives_its_own_wake_loss(name):
    found, exact = losses(case_of(WakeSettings(name, turbulence="none")))
    assert found == pytest.approx(exact, rel=0.01)


@pytest.mark.parametrize(("rule", "error"), [("ambient-linear", 0.01), ("product", 0.01), ("max", 0.01)])
def test_each_way_to_merge(rule, error):
    found, exact = losses(case_of(WakeSettings(superposition=rule)))
    assert found == pytest.approx(exact, rel=error)


def test_thrust_that_varies_with_speed():
    found, exact = losses(case_of(turbine=TURBINE))
    assert found == pytest.approx(exact, rel=0.05)


def test_fixed_turbines_of_another_size_and_other_losses():
    large = replace(STEADY, diameter=180, hub_height=130)
    farm = Layout([499_300, 499_350], [6_000_200, 6_000_900], turbines=(large, STEADY))
    alone = replace(case_of(), losses=Losses(availability=0.1))
    found, exact = losses(replace(alone, fixed={"West": farm}))
    assert exact > 1.05 * losses(alone)[1]
    assert found == pytest.approx(exact, rel=0.01)


def test_too_many_pairs_to_keep(monkeypatch):
    monkeypatch.setattr(model, "MOST_KEPT", 10)
    assert not CandidateFlow(case_of(), POINTS).wakes.kinds.size
    found, exact = losses(case_of())
    assert found == pytest.approx(exact, rel=0.02)


def test_pollinis_equations_by_hand():
    """Eq. 3 to 8 for half a turbine 600 m upwind of a quarter of one."""
    case = load_case("pollini-124")
    case = replace(case, wind=farm_case([0], [0], 270.0, 9.8).wind)
    sigma = 0.0324555 * 600 + 130 / np.sqrt(8)
    deficit = 1 - np.sqrt(1 - (8 / 9) / (8 * sigma**2 / 130**2))
    waked = ((9.8 * (1 - np.sqrt(0.5 * deficit**2)) - 4) / 5.8) ** 3
    aep = CandidateFlow(case, [[0, 0], [600, 0]]).energy([0.5, 0.25])[0]
    assert aep == pytest.approx(8760 * 3.37e6 * (0.5 + 0.25 * waked), rel=1e-5)


def test_calm_one_candidate_and_no_turbines_are_finite():
    flow = CandidateFlow(farm_case([0], [0], 270.0, 0.0), POINTS[:1])
    assert flow.energy([1.0]) == (0, [0])
    flow = CandidateFlow(case_of(), POINTS)
    assert flow.energy(0.0)[1] == pytest.approx(flow.free_aep)
    with pytest.raises(InputError, match="shape"):
        CandidateFlow(case_of(), [1, 2, 3])
