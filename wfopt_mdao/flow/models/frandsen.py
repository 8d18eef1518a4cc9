"""The top-hat wake of Frandsen et al. (2006), Wind Energy 9, 39-53, which conserves momentum."""

from dataclasses import dataclass

from wfopt_mdao.flow.wake_model import Rotor, TopHatWake, expansion, momentum_deficit, tangent_line
from wfopt_mdao.formula.expression import Value
from wfopt_mdao.plant.validation import number


@dataclass(frozen=True)
class Frandsen(TopHatWake):
    name = "frandsen"

    alpha: float = 0.7  # the rate of growth
    exponent: float = 2.0  # the diameter grows as this root of distance; 3 is Schlichting's far wake
    ct_limit: float = 0.96  # in β

    def __post_init__(self) -> None:
        number("alpha", self.alpha, above=0)
        number("exponent", self.exponent, least=1, most=8)
        number("ct_limit", self.ct_limit, above=0, most=0.9999)

    def _spread(self, rotor: Rotor, x: Value) -> Value:
        return expansion(rotor.ct, self.ct_limit) ** (self.exponent / 2) + self.alpha / rotor.diameter * x

    def radius(self, rotor: Rotor, x: Value) -> Value:
        return rotor.diameter / 2 * self._spread(rotor, x) ** (1 / self.exponent)

    def depth(self, rotor: Rotor, area: Value) -> Value:
        return 0.5 * momentum_deficit(2 * rotor.ct * area)

    def reach(self, rotor: Rotor) -> tuple[Value, Value]:
        x = 15 * rotor.diameter
        radius = self.radius(rotor, x)
        slope = radius * self.alpha / (self.exponent * rotor.diameter * self._spread(rotor, x))
        return tangent_line(x, radius, slope)
