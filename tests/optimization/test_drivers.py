"""The drivers, on problems that have nothing to do with wind."""

import signal
import sys
from types import SimpleNamespace

import numpy as np
import openmdao.api as om
import pytest

from wfopt_mdao.optimization.drivers import choice
from wfopt_mdao.optimization.drivers.base import STOPPED
from wfopt_mdao.optimization.drivers.choice import choose_optimizer, make_driver
from wfopt_mdao.optimization.drivers.ipopt import IpoptDriver
from wfopt_mdao.plant.validation import InputError

# Hock and Schittkowski 1981, problem 71
HS71_POINT = [1.0, 4.7429994, 3.8211503, 1.3794082]
HS71_VALUE = 17.0140173


@pytest.fixture(params=["slsqp", "cyipopt", "pyoptsparse"])
def driver(request, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    if request.param == "slsqp":
        return make_driver("SLSQP", tol=1e-9)
    pytest.importorskip("cyipopt")
    if request.param == "cyipopt":
        return IpoptDriver(tol=1e-9)
    pytest.importorskip("pyoptsparse")
    made = make_driver("Ipopt", tol=1e-9)
    assert isinstance(made, om.pyOptSparseDriver)
    return made


def problem_of(driver, component):
    problem = om.Problem(driver=driver, reports=False)
    problem.model.add_subsystem("part", component, promotes=["*"])
    return problem


def hs71(driver, radius2=40.0):
    equations = ["f = -x[0]*x[3]*(x[0]+x[1]+x[2]) - x[2]", "g = prod(x)", "h = sum(x**2)"]
    problem = problem_of(driver, om.ExecComp(equations, x=np.array([1.0, 5, 5, 1]), do_coloring=False))
    problem.model.add_design_var("x", lower=1, upper=5, ref0=2, ref=6)
    problem.model.add_objective("f", scaler=-0.1)  # maximize
    problem.model.add_constraint("g", lower=25, upper=1000, ref=25)
    problem.model.add_constraint("h", equals=radius2, adder=-3, scaler=0.2)
    return problem.setup()


def test_scaled_problem_reaches_its_published_optimum_in_silence(driver, capfd, tmp_path):
    problem = hs71(driver)
    assert problem.run_driver().success
    assert problem["x"] == pytest.approx(HS71_POINT, abs=1e-4)
    assert -problem["f"][0] == pytest.approx(HS71_VALUE, abs=1e-5)
    assert capfd.readouterr() == ("", "")
    assert not list(tmp_path.iterdir())


def test_giving_up_is_not_success(driver, capfd):
    driver.options["maxiter"] = 1
    assert not hs71(driver).run_driver().success
    assert "iteration" in driver.message.lower()
    assert capfd.readouterr().out == ""


def test_impossible_problem_is_not_success(driver):
    assert not hs71(driver, radius2=200.0).run_driver().success  # at most 100 within the bounds


def test_monitor_stops_a_run_and_the_next_one_converges(driver):
    seen = []
    problem = hs71(driver)
    driver.options["monitor"] = lambda: seen.append(1) or len(seen) >= 2
    assert not problem.run_driver().success
    assert driver.message == STOPPED
    assert len(seen) <= 4
    driver.options["monitor"] = None
    assert problem.run_driver().success


def bowl(driver, **variable):
    equations = ["f = sum((x - 3)**2)", "total = x[0] + x[1] + 1"]
    problem = problem_of(driver, om.ExecComp(equations, x=np.ones(4), do_coloring=False))
    square = om.ExecComp("square = x**2", x=np.ones(4), square=np.ones(4), has_diag_partials=True)
    problem.model.add_subsystem("square", square, promotes=["*"])
    problem.model.add_design_var("x", **variable)
    problem.model.add_objective("f")
    return problem


def test_variable_fixed_by_equal_bounds_leaves_the_rest_free(driver):
    problem = bowl(driver, lower=np.array([1.0, 0, 0, 0]), upper=np.array([1.0, 9, 9, 2])).setup()
    assert problem.run_driver().success
    assert problem["x"] == pytest.approx([1, 3, 3, 2], abs=1e-4)


@pytest.mark.filterwarnings("ignore:Inefficient choice")
def test_coloring_with_a_linear_constraint(driver):
    problem = bowl(driver)
    problem.model.add_constraint("total", upper=3, linear=True)
    problem.model.add_constraint("square", upper=4)
    driver.declare_coloring(show_summary=False)
    assert problem.setup(mode="rev").run_driver().success
    assert problem["x"] == pytest.approx([1, 1, 2, 2], abs=1e-4)
    if isinstance(driver, IpoptDriver):
        assert driver._sparsity(5, 4).sum() == 4 + 2


def test_negative_scale_keeps_a_constraint_on_its_side(driver):
    problem = bowl(driver)
    problem.model.add_constraint("square", upper=4, scaler=-2)
    if isinstance(driver, om.pyOptSparseDriver):
        with pytest.raises(ValueError, match="'square' has limits, so its scale must be positive"):
            problem.setup().run_driver()
        return
    assert problem.setup().run_driver().success
    assert problem["x"] == pytest.approx(2, abs=1e-4)


class Fragile(om.ExplicitComponent):
    """(x - 3)^4, which raises beyond x = 0.5."""

    def initialize(self):
        self.options.declare("error")

    def setup(self):
        self.add_input("x", 0.0)
        self.add_output("f")
        self.declare_partials("f", "x")

    def compute(self, inputs, outputs):
        if inputs["x"] > 0.5:
            raise self.options["error"]("broken")
        outputs["f"] = (inputs["x"] - 3) ** 4

    def compute_partials(self, inputs, partials):
        partials["f", "x"] = 4 * (inputs["x"] - 3) ** 3


@pytest.mark.filterwarnings("ignore:invalid value encountered in cast")
@pytest.mark.parametrize("error", [ZeroDivisionError, KeyboardInterrupt])
def test_error_in_the_model_reaches_the_caller(driver, error):
    handler = signal.getsignal(signal.SIGINT)
    problem = problem_of(driver, Fragile(error=error))
    problem.model.add_design_var("x")
    problem.model.add_objective("f")
    with pytest.raises(error):
        problem.setup().run_driver()
    assert signal.getsignal(signal.SIGINT) is handler


def test_the_end_is_within_the_bounds(driver):
    problem = bowl(driver, upper=2).setup()
    assert problem.run_driver().success
    assert 2 - 1e-6 < problem["x"].min() <= problem["x"].max() <= 2


def test_ipopt_that_settles_for_less_than_its_tolerance_has_not_converged(driver):
    if driver._get_name() == "SLSQP":
        pytest.skip("only IPOPT has an acceptable level")
    driver.opt_settings |= {"acceptable_tol": 0.1, "acceptable_iter": 1}
    assert not hs71(driver).run_driver().success
    assert "acceptable" in driver.message.lower()


def test_missing_optimizers_say_how_to_get_them(monkeypatch):
    monkeypatch.setitem(sys.modules, "cyipopt", None)
    monkeypatch.setitem(sys.modules, "pyoptsparse", None)
    with pytest.raises(InputError, match=r'pip install "\.\[ipopt\]"'):
        make_driver("ipopt")
    with pytest.raises(InputError, match="licence"):
        make_driver("SNOPT")
    with pytest.raises(InputError, match="did you mean 'slsqp'"):
        make_driver("slsq")
    assert choose_optimizer("auto", 1000) == "slsqp"


def test_pyoptsparse_without_snopt_says_so():
    pytest.importorskip("pyoptsparse")
    if not isinstance(sys.modules["pyoptsparse.pySNOPT.pySNOPT"].snopt, Exception):
        pytest.skip("SNOPT is installed")
    with pytest.raises(InputError, match="licence"):
        make_driver("snopt")


def test_an_old_pyoptsparse_without_snopt_says_so_too(monkeypatch):
    def snopt():
        raise Exception("There was an error importing the compiled snopt module")

    monkeypatch.setitem(sys.modules, "pyoptsparse", SimpleNamespace(SNOPT=snopt))
    with pytest.raises(InputError, match="licence"):
        make_driver("snopt")


def test_auto_goes_by_size(monkeypatch):
    monkeypatch.setattr(choice, "is_installed", lambda name: True)
    assert [choose_optimizer("Auto", count) for count in (16, 500)] == ["slsqp", "ipopt"]
