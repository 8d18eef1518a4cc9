"""Turbines keep their distance from each other, and from the fixed ones."""

from collections.abc import Sequence

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.geometry.spacing import pair_distances
from wfopt_mdao.optimization.study import Constraint, Design, Study
from wfopt_mdao.plant.case import Case


class Spacing(Constraint):
    """Its rows are only the pairs that are too close."""

    name, is_geometry = "Spacing", True

    @classmethod
    def of(cls, case: Case) -> Constraint:
        return cls()

    def excess(self, study: Study, design: Design) -> Array:
        return study.rules.crowded(design.points)[1]

    def violations(self, study: Study, design: Design, names: Sequence[str]) -> list[str]:
        rules, names = study.rules, (*names, *study.case.fleet.names[study.case.count :])
        pairs, shortfalls = rules.crowded(design.points)
        x, y = rules.with_fixed(design.points).T
        apart, *axis = pair_distances(x, y, pairs)
        needed = rules.spacing / np.linalg.norm(np.column_stack(axis) @ rules.metric, axis=1)
        return [
            f"turbines {names[i]} and {names[j]} are {apart[k]:.3f} m apart, "
            f"under the least spacing of {needed[k]:g} m"
            for k, (i, j) in enumerate(pairs)
            if shortfalls[k] > self.tolerance
        ]
