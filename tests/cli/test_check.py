import numpy as np
import pytest

from wfopt_mdao import load_case
from wfopt_mdao.cli import check
from wfopt_mdao.components.spacing_constraint import SpacingConstraint

COMPONENTS = {"WakeDeficit", "WakeSuperposition", "FlowSolve", "TurbinePower", "AnnualEnergy", "FusedEnergy"}
CONSTRAINTS = {"SpacingConstraint", "BoundaryConstraint"}
TOTALS = {"totals, implicit", "totals, coupled", "totals, fused"}


def subjects(answer, verdict):
    return {line.split("  ")[0] for line in answer.out.splitlines() if line.endswith(verdict)}


@pytest.mark.parametrize("name", ["iea37-16", "horns-rev-1"])  # symmetric, with speeds on the tables' knots
def test_everything_is_compared_and_agrees(wfopt, tmp_path, name):
    answer = wfopt(f"check {name}")
    assert answer.status == 0, answer.out
    assert subjects(answer, "ok") >= COMPONENTS | CONSTRAINTS | TOTALS
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(("count", "sample"), [(1, "1 of 1 turbine and"), (5000, "16 of 5,000 turbines and")])
def test_any_count_is_checked_on_a_stated_sample(wfopt, write_case, count, sample):
    write_case(layout=f"{{count: {count}}}", site=None)
    answer = wfopt("check case.yaml")
    assert answer.status == 0, answer.out
    assert sample in answer.out


def test_a_wrong_partial_fails_and_is_named(wfopt, write_case, monkeypatch):
    right = SpacingConstraint.compute_partials

    def wrong(self, inputs, partials):
        right(self, inputs, partials)
        partials["turbine_spacing", "x_turbines"] *= 1.001

    monkeypatch.setattr(SpacingConstraint, "compute_partials", wrong)
    write_case()
    answer = wfopt("check case.yaml")
    (failure,) = [line.split() for line in answer.out.splitlines() if "FAILED" in line]
    assert answer.status == 1
    assert failure[:3] == ["SpacingConstraint", "turbine_spacing", "x_turbines"]


def test_only_the_nearest_of_many_fixed_turbines_are_kept():
    case = load_case("offshore-cluster")
    sample = check._sample(case)
    fleet = sample.fleet
    kept, given = (
        np.hypot(each.x[count:] - sample.layout.x.mean(), each.y[count:] - sample.layout.y.mean())
        for each, count in ((fleet, sample.count), (case.fleet, case.count))
    )
    assert sorted(kept) == sorted(given)[:16]
