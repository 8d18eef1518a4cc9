"""A regular layout: screen grids, improve the best by gradients, and see what a free layout would yield."""

import math
from dataclasses import replace

import numpy as np

from wfopt_mdao.geometry.placing.cable_rules import with_substations
from wfopt_mdao.optimization.local.assignment import matched, swapped
from wfopt_mdao.optimization.methods import method
from wfopt_mdao.optimization.methods.regular.on_grid import OnGrid
from wfopt_mdao.optimization.methods.regular.screen import OccupiedGrid, Screen
from wfopt_mdao.optimization.methods.regular.space import GridSpace
from wfopt_mdao.optimization.methods.search.pricing import typical_steering
from wfopt_mdao.optimization.result import TIME_LIMIT
from wfopt_mdao.optimization.runtime.clock import Clock
from wfopt_mdao.optimization.runtime.job import Job
from wfopt_mdao.optimization.study import Design
from wfopt_mdao.plant.layout import Layout
from wfopt_mdao.plant.regular import RegularSettings
from wfopt_mdao.plant.settings import SearchBudget

_GRIDS, _ROUND = 16_000, 400  # screened without a time limit, and in each round
_MOST_TURNS = 3  # of choosing nodes and of gradients, on one grid
_FREE_BUDGET = SearchBudget(starts=32, moves=400)  # without a time limit
# The shares of the time by which the screening, the gradients and the free layout end.
# By whether there is a free layout to compare.
_ENDS = {True: (0.45, 0.7, 0.97), False: (0.7, 0.97, 0.97)}


def place_turbines(job: Job) -> None:
    assert job.case.optimize.regular is not None
    run = _GridSearch(job, job.case.optimize.regular)
    given = run.given_grid()
    run.improve(given + run.screen_grids())
    details = job.all_details()
    if not job.incumbent.is_feasible:
        notes = [f"no allowed grid was found with {job.case.count} legal nodes on the site"]
    else:
        notes = [
            f"the grid has {details['rows']} row{'s' * (details['rows'] > 1)} toward "
            f"{details['rotation_deg']:.1f}°, {details['spacing_across']:.2f} rotor diameters apart, with "
            f"turbines every {details['spacing_along']:.2f} and a skew of {details['skew_deg']:z.1f}°"
        ]
        if job.case.layout and not given:
            notes.append("the given layout is not on an allowed grid, so the result may yield less than it")
        if run.settings.compare:
            notes.append(run.cost_of_regularity())
    stale = job.state.get("notes", [])  # of the run that this one resumes
    job.notes[:] = [note for note in job.notes if note not in stale] + notes
    job.state["notes"] = notes


class _GridSearch:
    """`job.start` is not called: it would offer an irregular layout."""

    def __init__(self, job: Job, settings: RegularSettings) -> None:
        self.job, self.settings, rules = job, settings, job.local.rules
        self.ends = _ENDS[settings.compare]
        self.clocks = [job.clock.part(end) for end in self.ends]
        self.space = GridSpace(job.case, rules, settings)
        anywhere = np.column_stack([np.arange(job.case.count), np.zeros(job.case.count)]) + self.space.centre
        self.screen = Screen(
            job.case, self.space, settings.spare_nodes, typical_steering(job, job.design(anywhere), rules)
        )
        if job.incumbent.best and "best" in job.state:  # the resumed run's design is on this grid
            placement = OnGrid(self.space, *OccupiedGrid.from_data(job.state["best"])[1:])
            if np.array_equal(placement.grid.nodes(placement.cells), job.incumbent.design.points):
                job.incumbent.best = replace(
                    job.incumbent.best, design=placement.placed(job.incumbent.design)
                )

    def given_grid(self) -> list[OccupiedGrid]:
        """The given layout as a start, if it stands on an allowed grid."""
        found = self.space.through_layout(self.job.initial) if self.job.case.layout else None
        return [self._offered(OccupiedGrid(0.0, *found))] if found else []

    def screen_grids(self) -> list[OccupiedGrid]:
        """The best of the rounds' winners. Each round is seeded by its number."""
        job, clock = self.job, self.clocks[0]
        budget = self.settings.grids or (_GRIDS if math.isinf(clock.left) else math.inf)
        screened, rounds = job.state.get("screened", (0, 0))
        best = [OccupiedGrid.from_data(data) for data in job.state.get("finalists", [])]

        def going() -> bool:
            nonlocal screened
            screened += 1
            job.report(self.ends[0] * screened / budget, f"{screened} grids")
            return not clock.is_over

        while not best or (screened < budget and not clock.is_over):
            rng = np.random.default_rng([job.seed, rounds])
            found = self.screen.round(int(min(_ROUND, max(budget - screened, 1))), rng, going)
            if not best or found.value > best[0].value:
                found = self._offered(found)
            best = sorted([*best, found], key=lambda occupied: -occupied.value)[: self.settings.polished or 1]
            rounds += 1
            job.state.update(screened=[screened, rounds], finalists=[occupied.as_data() for occupied in best])
        job.details["grids"] = screened
        return best

    def improve(self, finalists: list[OccupiedGrid]) -> None:
        """In turn, the discrete choice of nodes and the gradients."""
        job, done = self.job, self.job.state.setdefault("improved", [])
        first = job.local.nudged(job.design(job.incumbent.design.points))
        finalists = [occupied for occupied in finalists if list(occupied.grid) not in done]
        for index, (_, grid, cells) in enumerate(finalists if self.settings.polished else ()):
            share = self.ends[0] + (self.ends[1] - self.ends[0]) * index / len(finalists)
            clock = self.clocks[1].showing(share, share, f"grid {index + 1} of {len(finalists)}")

            def going(clock: Clock = clock) -> bool:
                clock.report(0.0, "")
                return not clock.is_over

            design, start = first, list(grid)
            for turn in range(_MOST_TURNS):
                places = self.screen.reoccupied(grid, cells, going)
                if not going():
                    return
                if turn and np.array_equal(places, cells):
                    break
                cells = self._offered(OccupiedGrid(0.0, grid, places)).cells
                cells = cells[swapped(job.study, design.moved(grid.nodes(cells)), job.initial, clock)]
                design = job.local.polish(OnGrid(self.space, grid, cells).placed(design), (), clock)
                assert isinstance(design.placement, OnGrid)
                grid = design.placement.grid
                self._keep()
            done.append(start)

    def cost_of_regularity(self) -> str:
        """Put it in the job's details, and return a note."""
        job, best = self.job, self.job.incumbent.design
        if job.state.get("compared") != best.points.tolist():
            if self.clocks[2].is_over or not self._compare(best):
                return "there was no time left to see what regularity costs"
            job.state["compared"] = best.points.tolist()
        if "free_lcoe_per_mwh" in job.details:
            return (
                "regularity costs {regularity_cost_per_mwh:,.2f} EUR/MWh, "
                "or {regularity_cost_percent:.2f} %, "
                "against a free layout at {free_lcoe_per_mwh:,.2f} from the {free_method}"
            ).format(**job.details)
        return (
            "regularity costs {regularity_cost_gwh:,.2f} GWh a year, or {regularity_cost_percent:.2f} %, "
            "against a free layout of {free_aep_gwh:,.2f} GWh from the {free_method}"
        ).format(**job.details)

    def _compare(self, design: Design) -> bool:
        """Free the turbines, by any stages that the case lists or else the search. False if time ran out."""
        job, case = self.job, self.job.case
        clock = self.clocks[2].showing(*self.ends[1:], "a free layout, to compare")
        case, (x, y) = (
            with_substations(case, design.substations) if case.moves_substations else case,
            design.xy,
        )
        layout = replace(case.layout or Layout(x, y), x=x, y=y, hub_heights=design.heights)
        search = None if case.optimize.stages is not None else math.isfinite(clock.left) or _FREE_BUDGET
        settings = replace(case.optimize, variables=("position",), regular=None, search=search)
        study = job.study.of(replace(case, layout=layout, optimize=settings))
        free = Job(study, job.seed, job.optimizer, job.automatic, job.workers, clock)
        method(settings.method)(free)
        if not free.details.get("starts") and all(
            run.message == TIME_LIMIT for run in free.incumbent.records
        ):
            return False
        regular, best = (study.figures(each) for each in (study.design(design.points), free.incumbent.design))
        for name, figures in (("regular", regular), ("free", best)):
            job.details |= {f"{name}_{key}": value for key, value in figures.items() if value is not None}
        cost = best["aep_gwh"] - regular["aep_gwh"]
        job.details.update(free_method=settings.method, regularity_cost_gwh=cost)
        if whole := best["lcoe_per_mwh"]:
            job.details["regularity_cost_per_mwh"] = cost = regular["lcoe_per_mwh"] - whole
        job.details["regularity_cost_percent"] = 100 * cost / (whole or best["aep_gwh"] or 1.0)
        return True

    def _keep(self) -> None:
        job, best = self.job, self.job.incumbent.design
        job.initial = job.initial if len(job.initial) else best.points
        if isinstance(best.placement, OnGrid):
            job.state["best"] = OccupiedGrid(0.0, best.placement.grid, best.placement.cells).as_data()

    def _offered(self, occupied: OccupiedGrid) -> OccupiedGrid:
        """Offer it, with each turbine on the node nearest to where it was given, and return it so."""
        job, grid, cells = self.job, occupied.grid, occupied.cells
        if job.case.layout:
            cells = np.rint(grid.cells(matched(grid.nodes(cells), job.initial)))
        if job.incumbent.offer(job.design(grid.nodes(cells), OnGrid(self.space, grid, cells))):
            self._keep()
        return occupied._replace(cells=cells)
