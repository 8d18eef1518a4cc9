"""Any objective or constraint as an OpenMDAO component of a stage's problem."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import openmdao.api as om

from wfopt_mdao.groups.problem import POSITIONS, SUBSTATIONS
from wfopt_mdao.optimization.study import Design

OTHERS = "other_variables"
_INPUTS = {"points": POSITIONS, "substations": SUBSTATIONS, "heights": ("hub_heights",), "others": (OTHERS,)}


def design_in(values: Any, base: Design, fields: Iterable[str]) -> Design:
    """`base`, with these fields as a problem or a component's inputs hold them."""
    stacked = {each: np.column_stack([values[name] for name in _INPUTS[each]]) for each in fields}
    changed: dict[str, Any] = {
        each: found.reshape(getattr(base, each).shape) for each, found in stacked.items()
    }
    return replace(base, **changed)


class TermComponent(om.ExplicitComponent):
    """`function(design, wec)` gives the values and their slopes. `design` has all that is not an input."""

    def __init__(
        self, output: str, size: int, fields: Sequence[str], design: Design, function: Callable
    ) -> None:
        super().__init__()
        self.design, self._shape, self._fields, self._function = design, (output, size), fields, function

    def setup(self) -> None:
        for each in self._fields:
            for name in _INPUTS[each]:
                self.add_input(
                    name, np.zeros(len(getattr(self.design, each))), units=None if each == "others" else "m"
                )
        self.add_input("wec_factor", 1.0)
        self.add_output(self._shape[0], np.zeros(self._shape[1]))
        self.declare_partials("*", [name for each in self._fields for name in _INPUTS[each]])

    def compute(self, inputs: Any, outputs: Any) -> None:
        design = design_in(inputs, self.design, self._fields)
        outputs[self._shape[0]], self._slopes = self._function(design, inputs["wec_factor"].item())

    def compute_partials(self, inputs: Any, partials: Any) -> None:
        output, size = self._shape
        for each in self._slopes.keys() & self._fields:
            slopes = np.reshape(self._slopes[each], (size, -1, len(_INPUTS[each])))
            for axis, name in enumerate(_INPUTS[each]):
                partials[output, name] = slopes[..., axis]
