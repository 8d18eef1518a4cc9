"""A constraint that holds some figures of the layout, which have slopes, below their limits."""

from abc import abstractmethod
from collections.abc import Sequence
from typing import Any

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.optimization.study.design import Design, Slopes
from wfopt_mdao.optimization.study.study import Study
from wfopt_mdao.optimization.study.terms import Constraint
from wfopt_mdao.plant.case import Case
from wfopt_mdao.siting.places import Reading


class UpperLimits(Constraint):
    """It has a row for each figure that has a limit. The summary gives all figures, under `key`."""

    key: str
    subject = "turbine"  # or `receptor`: what each figure is of
    digits = 2
    _last: tuple[object, Array] | None = None

    @abstractmethod
    def limits(self, case: Case) -> Array:
        """NaN where there is none."""

    @abstractmethod
    def read(self, case: Case, design: Design, smooth: bool) -> Reading:
        """The exact figures; or the `smooth` ones, with their slopes."""

    def values(self, study: Study, design: Design) -> Array:
        case = study.farm(design).case
        key = case, design.points.tobytes(), design.heights.tobytes()
        if (last := self._last) is None or last[0] != key:
            last = self._last = key, self.read(case, design, False).values
        return last[1]

    def limited(self, study: Study, design: Design) -> tuple[np.ndarray, Array]:
        """The indices of the figures that have a limit, and those limits."""
        limits = self.limits(study.farm(design).case)
        return (rows := np.flatnonzero(~np.isnan(limits))), limits[rows]

    def excess(self, study: Study, design: Design) -> Array:
        rows, limits = self.limited(study, design)
        return self.values(study, design)[rows] - limits if rows.size else limits

    def smooth(self, study: Study, design: Design, rows: np.ndarray) -> tuple[Array, Slopes]:
        chosen, limits = (each[rows] for each in self.limited(study, design))
        values, slopes = self.read(study.farm(design).case, design, True)
        assert slopes is not None
        return values[chosen] - limits, {"points": slopes[chosen, :, :2], "heights": slopes[chosen, :, 2]}

    def labels(self, study: Study, design: Design, names: Sequence[str]) -> Sequence[str]:
        if self.subject == "receptor" and study.case.receptors:
            names = study.case.receptors.names
        return [f"{self.subject} {names[row]}" for row in self.limited(study, design)[0]]

    def violations(self, study: Study, design: Design, names: Sequence[str]) -> list[str]:
        """The worst first."""
        excess = self.excess(study, design)
        labels = self.labels(study, design, names)
        limits = self.limited(study, design)[1]
        return [
            f"{self.name}: {labels[row]} has "
            f"{f'{limits[row] + excess[row]:.{self.digits}f} {self.unit}'.strip()}, "
            f"over its limit of {limits[row]:g}"
            for row in np.argsort(-excess).tolist()
            if excess[row] > self.tolerance
        ]

    def figures(self, study: Study, design: Design) -> dict[str, Any]:
        return {self.key: self.values(study, design).tolist()}
