"""A design's `Result`, all on the case's own wake model and exact geometry."""

from dataclasses import replace
from functools import lru_cache
from time import perf_counter
from typing import TYPE_CHECKING, Any

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.economics.statement import statement_of
from wfopt_mdao.flow.binning import unbinned
from wfopt_mdao.flow.breakdown import energy_breakdown
from wfopt_mdao.flow.comparison import other_models
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.optimization.result import GWH, Result
from wfopt_mdao.optimization.study import Design, Study
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.layout import Layout
from wfopt_mdao.plant.wind import WindResource
from wfopt_mdao.plant.yaw_lookup import YawLookup
from wfopt_mdao.siting.figures import spacing_notes

if TYPE_CHECKING:
    from wfopt_mdao.economics.appraisal import Appraisal


_ON_BINS = "the figures are those of the series binned into a rose"
_COMPARED = {
    "binned": "for lack of time, the other wake models ran on the series binned into a rose",
    "none": "there was no time to try other wake models; `wfopt aep --compare --layout` does",
}


class Scorer:
    """Scores one best design after another, against the layout `initial` as the case gives all else.

    Without one, a design is the case's own, and its own start.
    """

    def __init__(self, study: Study, initial: Array | None, exact: Case, given: Case | None = None) -> None:
        """`exact` has the series that the study's case has binned. `given` has the start's turbines."""
        self._given = given_study = study if given in (None, study.case) else study.of(given)
        self.study, self._exact, self._fine, self._start = study, exact, study.case.wind.fine(), None
        if initial is not None:
            heights = given_study.farm(initial).flow.heights
            self._start = replace(given_study.design(initial), heights=heights, schedule=None)
            self._at_start = given_study.power(self._start), given_study.energy(self._start)
        self._on_fine = lru_cache(1)(lambda case: FarmFlow(replace(case, wind=self._fine)))
        self._alone: tuple[Design, float] | None = None  # with its AEP without wakes

    def result(
        self, design: Design, began: float, is_whole: bool, comparing: str = "exact", **fields: Any
    ) -> Result:
        """Only a whole result has the costly parts: the chain, and a long series.

        `began` is by `perf_counter`.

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
        is_binned, notes = case.wind is not self._exact.wind, list(fields["notes"])
        scored = replace(unbinned(case, self._exact) if is_whole else case, layout=layout)
        if chain := energy_breakdown(scored, schedule) if is_whole else None:
            net, each, no_wake, power = chain.net, chain.turbine_aep, chain.no_wake, chain.power
        else:
            power, each = study.power(design), study.energy(design).turbine_aep
            net, no_wake = study.aep(design), self._no_wake(flow, design)
            notes += [_ON_BINS] * is_binned
        start, start_aep, initial_lcoe = self._start or design, net, None
        appraisal = (
            self._appraised(scored, design, net, power, fields["finished"]) if case.economics else None
        )
        if self._start:
            start_aep, initial_lcoe = self._started(self._start, is_whole and is_binned, fields["finished"])
        elif appraisal:
            initial_lcoe = appraisal.lcoe_per_mwh
        if self._start and fields["finished"]:
            notes += [_COMPARED[comparing]] if comparing in _COMPARED else []
            if comparing != "none":
                fields["aep_by_model_gwh"] = self._by_model(study, design, net, comparing)
                fields["initial_aep_by_model_gwh"] = self._by_model(self._given, start, start_aep, comparing)
        fine = net if self._fine is case.wind else fine_aep(case.wind, self._on_fine(case), layout, schedule)
        findings = study.findings(design, layout.names, appraisal)
        fields["notes"] = (*notes, *spacing_notes(case, findings["figures"]))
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
            breakdown=chain,
            objective=study.objective.name,
            appraisal=appraisal,
            statement=statement_of(scored, chain, appraisal, schedule, fields.get("aep_by_model_gwh"))
            if chain
            else None,
            initial_lcoe_per_mwh=initial_lcoe,
            **findings,
            **fields,
            seconds=perf_counter() - began,
        )

    def _by_model(self, study: Study, design: Design, own: float, comparing: str) -> dict[str, float]:
        """In GWh. On a binned series, each is scaled as the case's own model is by that binning."""
        case, scale = study.farm(design).case, own / (study.aep(design) or 1.0)
        if comparing == "exact":
            case, scale = unbinned(case, self._exact), 1.0
        return {case.wake.name: own / GWH} | {
            name: scale * FarmFlow(each).energy(*design.xy, design.heights, design.schedule).aep / GWH
            for name, each in other_models(case, bool(np.any(design.schedule))).items()
        }

    def _appraised(self, case: Case, design: Design, aep: float, power: Array, final: bool) -> "Appraisal":
        from wfopt_mdao.economics.appraisal import Appraiser, appraise

        if self._start is None:
            return appraise(case, aep, power=power)
        effort = "final" if final else "quick"
        network = (
            self.study.cabling.routed(design, effort).network
            if final or not design.network
            else design.network
        )
        return Appraiser(case).appraise(design.points, design.heights, aep, network, power)

    def _started(self, start: Design, on_series: bool, final: bool) -> tuple[float, float | None]:
        """The AEP and any LCOE at the start, with the substations that the case gave."""
        case, (power, energy) = self._given.farm(start).case, self._at_start
        if on_series:
            case = unbinned(case, self._exact)
            power, energy = FarmFlow(case).farm_power(*start.xy)
        if not case.economics:
            return energy.aep, None
        from wfopt_mdao.economics.appraisal import Appraiser

        network = self._given.cabling.routed(start, "final" if final else "quick").network
        found = Appraiser(case, strict=False).appraise(
            start.points, start.heights, energy.aep, network, power
        )
        return energy.aep, found.lcoe_per_mwh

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
