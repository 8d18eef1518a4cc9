"""`wfopt check`: analytic derivatives against finite differences, on a sample of the case."""

from argparse import Namespace
from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import openmdao.api as om
import shapely
from shapely import MultiPolygon, Polygon

from wfopt_mdao.arrays import Array
from wfopt_mdao.cli import console
from wfopt_mdao.cli.differences import TOLERANCE, Comparison, compare_partials, compare_totals
from wfopt_mdao.groups.problem import SUBSTATIONS, build_problem
from wfopt_mdao.io.case_file import load_case
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.layout import Layout
from wfopt_mdao.plant.operation import STOP
from wfopt_mdao.plant.settings import ASSEMBLIES
from wfopt_mdao.plant.wind import WindResource
from wfopt_mdao.report.text import counted

TURBINES, CONDITIONS = 16, 96  # at most, so that time and memory do not grow with the case
WEC = 1.25  # above 1, so that a step to either side is a valid factor
INPUTS = ("x_turbines", "y_turbines", "hub_heights", "yaw_turbines", "wec_factor")
OUTPUTS = ("AEP_farm", "power_farm", "LCOE", "revenue", "NPV")


def run(options: Namespace) -> console.Status:
    case = load_case(options.case)
    console.tell_notes(case.notes)
    console.tell_if_compiling(cables=case.collection is not None)
    sample = _sample(case)

    rows = [("Checked", "Derivative of", "With respect to", "Forward", "Reverse", "")]
    verdicts = []
    for subject, comparisons in _comparisons(sample):
        if not comparisons:
            rows.append((subject, "(all zero here)", "", "", "", ""))
        for each in comparisons:
            errors = f"{each.forward:.1e}", f"{each.reverse:.1e}"
            rows.append((subject, each.of, each.wrt, *errors, "ok" if each.passed else "FAILED"))
            verdicts.append(each.passed)

    print(
        f"{case.name}: {sample.count} of {counted(case.count, 'turbine')} and {len(sample.wind)} of "
        f"{counted(len(case.wind), 'wind condition')}, at a random state nearby."
    )
    print("Relative errors against finite differences, along random directions:\n")
    console.print_columns(rows)
    print(f"\n{sum(verdicts)} of {len(verdicts)} derivatives agree to {TOLERANCE:.0e}.")
    return console.Status.DONE if verdicts and all(verdicts) else console.Status.CHECK_FAILED


def _sample(case: Case) -> Case:
    """The turbines nearest the middle in some likely winds, moved off symmetries and the tables' knots."""
    random = np.random.default_rng(0)
    layout, (wind, rows) = _sample_layout(case, random), _sample_wind(case.wind, random)
    rules = tuple(
        replace(rule, turbines=layout.names[: len(rule.turbines)])
        for rule in case.operation
        if rule.mode in (STOP, *case.turbine.modes)
    )
    if economics := case.economics:  # the sample's turbines are all of the case's own type
        own = {name: figures for name, figures in economics.turbines.items() if name == case.turbine.name}
        economics = replace(economics, turbines=own)
    if market := case.market:  # any limit falls with the count of turbines, so that it still binds
        limit = market.export_limit_mw and market.export_limit_mw * len(layout) / case.count
        market = replace(
            market,
            prices=market.prices[rows] if isinstance(market.prices, np.ndarray) else market.prices,
            export_limit_mw=limit,
        )
    fixed = _nearest_fixed(case, layout)
    return replace(
        case, layout=layout, fixed=fixed, wind=wind, economics=economics, operation=rules, market=market
    )


def _nearest_fixed(case: Case, layout: Layout) -> dict[str, Layout]:
    """As one farm."""
    fleet = case.fleet
    if fleet.x.size - case.count <= TURBINES:
        return dict(case.fixed)
    apart = np.hypot(fleet.x - layout.x.mean(), fleet.y - layout.y.mean())[case.count :]
    kept = case.count + apart.argsort()[:TURBINES]
    traits = {name: getattr(fleet, name)[kept] for name in ("x", "y", "hub_heights", "yaw", "running")}
    return {"Nearest": Layout(**traits, turbines=tuple(fleet.turbines[index] for index in kept))}


def _sample_layout(case: Case, random: np.random.Generator) -> Layout:
    diameter = case.turbine.diameter
    if case.layout is None:
        middle = (0, 0) if case.site is None else case.site.area.representative_point().coords[0]
        grid = np.column_stack(np.divmod(np.arange(min(case.count, TURBINES)), 4))  # in rows of four
        points = middle + 4 * diameter * grid
    else:
        points = np.column_stack([case.layout.x, case.layout.y])
        middle = points[np.linalg.norm(points - points.mean(axis=0), axis=1).argmin()]
        points = points[np.linalg.norm(points - middle, axis=1).argsort()[:TURBINES]]
    points = points + random.uniform(-0.2, 0.2, points.shape) * diameter
    for extent in [data.extent for data in (case.terrain, case.wind.grid) if data]:
        points = _moved_onto(extent, points, random)
    return Layout(points[:, 0], points[:, 1])


def _sample_wind(wind: WindResource, random: np.random.Generator) -> tuple[WindResource, np.ndarray]:
    count = min(CONDITIONS, int(np.count_nonzero(wind.probability)))
    chosen = np.sort(
        random.choice(len(wind), count, replace=False, p=wind.probability / wind.probability.sum())
    )
    return replace(
        wind,
        direction=wind.direction[chosen],
        speed=wind.speed[chosen] * random.uniform(0.96, 0.99),
        probability=wind.probability[chosen],
        turbulence_intensity=wind.turbulence_intensity[chosen],
        times=wind.times and wind.times.only(chosen),
    ), chosen


def _moved_onto(area: Polygon | MultiPolygon, points: Array, random: np.random.Generator) -> Array:
    """The points, with any that lie outside the area put just inside its border."""
    outside, moved = ~shapely.intersects_xy(area, *points.T), points.copy()
    for i in np.flatnonzero(outside):
        inner = area.buffer(-random.uniform(0.1, 1))  # a margin of its own keeps it off the others' spots
        moved[i] = shapely.shortest_line(inner, shapely.Point(points[i])).coords[0]
    return moved


def _comparisons(case: Case) -> Iterator[tuple[str, list[Comparison]]]:
    """Each kind of component once, then the totals of each assembly."""
    scales = {"m": case.turbine.diameter, "deg": 30.0}
    problems = {flow: _problem(case, flow) for flow in ASSEMBLIES}
    components = {
        type(system).__name__: system
        for problem in problems.values()
        for system in problem.model.system_iter(typ=(om.ExplicitComponent, om.ImplicitComponent))
        if not isinstance(system, om.IndepVarComp)
    }
    for name, component in components.items():
        yield name, compare_partials(component, scales)
    for flow, problem in problems.items():
        offered = {meta["prom_name"] for meta in problem.model.get_io_metadata("output").values()}
        outputs = [name for name in OUTPUTS if name in offered]
        inputs = INPUTS + SUBSTATIONS if case.collection else INPUTS
        yield f"totals, {flow}", compare_totals(problem, outputs, inputs, scales)


def _problem(case: Case, flow: str) -> om.Problem:
    """A problem that has run where no derivative vanishes by symmetry."""
    random = np.random.default_rng(1)
    problem = build_problem(
        case.without_market() if flow == "fused" else case, flow, strict=False, setup=False
    )
    problem.setup(mode="rev")  # which prepares both directions
    raised = case.turbine.diameter * random.uniform(0, 0.2, case.count)
    problem["hub_heights"] = case.turbine.hub_height + raised
    problem["yaw_turbines"] = random.uniform(-15, 15, case.count)
    problem["wec_factor"] = WEC
    problem.run_model()
    return problem
