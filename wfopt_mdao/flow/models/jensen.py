"""The top-hat wake of Jensen (1983), as Katic, Højstrup and Jensen (1986) wrote it."""

from dataclasses import dataclass

from wfopt_mdao.flow.wake_model import Rotor, TopHatWake, momentum_deficit
from wfopt_mdao.formula.expression import Value
from wfopt_mdao.plant.validation import InputError, number


@dataclass(frozen=True)
class Jensen(TopHatWake):
    name = "jensen"

    k: float | str = 0.05  # growth of the radius with distance, or `turbulence` to take it from that

    def __post_init__(self) -> None:
        if not isinstance(self.k, str):
            number("k", self.k, above=0, most=1)
        elif self.k != "turbulence":
            raise InputError(f"k must be a number or 'turbulence', not {self.k!r}")

    def growth(self, rotor: Rotor) -> Value:
        if self.k == "turbulence":
            return 0.4705 * rotor.turbulence + 0.004  # Cirillo 2018, eq. 3.2
        return self.k

    def radius(self, rotor: Rotor, x: Value) -> Value:
        return rotor.diameter / 2 + self.growth(rotor) * x

    def depth(self, rotor: Rotor, area: Value) -> Value:
        return momentum_deficit(rotor.ct) * area

    def reach(self, rotor: Rotor) -> tuple[Value, Value]:
        return rotor.diameter / 2, self.growth(rotor)
