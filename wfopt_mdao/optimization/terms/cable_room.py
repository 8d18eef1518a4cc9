"""No turbine stands in a cable zone, or near a substation."""

from collections.abc import Sequence

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.optimization.study import Constraint, Design, Study
from wfopt_mdao.plant.case import Case


class CableRoom(Constraint):
    """For each turbine, a row for the zones and one for each substation."""

    name, is_geometry = "Room for cables", True

    @classmethod
    def of(cls, case: Case) -> Constraint | None:
        return cls() if case.collection else None

    def excess(self, study: Study, design: Design) -> Array:
        return self._rows(study, study.cabling.settled(design)).ravel()

    def violations(self, study: Study, design: Design, names: Sequence[str]) -> list[str]:
        assert study.rules.cables
        rows, clearance = self._rows(study, design), study.rules.cables.clearance
        return [
            f"turbine {names[i]} is {clearance - rows[i, k]:.3f} m from substation {k}, "
            f"under its clearance of {clearance:g} m"
            if k
            else f"turbine {names[i]} is {rows[i, k]:.3f} m within ground that cables may not reach"
            for k, i in np.argwhere(self.tolerance < rows.T)
        ]

    def _rows(self, study: Study, design: Design) -> Array:
        cables = study.rules.cables
        assert cables
        return np.column_stack(
            [cables.in_zones(design.points), cables.shortfalls(design.points, design.substations)]
        )
