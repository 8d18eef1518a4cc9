"""How the wakes that reach a rotor merge into its speed (Dunn 2023, eq. 5.19 to 5.22)."""

from dataclasses import dataclass

import numpy as np

from wfopt_mdao.flow.formula.expression import Value


@dataclass(frozen=True)
class Superposition:
    """Each wake gives a term; the terms are summed; the total gives the speed."""

    rule: str
    from_rotor: bool = False  # a deficit is a fraction of its rotor's waked speed, not of the ambient one

    def term(self, loss: Value, ambient: Value) -> Value:
        """For a wake that alone would take `loss` m/s from a rotor whose ambient speed is given."""
        return loss**2 if self.rule == "rss" else loss

    def speed(self, total: Value, ambient: Value) -> Value:
        return np.maximum(ambient - (np.sqrt(total) if self.rule == "rss" else total), 0.0)


SUPERPOSITIONS = {
    "ambient-rss": Superposition("rss"),
    "ambient-linear": Superposition("linear"),
    "rotor-rss": Superposition("rss", from_rotor=True),
    "rotor-linear": Superposition("linear", from_rotor=True),
}
