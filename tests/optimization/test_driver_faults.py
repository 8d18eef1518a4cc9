"""An optimizer that a faulty model brings to a halt has not converged."""

import numpy as np
import openmdao.api as om
import pytest

from wfopt_mdao.optimization.drivers.base import NOT_FINITE
from wfopt_mdao.optimization.drivers.ipopt import IpoptDriver
from wfopt_mdao.optimization.drivers.mma import MmaDriver
from wfopt_mdao.optimization.drivers.slsqp import NO_DESCENT, SlsqpDriver

NEEDS = {SlsqpDriver: "scipy", IpoptDriver: "cyipopt", MmaDriver: "nlopt"}


class Faulty(om.ExplicitComponent):
    """f = |x - 3|² and g = sum(x). Beyond x[0] = `wall`, the quantity `broken` is multiplied by `factor`."""

    def initialize(self):
        for name, default in (("broken", ""), ("factor", np.nan), ("wall", 0.5)):
            self.options.declare(name, default)

    def setup(self):
        self.add_input("x", np.zeros(2))
        self.add_output("f")
        self.add_output("g")
        self.declare_partials("*", "x")

    def fault(self, name, x):
        return self.options["factor"] if name == self.options["broken"] and x[0] > self.options["wall"] else 1

    def compute(self, inputs, outputs):
        x = inputs["x"]
        outputs["f"], outputs["g"] = self.fault("f", x) * np.sum((x - 3) ** 2), self.fault("g", x) * x.sum()

    def compute_partials(self, inputs, partials):
        x = inputs["x"]
        partials["f", "x"], partials["g", "x"] = self.fault("df", x) * 2 * (x - 3), self.fault("dg", x)


def faulty(kind, lower=-9, most=4, **fault):
    pytest.importorskip(NEEDS[kind])
    problem = om.Problem(driver=kind(maxiter=10 if kind is IpoptDriver else 60), reports=False)
    problem.model.add_subsystem("part", Faulty(**fault), promotes=["*"])
    problem.model.add_design_var("x", lower=lower, upper=9)
    problem.model.add_objective("f")
    problem.model.add_constraint("g", upper=most)
    return problem.setup()


@pytest.mark.parametrize("kind", NEEDS)
@pytest.mark.parametrize("wall", [-1, 0.5])
@pytest.mark.parametrize(
    ("broken", "factor"), [("f", np.nan), ("f", np.inf), ("g", np.nan), ("df", np.nan), ("dg", np.nan)]
)
def test_numbers_that_are_not_finite_on_the_way_to_the_optimum_are_no_success(kind, wall, broken, factor):
    problem = faulty(kind, broken=broken, factor=factor, wall=wall)
    assert not problem.run_driver().success
    assert kind is IpoptDriver or problem.driver.message == NOT_FINITE


def test_a_step_that_overshoots_into_nan_is_shortened():
    problem = faulty(SlsqpDriver, most=20, broken="f", wall=3.5)  # the first step is to 6
    assert problem.run_driver().success
    assert problem["x"] == pytest.approx(3, abs=1e-3)


def test_a_failed_line_search_is_no_success():
    problem = faulty(SlsqpDriver, broken="df", factor=-1, wall=-np.inf)
    problem.driver.options["tol"] = 1e-3
    assert not problem.run_driver().success
    assert problem.driver.message == NO_DESCENT


@pytest.mark.filterwarnings("ignore:The following design variable")
@pytest.mark.parametrize("kind", NEEDS)
def test_crossed_limits_are_named(kind):
    with pytest.raises(ValueError, match="lower limit of 'x' is above"):
        faulty(kind, lower=10).run_driver()
