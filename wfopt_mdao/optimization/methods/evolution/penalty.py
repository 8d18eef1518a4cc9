"""Cirillo's static, dynamic and adaptive penalties (ch. 5.4.2)."""

from dataclasses import dataclass

from wfopt_mdao.arrays import Array

_COST = 10.0  # c€/kWh: the size of the objective for which the thesis chose its constants
_RATES, _POWER = {"dynamic": 1e-4, "adaptive": 1e-5}, 1.1
_STEP, _FEW_LEGAL = 50.0, 0.2


@dataclass
class Penalty:
    """Makes a fitness, of which less is better, from a score, of which more is."""

    handling: str  # any but "dynamic" and "adaptive" is static, since even a repair can fail
    reference: float  # a typical score
    factor: float = 1.0  # the adaptive λ

    def weight(self, generation: int) -> float:
        """For each metre of violation (eqs. 5.3 to 5.6). Generations count from 1."""
        if self.handling not in _RATES:
            return 1.0
        return self.factor * (_RATES[self.handling] * generation) ** _POWER

    def fitness(self, score: Array, broken: Array, generation: int) -> Array:
        cost = _COST * (1 - (score - self.reference) / (abs(self.reference) or 1.0))
        return cost + self.weight(generation) * broken

    def adapt(self, legal_share: float) -> None:
        if self.handling == "adaptive":
            self.factor = self.factor + _STEP if legal_share < _FEW_LEGAL else max(self.factor - _STEP, 1.0)
