"""How the wakes that reach a rotor merge into its speed and its turbulence. Every flow merges by these.

Each wake gives a term. The terms are joined into a total, and that total gives the state.
"""

from dataclasses import dataclass

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.formula.expression import TINY, Value

_LEAST_LEFT = 1e-9  # of the speed, behind one wake of a product


@dataclass(frozen=True)
class Merging:
    takes_greatest: bool = False  # else the terms are summed
    power: int = 1  # of an effect in its term

    def join(self, total: Value, term: Value) -> Value:
        return np.maximum(term, total) if self.takes_greatest else total + term

    def counted(self, term: Value, is_greatest: Value) -> Value:
        """A term, or anything in proportion to it, as far as it acts on the total."""
        return np.where(is_greatest, term, 0.0) if self.takes_greatest else term

    def gather(self, terms: Array, axis: int) -> Array:
        return (np.max if self.takes_greatest else np.sum)(terms, axis=axis, keepdims=True)

    def term(self, effect: Value, ambient: Value) -> Value:
        """For a wake that alone would have this effect on a rotor whose ambient state is given."""
        return effect**self.power

    def state(self, total: Value, ambient: Value) -> Value:
        return total


@dataclass(frozen=True)
class Superposition(Merging):
    """Of speed losses: Dunn 2023, eq. 5.19 to 5.22, or the greatest."""

    from_rotor: bool = False  # a deficit is a fraction of its rotor's waked speed, not of the ambient one
    at_target = False  # that ambient speed is always the target's
    deepest = 1.0  # the total of deficits at which next to no speed is left

    def depth(self, total: Value) -> Value:
        """The one deficit whose term is this total."""
        return np.sqrt(total) if self.power == 2 else total

    def state(self, total: Value, ambient: Value) -> Value:
        return np.maximum(ambient - self.depth(total), 0.0)

    def left(self, depth: Array, strength: Array) -> Array:
        """The share of the speed behind wakes of this depth, were each so many times as strong."""
        return 1 - strength * depth


class Product(Superposition):
    """Each wake leaves a share of what the others leave."""

    at_target, deepest = True, 3.0

    def term(self, effect: Value, ambient: Value) -> Value:
        return -np.log(np.maximum(1 - effect / np.maximum(ambient, TINY), _LEAST_LEFT))

    def depth(self, total: Value) -> Value:
        return 1 - np.exp(-total)

    def state(self, total: Value, ambient: Value) -> Value:
        return ambient * np.exp(-total)

    def left(self, depth: Array, strength: Array) -> Array:
        return (1 - depth) ** strength


class TurbulenceSum(Merging):
    """Of added intensities, which join the ambient one in the same power."""

    def state(self, total: Value, ambient: Value) -> Value:
        return (ambient**self.power + total) ** (1 / self.power)


SUPERPOSITIONS = {
    "ambient-rss": Superposition(power=2),
    "ambient-linear": Superposition(),
    "rotor-rss": Superposition(power=2, from_rotor=True),
    "rotor-linear": Superposition(from_rotor=True),
    "max": Superposition(takes_greatest=True),
    "product": Product(),
}
TURBULENCE_SUMS = {
    "max": TurbulenceSum(takes_greatest=True, power=2),
    "rss": TurbulenceSum(power=2),
    "linear": TurbulenceSum(),
}
