"""The mean of the members of an ensemble."""

from typing import Any

import numpy as np
import openmdao.api as om


class WeightedMean(om.ExplicitComponent):
    """`mean` from `member_0`, `member_1` and so on."""

    def initialize(self) -> None:
        self.options.declare("weights", default=(1.0,), types=(list, tuple), desc="Of the members")
        self.options.declare("shape", default=(1,), types=tuple, desc="Of each variable")
        self.options.declare("units", default=None, desc="Of each variable")

    def setup(self) -> None:
        like, weights = {name: self.options[name] for name in ("shape", "units")}, self.options["weights"]
        self.add_output("mean", **like, desc="The members, weighted")
        each = np.arange(np.prod(like["shape"]))
        for index, weight in enumerate(weights):
            self.add_input(f"member_{index}", **like, desc="One member's value")
            self.declare_partials("mean", f"member_{index}", rows=each, cols=each, val=weight)
        self.set_check_partial_options("*", method="fd", step=1e6)  # it is linear

    def compute(self, inputs: Any, outputs: Any) -> None:
        outputs["mean"] = sum(
            w * inputs[f"member_{index}"] for index, w in enumerate(self.options["weights"])
        )
