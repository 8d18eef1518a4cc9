"""One objective and the constraints. Nothing else ranks two designs, or lists what one breaks."""

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property, lru_cache, partial
from time import perf_counter
from typing import TYPE_CHECKING, Any

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.flow.candidates.model import case_with
from wfopt_mdao.flow.farm import Energy, FarmFlow
from wfopt_mdao.flow.physics import for_gradients
from wfopt_mdao.geometry.placing.rules import rules_of
from wfopt_mdao.optimization.result import GWH, Margin
from wfopt_mdao.optimization.study.design import Design, Slopes
from wfopt_mdao.optimization.study.heights import HeightBounds
from wfopt_mdao.optimization.study.learning import Probes
from wfopt_mdao.optimization.study.steering import Steering
from wfopt_mdao.optimization.study.terms import Constraint, Objective
from wfopt_mdao.plant.case import Case
from wfopt_mdao.siting.figures import layout_figures

if TYPE_CHECKING:
    from wfopt_mdao.economics.appraisal import Appraisal
    from wfopt_mdao.optimization.study.cabling import Cabling

_REMEMBERED = 4  # counts of turbines, and energies


@dataclass(frozen=True, eq=False)
class Verdict:
    """Designs rank by what they break of the site and the spacing, then of the other rules, then by value."""

    design: Design  # wired, where the objective is priced
    legality: tuple[float, ...]  # minus the squared violations of those two kinds
    value: float
    aep: float  # Wh
    appraisal: "Appraisal | None"  # where the objective is priced

    @property
    def rank(self) -> tuple[float, ...]:
        return *self.legality, self.value

    @property
    def is_feasible(self) -> bool:
        return not any(self.legality)

    def figures(self) -> dict[str, Any]:
        """For a `StageRecord`."""
        return {"aep_gwh": self.aep / GWH, "lcoe_per_mwh": self.appraisal and self.appraisal.lcoe_per_mwh}


class Farm:
    """The case's turbines, or some other count of them. Gradients are those of `smooth_flow`."""

    def __init__(self, case: Case) -> None:
        self.case, self.flow, self.bounds = case, FarmFlow(case), HeightBounds.of(case)
        wake = for_gradients(case.wake)
        self.smooth_case = case if wake is case.wake else replace(case, wake=wake)

    @cached_property
    def smooth_flow(self) -> FarmFlow:
        return self.flow if self.smooth_case is self.case else FarmFlow(self.smooth_case)


class Study:
    """By default, the case's own objective. `constraints` come on top of the case's."""

    def __init__(
        self, case: Case, objective: Objective | None = None, constraints: Iterable[Constraint] = ()
    ) -> None:
        from wfopt_mdao.optimization import terms  # which are written against this class

        self.case, self.rules, self.added = case, rules_of(case), tuple(constraints)
        self.objective = objective or terms.objective_of(case)
        self.constraints = (*terms.constraints_of(case), *self.added)
        self.beyond_geometry = tuple(each for each in self.constraints if not each.is_geometry)
        self.has_further_terms = bool(self.beyond_geometry) or not (
            self.objective.is_energy or self.objective.is_priced
        )
        self._needs_no_power = self.objective.is_energy and not case.market
        self.probes = lru_cache(1)(partial(Probes, self))
        self._farms: dict[int, Farm] = {}
        self._energies: dict[tuple[bytes, int], tuple[Array, Energy, object]] = {}

    def of(self, case: Case) -> "Study":
        """The same question, of a variant of the case."""
        return Study(case, self.objective, self.added)

    def farm(self, points: Array | Design) -> Farm:
        """That of so many turbines."""
        if (count := len(points)) not in self._farms:
            points = points.points if isinstance(points, Design) else points
            case = self.case if count == self.case.count else case_with(self.case, points)
            _remember(self._farms, count, Farm(case))
        return self._farms[count]

    @cached_property
    def cabling(self) -> "Cabling":
        """For a case with economics, whatever its objective."""
        from wfopt_mdao.optimization.study.cabling import Cabling

        return Cabling(self)

    def design(self, points: Array) -> Design:
        """With all else as the case gives it, within its bounds."""
        farm, case, schedule = self.farm(points), self.case, None
        allowed = np.clip(farm.flow.yaw, *case.optimize.yaw_bounds)
        if "yaw" in case.optimize.variables and np.any(allowed != farm.flow.yaw):
            schedule = np.tile(allowed[:, None], len(case.wind))
        substations = case.collection.substations if case.collection else np.empty((0, 2))
        others = self.objective.variables.start if self.objective.variables else np.empty(0)
        return Design(points, farm.bounds.clip(farm.flow.heights), schedule, substations, others)

    def aep(self, design: Design) -> float:
        """In Wh, on the case's own model."""
        return self.energy(design).aep

    def energy(self, design: Design) -> Energy:
        return self._flowed(design)[1]

    def power(self, design: Design) -> Array:
        """The farm's in each condition, in W before the case's `losses`."""
        return self._flowed(design)[0]

    def _flowed(self, design: Design) -> tuple[Array, Energy, object]:
        key = design.points.tobytes() + design.heights.tobytes(), id(design.schedule)
        if key not in self._energies:
            flow, given = self.farm(design).flow, (*design.xy, design.heights, design.schedule)
            power, energy = (
                (np.empty(0), flow.energy(*given)) if self._needs_no_power else flow.farm_power(*given)
            )
            # The schedule is held, so that its id stays its own.
            _remember(self._energies, key, (power, energy, design.schedule))
        return self._energies[key]

    def energy_slopes(
        self, design: Design, wec: float = 1.0, weights: Array | None = None
    ) -> tuple[float, Slopes]:
        """The energy that gradients follow, with any `weights` on the conditions, and its slopes."""
        farm = self.farm(design)
        wrt = ("x", "y", "height")[: 3 if farm.bounds.free.size else 2]
        energy = farm.smooth_flow.energy(*design.xy, design.heights, design.schedule, wec, wrt, weights)
        x, y, *height = (energy.gradient[name] for name in wrt)
        return energy.aep, {"points": np.column_stack([x, y]), **dict(zip(["heights"], height, strict=False))}

    def unit(self, design: Design) -> float:
        """One unwaked turbine's energy in Wh, by which the solvers scale."""
        return self.farm(design).flow.free_energy(*design.xy).aep / len(design) or 1.0

    def wired(self, design: Design, effort: str = "normal") -> Design:
        """With a network of that effort, if the objective depends on one."""
        return self.cabling.wired(design, effort) if self.objective.is_priced else design

    def value(self, design: Design, effort: str = "normal") -> float:
        value = self.objective.value(self, self.wired(design, effort))
        return value if math.isfinite(value) else -math.inf

    def _broken(self, design: Design, is_geometry: bool) -> Array:
        found = [
            (each, each.broken(self, design)) for each in self.constraints if each.is_geometry == is_geometry
        ]
        if all(broken.max(initial=0) <= each.tolerance for each, broken in found):
            return np.empty(0)
        diameter = self.case.turbine.diameter
        return np.concatenate(
            [broken * (1 if is_geometry else diameter / each.scale) for each, broken in found]
        )

    def broken(self, design: Design) -> Array:
        """Each row's violation, as so many m outside the site. Empty if the design is feasible."""
        return np.concatenate([self._broken(design, True), self._broken(design, False)])

    def is_feasible(self, design: Design) -> bool:
        return not self.broken(design).size

    def judge(self, design: Design, effort: str = "normal", least: tuple[float, ...] = ()) -> Verdict | None:
        """None for a design with two turbines on one spot, or whose legality is below `least`."""
        everyone = self.rules.with_fixed(design.points)
        # Squared, since a plain sum is least where turbines are heaped on a few spots.
        legality = tuple(-float(np.sum(self._broken(design, kind) ** 2)) for kind in (True, False))
        if legality < least or len(np.unique(everyone, axis=0)) < len(everyone):
            return None
        design = self.wired(design, "quick" if any(legality) else effort)
        appraisal = self.cabling.appraise(design) if self.objective.is_priced else None
        value = self.objective.value(self, design)
        return Verdict(
            design, legality, value if math.isfinite(value) else -math.inf, self.aep(design), appraisal
        )

    def figures(self, design: Design) -> dict[str, Any]:
        """For a `StageRecord`."""
        lcoe = self.cabling.appraise(self.wired(design)).lcoe_per_mwh if self.objective.is_priced else None
        return {"aep_gwh": self.aep(design) / GWH, "lcoe_per_mwh": lcoe}

    def further_seconds(self, design: Design) -> float:
        """What the terms besides the energy and its cost take, with their slopes."""
        if not self.has_further_terms:
            return 0.0
        design, began = self.wired(design), perf_counter()
        self.objective.smooth(self, design)
        for each in self.beyond_geometry:
            each.smooth(self, design, np.argsort(-each.excess(self, design))[: len(design)])
        return perf_counter() - began

    def steering(self, design: Design, spots: Array) -> Steering:
        parts = [term.steering(self, design, spots) for term in (self.objective, *self.beyond_geometry)]
        return Steering.joined(parts, design, self.case.turbine.diameter)

    def findings(self, design: Design, names: Sequence[str], appraisal: "Appraisal | None") -> dict[str, Any]:
        """The fields of a `Result` that the terms give."""
        violations = [line for each in self.constraints for line in each.violations(self, design, names)]
        violations += appraisal.faults if appraisal else ()
        outside, crowded = self.rules.worst(design.points)
        if cables := self.rules.cables:
            outside = max(outside, float(cables.shortfalls(design.points, design.substations).max()))
        margins = tuple(
            Margin(
                each.name,
                each.rule,
                each.unit,
                -(each.broken if each.is_equality else each.excess)(self, design),
                each.tolerance,
                tuple(each.labels(self, design, names)),
            )
            for each in self.beyond_geometry
        )
        return {
            "feasible": not violations,
            "boundary_violation_m": outside,
            "spacing_violation_m": crowded,
            "violations": tuple(violations),
            "margins": tuple(margin for margin in margins if margin.values.size),
            "figures": layout_figures(self.farm(design).case, design.points, design.heights)
            | {
                key: value
                for term in (self.objective, *self.constraints)
                for key, value in term.figures(self, design).items()
            },
        }


def _remember(known: dict[Any, Any], key: object, value: object) -> None:
    known[key] = value
    for stale in list(known)[:-_REMEMBERED]:
        del known[stale]
