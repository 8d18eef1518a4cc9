"""The shared derivative checks must be able to fail."""

import openmdao.api as om
import pytest

from tests.derivatives import assert_partials, assert_totals, component_problem


class Line(om.ExplicitComponent):
    """y = slope * x, matrix-free, with whatever derivatives it is told to claim."""

    def __init__(self, slope, forward, reverse):
        super().__init__()
        self.slope, self.forward, self.reverse = slope, forward, reverse

    def setup(self):
        self.add_input("x", 1.0)
        self.add_output("y")

    def compute(self, inputs, outputs):
        outputs["y"] = self.slope * inputs["x"]

    def compute_jacvec_product(self, inputs, d_inputs, d_outputs, mode):
        if mode == "fwd":
            d_outputs["y"] += self.forward * d_inputs["x"]
        else:
            d_inputs["x"] += self.reverse * d_outputs["y"]


def test_right_derivatives_pass():
    problem = component_problem(Line(2e9, 2e9, 2e9))
    assert assert_partials(problem) == assert_totals(problem, "y", "x") == 1


@pytest.mark.parametrize(
    ("claims", "mode", "cause"),
    [
        ((1e-12, 2e-12, 1e-12), "fwd", "errs"),
        ((1, 1, 1.001), "rev", "errs"),
        ((1, float("nan"), 1), "fwd", "errs"),
        ((0, 0, 0), "fwd", "nothing but zeros"),
    ],
)
def test_wrong_or_empty_derivatives_fail(claims, mode, cause):
    problem = component_problem(Line(*claims), mode)
    with pytest.raises(AssertionError, match=cause):
        assert_partials(problem)
    with pytest.raises(AssertionError, match=cause):
        assert_totals(problem, "y", "x")


def test_an_undeclared_partial_fails():
    class Forgetful(om.ExplicitComponent):
        def setup(self):
            self.add_input("a")
            self.add_input("b")
            self.add_output("y")
            self.declare_partials("y", "a", val=1.0)

        def compute(self, inputs, outputs):
            outputs["y"] = inputs["a"] + inputs["b"]

    with pytest.raises(AssertionError, match="d y / d b"):
        assert_partials(component_problem(Forgetful()))
