"""One gradient stage: a nonlinear program on an OpenMDAO problem that is set up once."""

import math
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial

import numpy as np

from wfopt_mdao.components.boundary_constraint import BoundaryConstraint
from wfopt_mdao.geometry.boundary import Boundary
from wfopt_mdao.geometry.placing.rules import Rules
from wfopt_mdao.geometry.spacing import all_pairs
from wfopt_mdao.groups.problem import POSITIONS, SUBSTATIONS, add_positions, build_problem
from wfopt_mdao.optimization.drivers.choice import make_driver
from wfopt_mdao.optimization.local.placements import Free, placement_of
from wfopt_mdao.optimization.local.sparsity import stage_coloring
from wfopt_mdao.optimization.local.term_component import OTHERS, TermComponent, design_in
from wfopt_mdao.optimization.result import ITERATION_LIMIT, NO_GAIN, TIME_LIMIT
from wfopt_mdao.optimization.runtime import inspection
from wfopt_mdao.optimization.runtime.clock import Clock
from wfopt_mdao.optimization.study import Constraint, Design, Study
from wfopt_mdao.plant.settings import Stage
from wfopt_mdao.plant.validation import InputError, one_of

CONSTRAINT_FORMS = ("near", "all", "ks", "ks-spacing")
FORM_OF_AGGREGATE = {"none": "near", "spacing": "ks-spacing", "all": "ks"}
# In ranking iterates: scaled energy for each diameter of a violation, and for its square. The first lets
# a slight violation count as progress. The second outweighs whatever a large one gains.
_PENALTY, _STEEPER = 10.0, 1000.0
# 1/m. An aggregate holds n turbines on the border ln(n) / rho inside it, so the exact stage sharpens it.
_SOFT_RHO, _SHARP_RHO = 0.1, 0.5
_PATIENCE = 20  # iterates
_MOST_ITERATES = 300
_SPARE_ROWS = 20  # of a constraint, beyond two for each turbine; those nearest to their limits are kept
_NO_VALUE = "A step went where the model has no value"
_IPOPT = {
    # A stage starts near an optimum, with turbines on the border: a large barrier would push them away.
    "mu_strategy": "monotone",
    "mu_init": 1e-2,
    "limited_memory_max_history": 10,
}
_IPOPT_KS = {"limited_memory_max_history": 40}  # all the border's curvature is then in one row


@dataclass
class StageRun:
    """The state of a stage, and then its outcome."""

    design: Design  # the best iterate; it may break the constraints slightly
    clock: Clock
    least_gain: float  # scaled, over `_PATIENCE` iterates
    merits: list[float] = field(default_factory=list)  # of the best iterate, after each iterate
    latest: float = -math.inf  # the merit of the last iterate
    evaluations: int = 0
    converged: bool = False
    message: str = ""
    stale: Design | None = None  # the iterate that broke a row outside those that were kept


class Solver:
    """Runs stages from any design like this one, in its count, its placement and having a yaw schedule.

    `form` keeps `near` pairs or `all` apart, or takes one aggregate for the spacing, or `ks`: two.
    """

    def __init__(self, study: Study, design: Design, optimizer: str, form: str = "near") -> None:
        self._study, self._farm, self._length = study, study.farm(design), study.case.turbine.diameter
        placement, case = placement_of(study, design), self._farm.smooth_case
        self._is_free = isinstance(placement, Free)
        self._form = one_of("form of constraints", form, CONSTRAINT_FORMS) if self._is_free else "near"
        self._is_aggregated = self._form.startswith("ks")
        self._site = study.rules if isinstance(study.rules, Rules) and placement.moves else None
        stations = self._is_free and case.moves_substations and study.objective.is_priced
        free = {
            "points": self._site,
            "heights": self._farm.bounds.free.size,
            "substations": stations,
            "others": design.others.size,
        }
        self._fields = [name for name in free if free[name]]
        named = {"points": "position", "heights": "hub_height", "substations": "substation"}
        self.variables = tuple(named[each] for each in self._fields if each in named)
        self._pairs = placement.pairs(study.rules, design)
        if self._form != "near":
            every = all_pairs(len(case.fleet.names))
            self._pairs = every[every[:, 0] < len(design)]
        self._unit = placement.energy_unit(len(design))
        case = (
            case.without_market() if study.objective.is_priced else case.without_market().without_economics()
        )
        self.problem = problem = build_problem(
            case if self._site else replace(case, site=None),
            case.optimize.flow or "fused",
            boundary=self._site.boundary if self._site else None,
            pairs=self._pairs,
            yaw_schedule=design.schedule is not None,
            network=design.network if case.collection else None,
            strict=False,
            siting=False,  # the study's terms hold only the rows near their limits
            setup=False,
        )
        placement.declare(problem.model, study, self._is_aggregated)
        self._terms: list[TermComponent] = []
        self._rows: dict[Constraint, np.ndarray] = {}  # those of each that are kept
        self._limits: dict[str, tuple[float, bool]] = {}  # in the merit: each scale, and if an equality
        self._declare_objective(design)
        self._declare_geometry(design)
        self._declare_others(design)
        problem.driver = make_driver(optimizer, maxiter=_MOST_ITERATES)
        if optimizer == "ipopt" and placement.mode == "rev":
            problem.driver.opt_settings.update(_IPOPT | (_IPOPT_KS if self._form == "ks" else {}))
        inspection.set_up(problem, placement.mode)

    def _declare_objective(self, design: Design) -> None:
        study, objective = self._study, self._study.objective
        if (output := objective.output(study, design)) is None:
            self._add_term("objective", 1, design, partial(objective.smooth, study))
            output = "objective", 1 / objective.per_wh(study, design)
        self._objective, self._worth = output[0], output[1] / (self._unit * study.unit(design))
        self.problem.model.add_objective(self._objective, scaler=-self._worth)

    def _declare_geometry(self, design: Design) -> None:
        model, bounds, length, rules = self.problem.model, self._farm.bounds, self._length, self._study.rules
        if self._site:
            model.add_constraint(
                "boundary_ks" if self._form == "ks" else "boundary_distances", upper=0, ref=length
            )
            self._limits["boundary_distances"] = length, False
        if (free := bounds.free).size:  # equal bounds are left out: some optimizers stop at once on them
            model.add_design_var(
                "hub_heights", bounds.lower[free], bounds.upper[free], indices=free, ref=length
            )
        if len(self._pairs) and rules.spacing > 0:
            if self._is_aggregated:
                model.add_constraint("spacing_ks", upper=0, ref=length)
            else:
                model.add_constraint("turbine_spacing", lower=rules.spacing, ref=length)
        if self._site and "substations" in self._fields:
            model.add_subsystem(
                "substation_boundary",
                BoundaryConstraint(n_turbines=len(design.substations), boundary=self._site.boundary),
                promotes_inputs=list(zip(POSITIONS, SUBSTATIONS, strict=True)),
                promotes_outputs=[("boundary_distances", "substation_boundary_distances")],
            )
            add_positions(model, self._site.site, length, False, SUBSTATIONS)
            # The clearance is one aggregate, since a row for each turbine would need a reverse pass for each.
            for name in ("clearance_ks", "substation_boundary_distances"):
                model.add_constraint(name, upper=0, ref=length)
                self._limits[name] = length, False

    def _declare_others(self, design: Design) -> None:
        study, model = self._study, self.problem.model
        if "others" in self._fields and (variables := study.objective.variables):
            model.add_design_var(OTHERS, variables.lower.clip(-1e30), variables.upper.clip(max=1e30))
        for index, each in enumerate(study.beyond_geometry):
            if size := min(each.excess(study, design).size, 2 * len(design) + _SPARE_ROWS):
                name, self._rows[each] = f"constraint_{index}", np.arange(size)
                self._add_term(
                    name, size, design, lambda at, wec, each=each: each.smooth(study, at, self._rows[each])
                )
                model.add_constraint(name, ref=each.scale, **{"equals" if each.is_equality else "upper": 0.0})
                self._limits[name] = each.scale, each.is_equality

    def _add_term(self, output: str, size: int, design: Design, function: Callable) -> None:
        self._terms.append(TermComponent(output, size, self._fields, design, function))
        self.problem.model.add_subsystem(f"term_{output}", self._terms[-1], promotes=["*"])

    def solve(
        self, design: Design, stage: Stage, boundary: Boundary | None, tolerance: float, clock: Clock
    ) -> StageRun:
        """Optimize until the gain over `_PATIENCE` iterates is under `tolerance` of the unwaked farm's AEP.

        The cables keep the topology of the design's network. `boundary` steers in place of the exact one.
        """
        problem, driver = self.problem, self.problem.driver
        if design.network is not None and self._study.objective.is_priced:
            problem.model.cables.options["network"] = design.network
        if self._site:
            problem.model.boundary.options["boundary"] = boundary or self._site.boundary
            problem.set_val("boundary_relaxation", stage.relax)
        if self._form == "ks" and self._site:
            problem.model.boundary.options["rho"] = _SOFT_RHO if stage != Stage() else _SHARP_RHO
        if design.schedule is not None:
            problem.set_val("yaw_schedule", design.schedule)
        problem.set_val("wec_factor", stage.wec)
        run = StageRun(design, clock, tolerance * len(design) / self._unit)
        driver.options["tol"] = run.least_gain / _PATIENCE
        driver.options["monitor"] = lambda: self._watch(run)
        start: Design | None = design
        while start is not None:
            run.stale, run.message = None, ""
            self._prepare(start)
            try:
                outcome = problem.run_driver()
            except InputError:  # a wild step can make the cables lose more than the farm yields
                if not run.merits:
                    raise
                run.evaluations += driver.iter_count
                run.message = _NO_VALUE
                break
            run.evaluations += outcome.model_evals
            start = run.stale
        if not run.message:  # the optimizer ended by itself, perhaps at a point that was not yet seen
            run.converged, run.message = bool(outcome.success), driver.message
            if run.converged and not stage.relax and not self._study.is_feasible(run.design):
                run.merits.clear()  # an optimum beats an iterate that owes its merit to a violation
            self._rank(run)
        return run

    def _prepare(self, design: Design) -> None:
        problem, study, placement = self.problem, self._study, placement_of(self._study, design)
        placement.put(problem, design)
        problem.set_val("hub_heights", design.heights)
        for name, values in (
            zip(SUBSTATIONS, design.substations.T, strict=True) if hasattr(problem.model, "cables") else ()
        ):
            problem.set_val(name, values)
        if "others" in self._fields:
            problem.set_val(OTHERS, design.others)
        for term in self._terms:
            term.design = design
        for each, rows in self._rows.items():
            self._rows[each] = np.sort(np.argsort(-each.excess(study, design))[: rows.size])
        if self._form == "near" and len(self._pairs):
            problem.model.spacing.options["pairs"] = self._pairs = placement.pairs(study.rules, design)
        if self._is_free and self._form != "ks" and len(design) > 1:
            model = problem.model
            variables = {name: meta["size"] for name, meta in model.get_design_vars().items()}
            responses = {
                name: meta["size"]
                for name, meta in (model.get_objectives() | model.get_constraints()).items()
            }
            problem.driver.use_fixed_coloring(stage_coloring(responses, variables, self._pairs))

    def _rank(self, run: StageRun) -> Design:
        """Keep the model's present design if it is the best so far. All pairs count."""
        problem = self.problem
        design = placement_of(self._study, run.design).taken(problem, run.design)
        design = design_in(problem, design, [each for each in self._fields if each != "points"])
        design = replace(design, heights=self._farm.bounds.clip(design.heights))
        merit = (
            self._worth * problem.get_val(self._objective).item()
            if np.isfinite(design.points).all()
            else -math.inf
        )
        if math.isfinite(merit):
            rows = [
                np.abs(problem[n]) / scale if equal else problem[n].clip(0) / scale
                for n, (scale, equal) in self._limits.items()
            ]
            crowded = self._study.rules.crowded(design.points)[1] if self._site else np.empty(0)
            broken = np.concatenate([*rows, crowded / self._length])
            merit -= _PENALTY * broken.sum() + _STEEPER * broken @ broken
        best = run.merits[-1] if run.merits else -math.inf
        if merit > best:
            run.design, best = design, merit
        run.merits.append(best)
        run.latest = merit
        return design

    def _watch(self, run: StageRun) -> bool:
        """Whether to stop. At a kink of the border no optimizer meets its own test, but it stops gaining."""
        if run.message:
            return True
        design, done = self._rank(run), len(run.merits)
        run.clock.report(done / (done + 2 * _PATIENCE), "")
        if run.clock.is_over:
            run.message = TIME_LIMIT
        elif done >= _MOST_ITERATES:
            run.message = ITERATION_LIMIT
        elif self._has_stalled(run):
            run.message = NO_GAIN
        elif self._is_stale(design):
            run.message, run.stale = "Near pairs stale", design
        return bool(run.message)

    def _has_stalled(self, run: StageRun) -> bool:
        """Under an aggregate, the iterates may stray far outside the site and come back much better."""
        if len(run.merits) <= 2 * _PATIENCE or run.merits[-1] - run.merits[-1 - _PATIENCE] >= run.least_gain:
            return False
        return not self._is_aggregated or run.merits[-1] - run.latest < _PATIENCE * run.least_gain

    def _is_stale(self, design: Design) -> bool:
        """Whether a row outside those that are kept is broken, and a new choice would hold it."""
        study, lists = self._study, []
        for each, rows in self._rows.items():
            if rows.size == 2 * len(design) + _SPARE_ROWS:
                lists.append((np.flatnonzero(each.excess(study, design) > 0), rows))
        if self._is_free and self._form == "near" and len(self._pairs):
            key = np.array([len(design) + len(study.rules.fixed), 1])
            lists.append((study.rules.crowded(design.points)[0] @ key, self._pairs @ key))
        return any(broken.size <= kept.size and not np.isin(broken, kept).all() for broken, kept in lists)
