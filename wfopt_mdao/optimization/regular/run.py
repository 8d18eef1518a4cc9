"""A regular layout: screen grids, improve the best by gradients, and see what a free layout would yield."""

import math
from dataclasses import replace
from time import perf_counter

import numpy as np

from wfopt_mdao.optimization.assignment import matched, swapped
from wfopt_mdao.optimization.cable_rules import with_substations
from wfopt_mdao.optimization.job import Job
from wfopt_mdao.optimization.methods import method
from wfopt_mdao.optimization.regular.screen import OccupiedGrid, Screen
from wfopt_mdao.optimization.regular.space import GridSpace
from wfopt_mdao.optimization.regular.tracker import GridTracker
from wfopt_mdao.optimization.result import TIME_LIMIT
from wfopt_mdao.optimization.rules import Rules
from wfopt_mdao.plant.layout import Layout
from wfopt_mdao.plant.regular import RegularSettings
from wfopt_mdao.plant.settings import SearchBudget
from wfopt_mdao.plant.validation import Array

_GRIDS, _ROUND = 16_000, 400  # screened without a time limit, and in each round
_MOST_TURNS = 3  # of choosing nodes and of gradients, on one grid
_FREE_BUDGET = SearchBudget(starts=32, moves=400)  # without a time limit
# The shares of the time by which the screening, the gradients and the free layout end.
# By whether there is a free layout to compare.
_ENDS = {True: (0.45, 0.7, 0.97), False: (0.7, 0.97, 0.97)}


def place_turbines(job: Job) -> None:
    assert job.case.optimize.regular is not None
    run = _Run(job, job.case.optimize.regular)
    given = run.given_grid()
    run.improve(given + run.screen_grids())
    details = job.details
    if run.tracker.best_aep_gwh is None:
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


class _Run:
    """`job.start` is not called: it would put an irregular layout on the tracker."""

    def __init__(self, job: Job, settings: RegularSettings) -> None:
        self.job, self.settings, case = job, settings, job.case
        self.began, self.ends = perf_counter(), _ENDS[settings.compare]
        self.space = GridSpace(case, Rules(case), settings)
        self.tracker = GridTracker(case, self.space, job.optimizer, self._keep)
        self.screen = Screen(case, self.space, settings.spare_nodes)
        if case.layout:
            job.initial = np.column_stack([case.layout.x, case.layout.y])
        if job.kept and "best" in job.state:
            job.initial, self.tracker.heights = job.kept.initial, job.kept.heights
            if self.tracker.costing and job.kept.substations is not None:
                self.tracker.costing.substations = job.kept.substations
            self.tracker.offer_grid(*OccupiedGrid.from_data(job.state["best"])[1:])

    def given_grid(self) -> list[OccupiedGrid]:
        """The given layout as a start, if it stands on an allowed grid."""
        found = self.space.through_layout(self.job.initial) if self.job.case.layout else None
        return [self._offered(OccupiedGrid(0.0, *found))] if found else []

    def screen_grids(self) -> list[OccupiedGrid]:
        """The best of the rounds' winners. Each round is seeded by its number."""
        job, until = self.job, self._time(0)
        budget = self.settings.grids or (_GRIDS if math.isinf(until) else math.inf)
        screened, rounds = job.state.get("screened", (0, 0))
        best = [OccupiedGrid.from_data(data) for data in job.state.get("finalists", [])]

        def going() -> bool:
            nonlocal screened
            screened += 1
            job.report(self.ends[0] * screened / budget, f"{screened} grids")
            return perf_counter() < until

        while not best or (screened < budget and perf_counter() < until):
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
        tracker, until = self.tracker, self._time(1)
        tracker.heights = tracker.height_bounds.nudged(tracker.heights, self.job.rng)
        heights, done = tracker.heights, self.job.state.setdefault("improved", [])
        finalists = [occupied for occupied in finalists if list(occupied.grid) not in done]
        for index, (_, grid, cells) in enumerate(finalists if self.settings.polished else ()):
            share = self.ends[0] + (self.ends[1] - self.ends[0]) * index / len(finalists)

            def going(share: float = share, label: str = f"grid {index + 1} of {len(finalists)}") -> bool:
                self.job.report(share, label)
                return perf_counter() < until

            tracker.heights, start = heights, list(grid)
            for turn in range(_MOST_TURNS):
                places = self.screen.reoccupied(grid, cells, going)
                if not going():
                    return
                if turn and np.array_equal(places, cells):
                    break
                cells = self._offered(OccupiedGrid(0.0, grid, places)).cells
                cells = cells[swapped(tracker, grid.nodes(cells), self.job.initial, until, going)]
                grid = tracker.improve(grid, cells, until, going)
            done.append(start)

    def cost_of_regularity(self) -> str:
        """Put it in the job's details, and return a note."""
        job, points = self.job, self.tracker.restore_best()
        if job.state.get("compared") != points.tolist():
            if perf_counter() >= self._time(2) or not self._compare(points):
                return "there was no time left to see what regularity costs"
            job.state["compared"] = points.tolist()
        if self.tracker.costing:
            return (
                "regularity costs {regularity_cost_per_mwh:,.2f} EUR/MWh, "
                "or {regularity_cost_percent:.2f} %, "
                "against a free layout at {free_lcoe_per_mwh:,.2f} from the {free_method}"
            ).format(**job.details)
        return (
            "regularity costs {regularity_cost_gwh:,.2f} GWh a year, or {regularity_cost_percent:.2f} %, "
            "against a free layout of {free_aep_gwh:,.2f} GWh from the {free_method}"
        ).format(**job.details)

    def _compare(self, points: Array) -> bool:
        """Free the turbines, by any stages that the case lists or else the search. False if time ran out."""
        job, case, until = self.job, self.job.case, self._time(2)
        if self.tracker.costing and self.tracker.costing.free:
            case = with_substations(case, self.tracker.costing.substations)
        x, y = points.T.copy()
        layout = replace(case.layout or Layout(x, y), x=x, y=y, hub_heights=self.tracker.heights)
        search = None if case.optimize.stages is not None else math.isfinite(until) or _FREE_BUDGET
        settings = replace(case.optimize, variables=("position",), regular=None, search=search)

        def report(share: float, label: str) -> None:
            job.report(self.ends[1] + (self.ends[2] - self.ends[1]) * share, "a free layout, to compare")

        case = replace(case, layout=layout, optimize=settings)
        free = Job(case, job.seed, job.optimizer, job.automatic, job.workers, deadline=until, report=report)
        method(settings.method)(free)
        assert free.tracker is not None
        if not free.details.get("starts") and all(run.message == TIME_LIMIT for run in free.tracker.records):
            return False
        regular, best = free.tracker.aep_gwh(points), free.tracker.aep_gwh(free.tracker.best)
        job.details.update(
            regular_aep_gwh=regular,
            free_aep_gwh=best,
            free_method=settings.method,
            regularity_cost_gwh=best - regular,
            regularity_cost_percent=100 * (best - regular) / (best or 1.0),
        )
        if free.tracker.costing:
            regular, best = (1 / free.tracker.score(each) for each in (points, free.tracker.best))
            job.details.update(
                regular_lcoe_per_mwh=regular,
                free_lcoe_per_mwh=best,
                regularity_cost_per_mwh=regular - best,
                regularity_cost_percent=100 * (regular - best) / best,
            )
        return True

    def _keep(self) -> None:
        job, tracker = self.job, self.tracker
        job.tracker = tracker
        job.initial = job.initial if len(job.initial) else tracker.best
        job.details.update(tracker.described())
        job.state["best"] = OccupiedGrid(0.0, tracker.grid, tracker.cells).as_data()

    def _time(self, part: int) -> float:
        return self.began + self.ends[part] * (self.job.deadline - self.began)

    def _offered(self, occupied: OccupiedGrid) -> OccupiedGrid:
        """Offer it, with each turbine on the node nearest to where it was given, and return it so."""
        job, grid, cells = self.job, occupied.grid, occupied.cells
        if job.case.layout:
            cells = np.rint(grid.cells(matched(grid.nodes(cells), job.initial)))
        self.tracker.offer_grid(grid, cells)
        return occupied._replace(cells=cells)
