"""What a component does when OpenMDAO asks it for a complex step."""

import math
from typing import Any

from wfopt_mdao.components.shared.kept_options import KeptOptions
from wfopt_mdao.openmdao_private import RunHook
from wfopt_mdao.plant.validation import InputError

STEP = 2.0**-10  # m, for the positions in a geometric constraint


def exact_step(step: float) -> float:
    return 2.0 ** round(math.log2(step))


class RealValued(KeptOptions, RunHook):
    """A mix-in for a component whose code takes only real numbers.

    NumPy drops an imaginary part with no more than a warning, and a complex step then finds a slope of zero.
    So `check_partials` is told to use central differences, and any other complex step is refused.
    """

    set_check_partial_options: Any
    under_complex_step: bool

    def setup_partials(self) -> None:
        self.set_check_partial_options("*", method="fd", form="central")

    def _before_run(self) -> None:
        if self.under_complex_step:
            raise InputError(f"{type(self).__name__} takes no complex step; use method='fd', form='central'")
