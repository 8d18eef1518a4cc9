"""What a year's metered energy sells for."""

from typing import TYPE_CHECKING

from wfopt_mdao.economics.sales import Sale
from wfopt_mdao.optimization.study import Objective, Study
from wfopt_mdao.optimization.study.money import MoneyObjective, Worth
from wfopt_mdao.plant.case import Case

if TYPE_CHECKING:
    from wfopt_mdao.economics.appraisal import Appraisal


class YearlyRevenue(MoneyObjective):
    name, shown = "revenue", 1e-6

    @classmethod
    def of(cls, case: Case) -> Objective:
        found = cls()
        found.is_priced = case.collection is not None  # the cables lose some of it
        return found

    def worth(self, study: Study, sale: Sale, appraisal: "Appraisal | None") -> Worth:
        return Worth(sale.revenue, by_revenue=1.0)
