"""The result of an optimization as text."""

from collections import Counter
from dataclasses import replace

from wfopt_mdao.cli import console
from wfopt_mdao.cli.aep import print_models
from wfopt_mdao.cli.costs import cable_rows, lcoe_text, print_costs
from wfopt_mdao.geometry.placing.rules import TOLERANCE
from wfopt_mdao.io import results
from wfopt_mdao.optimization.result import GWH, ITERATION_LIMIT, TIME_LIMIT, Result
from wfopt_mdao.plant.case import Case
from wfopt_mdao.report.energy import type_rows, unwaked, value_rows
from wfopt_mdao.report.rules import binding, siting_rows
from wfopt_mdao.report.text import counted, percent_change

_SHOWN_VIOLATIONS = 20
_SHOWN_DETAILS = 6
_CUT = {TIME_LIMIT: "the time limit; a longer one may gain more", ITERATION_LIMIT: "the iteration limit"}


def print_result(case: Case, result: Result) -> None:
    start = result.initial_aep_gwh
    # Our own start says nothing.
    gain = f" ({percent_change(result.aep_gwh, start)})" if start and case.layout else ""
    print(f"{case.name}: {counted(len(result.layout), 'turbine')}")
    rows = [
        ("AEP at the start", console.energy_text(start)),
        ("AEP", console.energy_text(result.aep_gwh) + gain),
        ("AEP on a 1-degree rose", console.energy_text(result.aep_fine_gwh)),
        *_losses(case, result),
        *(value_rows(result.statement) if result.statement else ()),
        *_costs(result),
        *cable_rows(result.appraisal),
        *_ranges(result),
        *siting_rows(replace(case, layout=result.layout), result.figures),
        ("Feasible", _feasibility(result)),
        *[("Binding", ", ".join(names)) for names in [binding(result.margins)] if names],
        ("Method", _method(result)),
        ("Optimizer", result.optimizer),
        *_stage_endings(result),
        ("Time", f"{result.seconds:.1f} s"),
    ]
    console.print_columns(rows, indent="  ")
    if result.breakdown:
        print_models(result.aep_by_model_gwh, result.initial_aep_by_model_gwh, unwaked(result.breakdown))
    if "types" in result.details:
        print("The choices, each after a short run:")
        console.print_figures(type_rows(result.details["types"]))
    print_costs(result.appraisal)
    for doubt in result.doubts:
        console.tell(f"wfopt: warning: {doubt}")


def tell_violations(result: Result) -> None:
    if "position" in result.variables:
        console.tell("wfopt: no feasible layout was found. In the one written:")
    else:
        console.tell("wfopt: the given layout is not feasible, and position is not among the variables:")
    for violation in result.violations[:_SHOWN_VIOLATIONS]:
        console.tell(f"  {violation}")
    if (more := len(result.violations) - _SHOWN_VIOLATIONS) > 0:
        console.tell(f"  and {more} more, listed in {results.SUMMARY}")


def _feasibility(result: Result) -> str:
    boundary, spacing = result.boundary_violation_m, result.spacing_violation_m
    if result.feasible:
        return "yes"
    if broken := [margin.name for margin in result.margins if margin.broken.any()]:
        return f"no: {', '.join(broken)}" + (
            "" if max(boundary, spacing) <= TOLERANCE else ", and the geometry"
        )
    if max(boundary, spacing) <= TOLERANCE:
        return "no: the cables break their rules"
    return f"no: boundary by {boundary:.3f} m, spacing by {spacing:.3f} m"


def _method(result: Result) -> str:
    """Its name, and the first of its figures that are single values."""
    shown = [
        f"{name.replace('_', ' ')} {f'{value:,.6g}' if isinstance(value, float) else value}"
        for name, value in result.details.items()
        if isinstance(value, str | int | float)
    ]
    return result.method + (f" ({', '.join(shown[:_SHOWN_DETAILS])})" if shown else "")


def _losses(case: Case, result: Result) -> list[tuple[str, str]]:
    if (chain := result.breakdown) is None:
        return []
    rows = [("Wake loss", console.loss_text(chain.waked, chain.no_wake))]
    if chain.losses["yaw"]:
        rows.append(("Loss to yaw", console.loss_text(chain.no_wake, chain.gross)))
    if case.losses.efficiency < 1 or case.operation:
        rows.append(("Other losses", console.loss_text(chain.net, chain.waked)))
    for name, farm in chain.fixed.items():
        share = console.loss_text(farm.aep, farm.aep_without_ours)
        rows.append((f"Taken from {name}", f"{console.energy_text(farm.loss / GWH)} ({share})"))
    return rows


def _costs(result: Result) -> list[tuple[str, str]]:
    start, end = result.initial_lcoe_per_mwh, result.lcoe_per_mwh
    if not start or end is None:
        return []
    change = f" ({percent_change(end, start)})"
    return [("LCOE at the start", lcoe_text(start)), ("LCOE", lcoe_text(end) + change)]


def _ranges(result: Result) -> list[tuple[str, str]]:
    rows = []
    if "chosen" in result.details:
        counts = Counter(f"{name} at {height:g} m" for name, height in result.details["chosen"])
        rows.append(("Turbines", ", ".join(f"{count} × {name}" for name, count in counts.items())))
    if "hub_height" in result.variables:
        rows.append(("Hub heights", f"{result.hub_heights.min():.1f} to {result.hub_heights.max():.1f} m"))
    if result.yaw is not None:
        rows.append(("Yaw", f"{result.yaw.min():z.1f} to {result.yaw.max():z.1f} degrees"))
    return rows


def _stage_endings(result: Result) -> list[tuple[str, str]]:
    """Only where the user can act.

    A search by time is meant to use all of it, and a stage may start at its optimum.
    """
    ends = Counter(run.message for run in result.stages if run.message in _CUT)
    if result.method == "search" or not ends:
        return []
    return [
        (
            "Stages",
            ", ".join(f"{count} of {len(result.stages)} reached {_CUT[end]}" for end, count in ends.items()),
        )
    ]
