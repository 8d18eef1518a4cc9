"""An objective in money, which follows the energy generated, the revenue, and the costs."""

from abc import abstractmethod
from dataclasses import replace
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.economics.sales import Sale, electrical_efficiency, prices_of, sell
from wfopt_mdao.flow.equations import hours
from wfopt_mdao.optimization.study.design import Design, Slopes
from wfopt_mdao.optimization.study.steering import Steering
from wfopt_mdao.optimization.study.study import Study
from wfopt_mdao.optimization.study.terms import Objective

if TYPE_CHECKING:  # a case without economics waits for none of its modules
    from wfopt_mdao.economics.appraisal import Appraisal

_BY_DESIGN = ("d_hub_heights", "d_depths", "d_cable_cost", "d_cable_length", "d_turbine_cost")


class Worth(NamedTuple):
    """A value, and its slopes by the revenue, by the LCOE and by the Wh delivered."""

    value: float
    by_revenue: float = 0.0
    by_lcoe: float = 0.0
    by_delivered: float = 0.0


class _Terms(NamedTuple):
    value: float
    by_energy: Array  # by one Wh more in each condition
    per_wh: float  # its mean over the farm's energy
    appraisal: "Appraisal | None"  # with the derivatives of minus the value in place of the LCOE's


class MoneyObjective(Objective):
    @abstractmethod
    def worth(self, study: Study, sale: Sale, appraisal: "Appraisal | None") -> Worth:
        """There is an appraisal if it `is_priced`."""

    def _terms(self, study: Study, design: Design, power: Array, smooth: bool) -> _Terms:
        case = study.farm(design).case
        loss = study.cabling.cable_loss(design) if self.is_priced else None
        efficiency, beyond = (electrical_efficiency(case.economics, each) for each in (loss, 0.0))
        sale = sell(case, power, efficiency, smooth)
        appraisal = study.cabling.appraise(design, sale.generated) if self.is_priced else None
        value, by_revenue, by_lcoe, by_delivered = self.worth(study, sale, appraisal)
        by_generated = by_delivered * efficiency + (by_lcoe * appraisal.cost.d_aep if appraisal else 0.0)
        by_energy = by_revenue * sale.revenue_by_power + by_generated * sale.generated_by_power
        energy = hours(case) * power
        per_wh = max(float(by_energy @ energy), 1e-3 * float(np.abs(by_energy) @ energy), 1e-300) / (
            energy.sum() or 1.0
        )
        if appraisal:
            cost = appraisal.cost
            by_efficiency = (
                by_revenue * sale.revenue_by_efficiency + by_generated * sale.generated_by_efficiency
            )
            by_loss = by_lcoe * cost.d_cable_loss - beyond * (by_efficiency + by_delivered * sale.generated)
            slopes = {name: -by_lcoe * getattr(cost, name) for name in _BY_DESIGN}
            appraisal = replace(appraisal, cost=replace(cost, **slopes, d_aep=-per_wh, d_cable_loss=-by_loss))
        return _Terms(value, by_energy, per_wh, appraisal)

    def value(self, study: Study, design: Design) -> float:
        return self._terms(study, design, study.power(design), False).value

    def smooth(self, study: Study, design: Design, wec: float = 1.0) -> tuple[float, Slopes]:
        power = study.farm(design).smooth_flow.farm_power(*design.xy, design.heights, design.schedule, wec)[0]
        value, by_energy, _, appraisal = self._terms(study, design, power, True)
        slopes = study.energy_slopes(design, wec, by_energy)[1]
        if appraisal is None:
            return value, slopes
        nodes = study.cabling.appraiser(design).gradient(design.points, appraisal)
        own = {
            "points": nodes[: len(design)],
            "substations": nodes[len(design) :],
            "heights": appraisal.cost.d_hub_heights,
        }
        return value, {name: slopes.get(name, 0.0) - own[name] for name in own}

    def per_wh(self, study: Study, design: Design) -> float:
        return self._terms(study, design, study.power(design), True).per_wh

    def steering(self, study: Study, design: Design, spots: Array) -> Steering:
        _, by_energy, per_wh, appraisal = self._terms(study, design, study.power(design), True)
        found = Steering()
        if appraisal:
            from wfopt_mdao.optimization.study.prices import steering_about

            found = steering_about(study.cabling.appraiser(design), appraisal, spots)
        return (
            replace(found, weights=by_energy.clip(0) / per_wh)
            if study.case.market and by_energy.max() > 0
            else found
        )

    def weights(self, study: Study) -> Array | None:
        prices = prices_of(study.case).clip(0)
        return prices / prices.mean() if np.ptp(prices) else None
