"""The figures of a design, all on the case's own wake model and exact geometry."""

from collections.abc import Iterable
from dataclasses import replace
from time import perf_counter
from typing import TYPE_CHECKING, Any

import numpy as np

from wfopt_mdao.flow.breakdown import energy_breakdown
from wfopt_mdao.flow.candidates.model import case_with
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.optimization.result import GWH, Result
from wfopt_mdao.optimization.rules import SpacingRules
from wfopt_mdao.optimization.tracker import DesignTracker
from wfopt_mdao.plant.layout import Layout
from wfopt_mdao.plant.validation import Array
from wfopt_mdao.plant.wind import WindResource
from wfopt_mdao.plant.yaw_lookup import YawLookup

if TYPE_CHECKING:
    from wfopt_mdao.economics.appraisal import Appraisal


class Scorer:
    """Scores a tracker's best design again and again, and leaves the tracker as it is."""

    def __init__(self, tracker: DesignTracker, initial: Array) -> None:
        self.tracker, self._initial = tracker, initial
        same = len(initial) == tracker.case.count  # or else the method has chosen another count
        self._first = tracker.flow if same else FarmFlow(case_with(tracker.case, initial))
        self._initial_aep = self._first.energy(*initial.T.copy()).aep
        fine = tracker.case.wind.fine()
        self._fine = None if fine is tracker.case.wind else FarmFlow(replace(tracker.case, wind=fine))
        self._alone: tuple[Array, Array | None, float] | None = None  # heights, schedule and their AEP

    def result(
        self,
        notes: Iterable[str],
        seed: int,
        optimizer: str,
        began: float,
        with_breakdown: bool = True,
        final: bool = True,
    ) -> Result:
        """`began` is by `perf_counter`. The steps from gross to net are costly, and only `with_breakdown`.

        Unless `final`, networks not at hand get the effort `quick`.
        """
        tracker = self.tracker
        case, rules, flow, points = tracker.case, tracker.rules, tracker.flow, tracker.best
        (x, y), heights, schedule = points.T.copy(), tracker.best_heights, tracker.best_schedule
        layout = replace(case.layout or Layout(x, y), x=x, y=y, hub_heights=heights)
        if "yaw" in case.optimize.variables:  # the schedule takes the place of any angles that were given
            layout = replace(layout, yaw=None)
            schedule = flow.yaw[:, None].repeat(len(case.wind), axis=1) if schedule is None else schedule
        breakdown = energy_breakdown(replace(case, layout=layout), schedule) if with_breakdown else None
        if breakdown:
            net, each, no_wake = breakdown.net, breakdown.turbine_aep, breakdown.no_wake
        else:
            energy = flow.energy(x, y, heights, schedule)
            net, each, no_wake = energy.aep, energy.turbine_aep, self._no_wake(x, y, heights, schedule)
        appraisal, initial_lcoe = self._appraised(net, final) if case.economics else (None, None)
        return Result(
            layout=layout,
            yaw=schedule,
            variables=case.optimize.variables,
            initial_x=self._initial[:, 0],
            initial_y=self._initial[:, 1],
            aep_gwh=net / GWH,
            initial_aep_gwh=self._initial_aep / GWH,
            aep_fine_gwh=(fine_aep(case.wind, self._fine, layout, schedule) if self._fine else net) / GWH,
            aep_no_wake_gwh=no_wake / GWH,
            turbine_aep_gwh=each / GWH,
            breakdown=breakdown,
            objective=case.optimize.objective,
            appraisal=appraisal,
            initial_lcoe_per_mwh=initial_lcoe,
            **verdict(rules, layout, appraisal),
            seconds=perf_counter() - began,
            stages=tuple(tracker.records),
            seed=seed,
            optimizer=optimizer,
            notes=tuple(notes),
        )

    def _appraised(self, aep: float, final: bool) -> "tuple[Appraisal, float]":
        """The best design's appraisal, and the LCOE at the start, with the substations that the case gave."""
        from wfopt_mdao.economics.appraisal import Appraiser
        from wfopt_mdao.optimization.lcoe.costing import Costing

        tracker, case, effort = self.tracker, self.tracker.case, "final" if final else "quick"
        costing, strict, known = tracker.pricing, Appraiser(case), tracker.best_appraisal
        given = case.collection.substations if case.collection else costing.substations
        network = known.network if known else None
        if final or not known:
            network = costing.route(tracker.best, effort, known.substations if known else given)
        if self._first is not tracker.flow:
            costing = Costing(self._first.case, tracker.rules)
        first = costing.route(self._initial, effort, given)
        initial = costing.appraiser.appraise(self._initial, self._first.heights, self._initial_aep, first)
        return strict.appraise(tracker.best, tracker.best_heights, aep, network), initial.lcoe_per_mwh

    def _no_wake(self, x: Array, y: Array, heights: Array, schedule: Array | None) -> float:
        """In Wh. It costs more than the AEP, and where the wind is the same everywhere no move changes it."""
        case, known = self.tracker.case, self._alone
        if not known or known[0] is not heights or known[1] is not schedule or case.terrain or case.wind.grid:
            self._alone = known = (
                heights,
                schedule,
                self.tracker.flow.free_energy(x, y, heights, schedule).aep,
            )
        return known[2]


def verdict(rules: SpacingRules, layout: Layout, appraisal: "Appraisal | None") -> dict[str, Any]:
    """The fields of a `Result` that say whether it is feasible."""
    points = np.column_stack([layout.x, layout.y])
    outside, crowded = rules.worst(points)
    violations = rules.violations(points, layout.names, appraisal.substations if appraisal else None)
    if appraisal and rules.cables:
        outside = max(outside, float(rules.cables.shortfalls(points, appraisal.substations).max()))
        violations += appraisal.faults
    return {
        "feasible": not violations,
        "boundary_violation_m": outside,
        "spacing_violation_m": crowded,
        "violations": violations,
    }


def fine_aep(wind: WindResource, flow: FarmFlow, layout: Layout, schedule: Array | None) -> float:
    """In Wh on the 1° rose of `flow`, with the angles that a controller would look up in those for `wind`."""
    if schedule is not None:
        table = YawLookup(layout.names, wind.direction, wind.speed, wind.turbulence_intensity, schedule)
        fine = flow.case.wind
        schedule = table.look_up(fine.direction, fine.speed, fine.turbulence_intensity)
    return flow.energy(layout.x, layout.y, layout.hub_heights, schedule).aep
