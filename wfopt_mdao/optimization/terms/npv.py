"""The net present value."""

from typing import TYPE_CHECKING

from wfopt_mdao.economics.finance import annuity
from wfopt_mdao.economics.sales import Sale
from wfopt_mdao.optimization.study import Study
from wfopt_mdao.optimization.study.money import MoneyObjective, Worth

if TYPE_CHECKING:
    from wfopt_mdao.economics.appraisal import Appraisal


class Npv(MoneyObjective):
    """It is the present value of the revenue less that of the delivered energy at its levelized cost."""

    name, is_priced, shown = "npv", True, 1e-6

    def worth(self, study: Study, sale: Sale, appraisal: "Appraisal | None") -> Worth:
        assert appraisal and study.case.economics
        years = float(annuity(study.case.economics.finance))
        lcoe = appraisal.cost.lcoe
        mwh = appraisal.cost.delivered / 1e6
        return Worth(years * (sale.revenue - lcoe * mwh), years, -years * mwh, -years * lcoe / 1e6)
