"""A design's `Result`, all on the case's own wake model and exact geometry."""

from dataclasses import replace
from functools import lru_cache
from time import perf_counter
from typing import TYPE_CHECKING, Any

import numpy as np

from wfopt_mdao.economics.statement import statement_of
from wfopt_mdao.flow.breakdown import energy_breakdown
from wfopt_mdao.flow.comparison import other_models
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.optimization.result import GWH, Result
from wfopt_mdao.optimization.study import Design, Study
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.layout import Layout
from wfopt_mdao.plant.validation import Array
from wfopt_mdao.plant.wind import WindResource
from wfopt_mdao.plant.yaw_lookup import YawLookup
from wfopt_mdao.siting.figures import spacing_notes

if TYPE_CHECKING:
    from wfopt_mdao.economics.appraisal import Appraisal


class Scorer:
    """Scores one best design after another, against the layout `initial` as the case gives all else.

    Without one, a design is the case's own, and its own start.
    """

    def __init__(self, study: Study, initial: Array | None, given: Case | None = None) -> None:
        """`given` is the case of the start, if that has other turbines."""
        self._given = given_study = study if given in (None, study.case) else study.of(given)
        self.study, self._fine, self._start = study, study.case.wind.fine(), None
        if initial is not None:
            flow = given_study.farm(initial).flow
            start = replace(given_study.design(initial), heights=flow.heights, schedule=None)
            self._start_power, energy = flow.farm_power(*start.xy)
            self._start = start, energy.aep
        self._on_fine = lru_cache(1)(lambda case: FarmFlow(replace(case, wind=self._fine)))
        self._alone: tuple[Design, float] | None = None  # with its AEP without wakes

    def result(self, design: Design, began: float, with_breakdown: bool, **fields: Any) -> Result:
        """`began` is by `perf_counter`. The steps from gross to net are costly, and only `with_breakdown`.

        Unless the `fields` say that it is finished, networks not at hand get the effort `quick`.
        """
        study, flow = self.study, self.study.farm(design).flow
        case, (x, y), heights, schedule = flow.case, design.xy, design.heights, design.schedule
        layout = replace(case.layout or Layout(x, y), x=x, y=y, hub_heights=heights)
        if "type" in fields["variables"]:
            layout = replace(layout, turbines=case.fleet.turbines[: case.count])
        if "yaw" in fields["variables"] or schedule is not None:  # it takes the place of any angles given
            layout = replace(layout, yaw=None)
            schedule = flow.yaw[:, None].repeat(len(case.wind), axis=1) if schedule is None else schedule
        breakdown = energy_breakdown(replace(case, layout=layout), schedule) if with_breakdown else None
        if breakdown:
            net, each, no_wake, power = (
                breakdown.net,
                breakdown.turbine_aep,
                breakdown.no_wake,
                breakdown.power,
            )
        else:
            power, energy = flow.farm_power(x, y, heights, schedule)
            net, each, no_wake = energy.aep, energy.turbine_aep, self._no_wake(flow, design)
        start, start_aep = self._start or (design, net)
        appraisal, initial_lcoe = (
            self._appraised(design, net, power, fields["finished"]) if case.economics else (None, None)
        )
        fine = net if self._fine is case.wind else fine_aep(case.wind, self._on_fine(case), layout, schedule)
        if self._start and fields["finished"]:
            fields |= self._compared(design, net, *self._start)
        findings = study.findings(design, layout.names, appraisal)
        fields["notes"] = (*fields["notes"], *spacing_notes(case, findings["figures"]))
        return Result(
            layout=layout,
            yaw=schedule,
            initial_x=start.points[:, 0],
            initial_y=start.points[:, 1],
            aep_gwh=net / GWH,
            initial_aep_gwh=start_aep / GWH,
            aep_fine_gwh=fine / GWH,
            aep_no_wake_gwh=no_wake / GWH,
            turbine_aep_gwh=each / GWH,
            breakdown=breakdown,
            objective=study.objective.name,
            appraisal=appraisal,
            statement=statement_of(replace(case, layout=layout), breakdown, appraisal, schedule)
            if breakdown
            else None,
            initial_lcoe_per_mwh=initial_lcoe,
            **findings,
            **fields,
            seconds=perf_counter() - began,
        )

    def _compared(self, design: Design, aep: float, start: Design, start_aep: float) -> dict[str, Any]:
        """The fields of a `Result` that hold its energy under other wake models."""
        is_yawed = bool(np.any(design.schedule))
        flows = lru_cache(2)(
            lambda case: {name: FarmFlow(each) for name, each in other_models(case, is_yawed).items()}
        )

        def by_model(study: Study, each: Design, own: float) -> dict[str, float]:
            return {study.case.wake.name: own / GWH} | {
                name: flow.energy(*each.xy, each.heights, each.schedule).aep / GWH
                for name, flow in flows(study.farm(each).case).items()
            }

        return {
            "aep_by_model_gwh": by_model(self.study, design, aep),
            "initial_aep_by_model_gwh": by_model(self._given, start, start_aep),
        }

    def _appraised(self, design: Design, aep: float, power: Array, final: bool) -> "tuple[Appraisal, float]":
        """The design's appraisal, and the LCOE at the start, with the substations that the case gave."""
        from wfopt_mdao.economics.appraisal import Appraiser, appraise

        if self._start is None:
            return (found := appraise(self.study.case, aep, power=power)), found.lcoe_per_mwh
        cabling, effort = self.study.cabling, "final" if final else "quick"
        network = cabling.routed(design, effort).network if final or not design.network else design.network
        given = self._given.cabling
        start = given.routed(self._start[0], effort)
        initial = given.appraiser(start).appraise(
            start.points, start.heights, self._start[1], start.network, self._start_power
        )
        strict = Appraiser(self.study.farm(design).case)
        return strict.appraise(design.points, design.heights, aep, network, power), initial.lcoe_per_mwh

    def _no_wake(self, flow: FarmFlow, design: Design) -> float:
        """In Wh. It costs more than the AEP, and where the wind is the same everywhere no move changes it."""
        known, is_even = self._alone, not (flow.case.terrain or flow.case.wind.grid)
        is_same = (
            known
            and known[0].schedule is design.schedule
            and np.array_equal(known[0].heights, design.heights)
        )
        if not (known and is_even and is_same):
            self._alone = known = design, flow.free_energy(*design.xy, design.heights, design.schedule).aep
        return known[1]


def fine_aep(wind: WindResource, flow: FarmFlow, layout: Layout, schedule: Array | None) -> float:
    """In Wh on the 1° rose of `flow`, with the angles that a controller would look up in those for `wind`."""
    if schedule is not None:
        table = YawLookup(layout.names, wind.direction, wind.speed, wind.turbulence_intensity, schedule)
        fine = flow.case.wind
        schedule = table.look_up(fine.direction, fine.speed, fine.turbulence_intensity)
    return flow.energy(layout.x, layout.y, layout.hub_heights, schedule).aep
