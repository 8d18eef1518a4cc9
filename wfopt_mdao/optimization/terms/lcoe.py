"""The levelized cost of energy, alone or weighted against the energy."""

from typing import TYPE_CHECKING

from wfopt_mdao.arrays import Array
from wfopt_mdao.economics.sales import Sale
from wfopt_mdao.optimization.study import Design, Study
from wfopt_mdao.optimization.study.money import MoneyObjective, Worth

if TYPE_CHECKING:  # a case without economics waits for none of its modules
    from wfopt_mdao.economics.appraisal import Appraisal


class Lcoe(MoneyObjective):
    """Its value is one over the cost."""

    name, is_priced = "lcoe", True

    def worth(self, study: Study, sale: Sale, appraisal: "Appraisal | None") -> Worth:
        assert appraisal
        return Worth(1 / appraisal.cost.lcoe, by_lcoe=-1 / appraisal.cost.lcoe**2)

    def weights(self, study: Study) -> Array | None:
        return None

    def output(self, study: Study, design: Design) -> tuple[str, float] | None:
        return None if study.case.market else ("LCOE", 1 / study.cabling.appraise(design).cost.d_aep)
