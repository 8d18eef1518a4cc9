"""Each turbine stands on the site."""

from collections.abc import Sequence

from wfopt_mdao.arrays import Array
from wfopt_mdao.optimization.study import Constraint, Design, Study
from wfopt_mdao.plant.case import Case


class OnSite(Constraint):
    name, is_geometry = "Boundary", True

    @classmethod
    def of(cls, case: Case) -> Constraint:
        return cls()

    def excess(self, study: Study, design: Design) -> Array:
        return study.rules.off_site(design.points)

    def violations(self, study: Study, design: Design, names: Sequence[str]) -> list[str]:
        rows = zip(names, self.excess(study, design), strict=True)
        return [
            f"turbine {name} is {far:.3f} m outside the site" for name, far in rows if far > self.tolerance
        ]
