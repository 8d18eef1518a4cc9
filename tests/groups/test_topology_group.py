import numpy as np
import pytest

from tests.derivatives import assert_partials, assert_totals, component_problem
from tests.farms import farm_case
from wfopt_mdao import InputError, WakeSettings
from wfopt_mdao.components.density_constraint import DensityConstraint
from wfopt_mdao.components.ramp_interpolation import RampInterpolation
from wfopt_mdao.flow.candidates.model import CandidateFlow
from wfopt_mdao.groups.topology import TopologyGroup


@pytest.mark.parametrize("rule", ["ambient-rss", "ambient-linear", "max"])
def test_derivatives_at_a_random_state(rule):
    rng = np.random.default_rng(1)
    case = farm_case([0], [0], np.arange(5.0, 360, 30)[:, None], [7, 10], WakeSettings(superposition=rule))
    group = TopologyGroup(
        flow=CandidateFlow(case, rng.uniform(0, 1200, (9, 2))), pairs=[[0, 1], [1, 5], [7, 2]]
    )
    problem = component_problem(group, densities=rng.uniform(0.3, 0.6, 9), ramp_penalty=1.7)
    assert assert_partials(problem, 1e-5) == 6
    assert_totals(problem, ["AEP_farm"], ["densities", "ramp_penalty"], 1e-5)


def test_ramp_keeps_the_ends_and_lowers_the_middle():
    problem = component_problem(RampInterpolation(n_candidates=3), densities=[0, 0.5, 1], ramp_penalty=3)
    assert problem["density_weights"] == pytest.approx([0, 0.2, 1])


def test_the_aggregate_admits_the_tightest_legal_layout_and_no_broken_one():
    def outputs(densities):
        chain = DensityConstraint(n_candidates=4, pairs=[[0, 1], [1, 2], [2, 3]])
        return component_problem(chain, densities=densities)

    legal, broken = outputs([1, 0, 1, 0]), outputs([1, 1, 0, 0])
    assert (legal["turbine_count"], legal["pair_densities_ks"]) == pytest.approx((2, 1))
    assert broken["pair_densities"].tolist() == [2, 1, 0]
    assert broken["pair_densities_ks"] > 1.9


@pytest.mark.parametrize("pairs", [[[0, 0]], [[0, 4]], [[0.0, 1.0]], [0, 1]])
def test_wrong_pairs_are_refused(pairs):
    with pytest.raises(InputError, match="two different candidates"):
        component_problem(DensityConstraint(n_candidates=4, pairs=pairs))
