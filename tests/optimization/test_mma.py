"""The MMA driver, on a problem that has nothing to do with wind."""

import sys

import numpy as np
import openmdao.api as om
import pytest

from wfopt_mdao import InputError
from wfopt_mdao.optimization.drivers.base import STOPPED
from wfopt_mdao.optimization.drivers.mma import MmaDriver

LOADS = np.array([61.0, 37, 19, 7, 1])


def beam(limit=None, ref=20, **options):
    """The least sum of x with sum(LOADS / x³) at most 1."""
    pytest.importorskip("nlopt")
    part = om.ExecComp(["f = sum(x)", "g = sum(c / x**3)"], x=np.full(5, 5.0), c=LOADS, do_coloring=False)
    problem = om.Problem(driver=MmaDriver(**options), reports=False)
    problem.model.add_subsystem("part", part, promotes=["*"])
    problem.model.add_design_var("x", lower=1, upper=10, ref=2)
    problem.model.add_objective("f", ref=ref)
    problem.model.add_constraint("g", **(limit or {"lower": 0.1, "upper": 1}))
    return problem.setup()


def test_it_meets_the_optimum_of_lagrange_in_silence(capfd):
    problem = beam(tol=1e-5)
    assert problem.run_driver().success
    assert problem["x"] == pytest.approx(LOADS**0.25 * np.sum(LOADS**0.25) ** (1 / 3), rel=1e-3)
    assert capfd.readouterr() == ("", "")


def test_a_lower_limit_binds_too():
    problem = beam({"lower": 20}, ref=-20)
    problem["x"] = 1.2
    problem.run_driver()
    assert problem["g"] == pytest.approx(20, rel=1e-3)


def test_giving_up_a_stop_and_an_impossible_limit_are_no_success():
    assert not beam(maxiter=2).run_driver().success
    assert not beam({"upper": 0.01}).run_driver().success
    problem = beam(monitor=lambda: True)
    assert not problem.run_driver().success
    assert (problem.driver.message, problem.driver.iter_count) == (STOPPED, 1)


def test_equalities_are_refused():
    with pytest.raises(RuntimeError, match="equality"):
        beam({"equals": 1}).run_driver()


def test_without_the_library_the_extra_is_named(monkeypatch):
    monkeypatch.setitem(sys.modules, "nlopt", None)
    with pytest.raises(InputError, match=r"\[mma\]"):
        MmaDriver()
