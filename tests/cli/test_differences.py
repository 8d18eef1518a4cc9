"""The derivative check passes right derivatives at awkward states, and finds each kind of wrong one."""

import numpy as np
import openmdao.api as om
import pytest

from tests.derivatives import component_problem
from wfopt_mdao.cli.differences import compare_partials, compare_totals

SCALES = {"m": 1.0}


class Table(om.ExplicitComponent):
    """A linear table with a knot at each whole number: the chords of x². `errors` scale fwd and rev."""

    def initialize(self):
        self.options.declare("errors", default=(1.0, 1.0))

    def setup(self):
        self.add_input("x", np.zeros(500), units="m")
        self.add_input("unused", 1.0)
        self.add_output("y", np.zeros(500))

    def compute(self, inputs, outputs):
        outputs["y"] = np.interp(inputs["x"], np.arange(12), np.arange(12) ** 2)

    def compute_jacvec_product(self, inputs, d_inputs, d_outputs, mode):
        slope = (2 * np.floor(inputs["x"]) + 1) * self.options["errors"][mode == "rev"]
        if "x" in d_inputs and mode == "fwd":
            d_outputs["y"] += slope * d_inputs["x"]
        elif "x" in d_inputs:
            d_inputs["x"] += slope * d_outputs["y"]


class Root(om.ImplicitComponent):
    def initialize(self):
        self.options.declare("factor", default=2.0)

    def setup(self):
        self.add_input("square", 9.0)
        self.add_output("root", 1.0)
        self.declare_partials("root", "square", val=-1.0)
        self.declare_partials("root", "root")

    def apply_nonlinear(self, inputs, outputs, residuals):
        residuals["root"] = outputs["root"] ** 2 - inputs["square"]

    def solve_nonlinear(self, inputs, outputs):
        outputs["root"] = np.sqrt(inputs["square"])

    def linearize(self, inputs, outputs, partials):
        partials["root", "root"] = self.options["factor"] * outputs["root"]


def table_comparisons(errors):
    x = np.random.default_rng(0).uniform(1, 10, 500)
    x[:200] = np.round(x[:200]) + np.repeat([0, 1e-9, -1e-9, 1e-5], 50)  # on the knots, and just beside them
    problem = component_problem(Table(errors=errors), mode="rev", x=x)
    partials = compare_partials(problem.model.component, SCALES)
    totals = compare_totals(problem, ["y"], ["x", "unused"], SCALES)
    np.testing.assert_array_equal(problem["x"], x)
    assert partials and totals
    return partials + totals


def test_kinks_raise_no_alarm_and_zero_blocks_are_not_counted():
    for comparison in table_comparisons((1, 1)):
        assert (comparison.of, comparison.wrt, comparison.passed) == ("y", "x", True)


def test_one_entry_wrong_by_a_thousandth_is_found():
    wrong = np.ones(500)
    wrong[300] = 1.001
    assert not any(comparison.passed for comparison in table_comparisons((wrong, wrong)))


@pytest.mark.parametrize("error", [1.001, 0.0, -1.0, np.nan])
def test_each_mode_is_judged_by_itself(error):
    for comparison in table_comparisons((error, 1)):
        assert not comparison.forward < 1e-4 and not comparison.passed
    for comparison in table_comparisons((1, error)):
        assert comparison.forward < 1e-8 and not comparison.passed


def test_a_forgotten_partial_is_found():
    assert not any(comparison.passed for comparison in table_comparisons((0, 0)))


@pytest.mark.parametrize(("factor", "right"), [(2.0, True), (2.01, False)])
def test_an_implicit_component_is_checked_in_its_state_too(factor, right):
    problem = component_problem(Root(factor=factor), mode="rev")
    verdicts = {each.wrt: each.passed for each in compare_partials(problem.model.component, SCALES)}
    assert verdicts == {"square": True, "root": right}
