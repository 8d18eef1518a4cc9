"""How the wakes that reach a rotor merge into its speed and its turbulence.

Each wake gives a term. The terms are summed, or the greatest is taken, and that total gives the state.
"""

from dataclasses import dataclass

import numpy as np

from wfopt_mdao.flow.formula.expression import TINY, Value

_LEAST_LEFT = 1e-9  # of the speed, behind one wake of a product


@dataclass(frozen=True)
class Superposition:
    """Of speed losses: Dunn 2023, eq. 5.19 to 5.22; the greatest; or the product of what each one leaves."""

    rule: str
    from_rotor: bool = False  # a deficit is a fraction of its rotor's waked speed, not of the ambient one

    def term(self, loss: Value, ambient: Value) -> Value:
        """For a wake that alone would take `loss` m/s from a rotor whose ambient speed is given."""
        if self.rule == "product":
            return -np.log(np.maximum(1 - loss / np.maximum(ambient, TINY), _LEAST_LEFT))
        return loss**2 if self.rule == "rss" else loss

    def state(self, total: Value, ambient: Value) -> Value:
        if self.rule == "product":
            return ambient * np.exp(-total)
        return np.maximum(ambient - (np.sqrt(total) if self.rule == "rss" else total), 0.0)


@dataclass(frozen=True)
class TurbulenceSum:
    """Of added intensities: `linear` adds all to the ambient one; `rss` and `max` add in squares."""

    rule: str

    def term(self, added: Value, ambient: Value) -> Value:
        return added if self.rule == "linear" else added**2

    def state(self, total: Value, ambient: Value) -> Value:
        return ambient + total if self.rule == "linear" else np.sqrt(ambient**2 + total)


SUPERPOSITIONS = {
    "ambient-rss": Superposition("rss"),
    "ambient-linear": Superposition("linear"),
    "rotor-rss": Superposition("rss", from_rotor=True),
    "rotor-linear": Superposition("linear", from_rotor=True),
    "max": Superposition("max"),
    "product": Superposition("product"),
}
TURBULENCE_SUMS = {rule: TurbulenceSum(rule) for rule in ("max", "rss", "linear")}
