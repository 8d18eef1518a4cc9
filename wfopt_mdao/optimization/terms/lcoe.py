"""The levelized cost of energy, alone or weighted against the energy."""

from typing import TYPE_CHECKING

from wfopt_mdao.optimization.study import Design, Objective, Slopes, Steering, Study
from wfopt_mdao.optimization.terms.aep import Energy
from wfopt_mdao.plant.validation import Array

if TYPE_CHECKING:  # a case without economics waits for none of its modules
    from wfopt_mdao.economics.appraisal import Appraisal


class Lcoe(Objective):
    """Its value is one over a cost. Another cost needs only its own `costed`."""

    name, is_priced = "lcoe", True

    def costed(self, study: Study, appraisal: "Appraisal") -> "Appraisal":
        """With the cost to be minimized, and its derivatives, in place of the LCOE's."""
        return appraisal

    def _appraisal(self, study: Study, design: Design, aep: float | None = None) -> "Appraisal":
        return self.costed(study, study.cabling.appraise(design, aep))

    def value(self, study: Study, design: Design) -> float:
        return 1 / self._appraisal(study, design).cost.lcoe

    def smooth(self, study: Study, design: Design, wec: float = 1.0) -> tuple[float, Slopes]:
        aep, by_energy = Energy().smooth(study, design, wec)
        found = self._appraisal(study, design, aep)
        cost, nodes = found.cost, study.cabling.appraiser(design).gradient(design.points, found)
        own = {
            "points": nodes[: len(design)],
            "substations": nodes[len(design) :],
            "heights": cost.d_hub_heights,
        }
        rate = -1 / cost.lcoe**2
        return 1 / cost.lcoe, {
            name: rate * (own[name] + cost.d_aep * by_energy.get(name, 0.0)) for name in own
        }

    def per_wh(self, study: Study, design: Design) -> float:
        cost = self._appraisal(study, design).cost
        return -cost.d_aep / cost.lcoe**2

    def steering(self, study: Study, design: Design, spots: Array) -> Steering:
        from wfopt_mdao.optimization.study.prices import steering_about

        return steering_about(study.cabling.appraiser(design), self._appraisal(study, design), spots)

    def output(self, study: Study, design: Design) -> tuple[str, float] | None:
        return "LCOE", 1 / self._appraisal(study, design).cost.d_aep
