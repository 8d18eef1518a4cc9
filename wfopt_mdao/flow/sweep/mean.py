"""The weighted mean of several sweeps."""

from collections.abc import Mapping, Sequence
from typing import Any

from wfopt_mdao.arrays import Array
from wfopt_mdao.flow.sweep.job import Indices
from wfopt_mdao.formula.expression import Value


class MeanSweep:
    """It is run as a `Sweep` is, for power, energy and their derivatives. It cannot be given states."""

    def __init__(self, members: Sequence[tuple[float, Any]]) -> None:
        self._members = members

    def select(self, columns: Indices) -> "MeanSweep":
        return MeanSweep([(weight, sweep.select(columns)) for weight, sweep in self._members])

    def run(self, given: Mapping[str, Value], **asked: Any) -> dict[str, Array]:
        mean: dict[str, Array] = {}
        for weight, sweep in self._members:
            for name, part in sweep.run(given, **asked).items():
                mean[name] = mean.get(name, 0.0) + weight * part
        return mean
