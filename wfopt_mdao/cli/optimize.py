"""`wfopt optimize`: find a layout, write it with its report and summary, and say how it went."""

import signal
from argparse import Namespace
from collections import Counter
from dataclasses import replace
from time import perf_counter

import numpy as np

from wfopt_mdao.cli import console
from wfopt_mdao.cli.costs import cable_rows, lcoe_text, print_costs
from wfopt_mdao.cli.progress import progress_display
from wfopt_mdao.cli.signals import Stop, stoppable
from wfopt_mdao.cli.views import write_views, written_text
from wfopt_mdao.io import results
from wfopt_mdao.io.case_file import load_case
from wfopt_mdao.io.checkpoints import read_checkpoint, saver
from wfopt_mdao.io.provenance import Provenance
from wfopt_mdao.io.text import located, noting_files
from wfopt_mdao.optimization.checkpoint import Checkpoint, Interrupted
from wfopt_mdao.optimization.drivers.choice import choose_optimizer
from wfopt_mdao.optimization.inspection import inspect_design, inspecting
from wfopt_mdao.optimization.progress import Progress
from wfopt_mdao.optimization.result import GWH, ITERATION_LIMIT, NO_GAIN, TIME_LIMIT, Result
from wfopt_mdao.optimization.rules import TOLERANCE
from wfopt_mdao.optimization.run import optimize
from wfopt_mdao.optimization.variables import check_variables
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.validation import InputError

SHOWN_VIOLATIONS = 20
_SHOWN_DETAILS = 6
_ENDS = {
    NO_GAIN: "ran until there was no more to gain",
    TIME_LIMIT: "reached the time limit",
    ITERATION_LIMIT: "reached the iteration limit",
}


def run(options: Namespace) -> console.Status:
    with noting_files() as opened:
        case = load_case(options.case)
    provenance = Provenance.of(opened, command=options.line, workers=options.workers)
    variables = case.optimize.variables
    if case.site is None and "position" in variables:
        raise InputError(f"{options.case}: site: is missing, and the turbines need somewhere to go")
    try:
        notes = (*case.notes, *check_variables(case))
    except InputError as error:
        raise InputError(f"{options.case}: optimize: {error}") from None
    if options.optimizer is not None:
        choose_optimizer(options.optimizer)  # refuses a wrong name before anything is said or made
    past = read_checkpoint(options.out) if options.resume else None
    seed = (past.seed if past else 0) if options.seed is None else options.seed
    if past:
        with located(options.out / results.CHECKPOINT):
            past.check(case, seed)
    optional = results.optional_files(case, "yaw" in variables)
    with results.output_folder(options.out, optional, options.force, options.resume) as folder:
        if past and _is_over(past, options):
            print(f"The run in {folder} has finished, after {past.seconds:.0f} s, and is left as it is")
            return console.Status.INFEASIBLE if past.best.aep_gwh is None else console.Status.DONE
        if options.resume and not past:
            notes += (f"{folder} holds no run to resume, so a new one starts",)
        console.tell_notes(notes)
        console.tell_if_compiling(search="position" in variables and case.optimize.method == "search")
        with stoppable() as stop:
            history: list[tuple[float, float]] = []
            result, limit = _optimize(case, seed, past, options, stop, history)
            write_views(case, result, folder, replace(provenance, time_limit=limit), history)

    console.tell_notes(note for note in result.notes if note not in notes)
    console.tell_notes(_moved_substations(case, result))
    _print_summary(case, result)
    print_costs(result.appraisal)
    print(written_text(result, folder))
    if not result.finished:
        console.tell("wfopt: interrupted; the same command with --resume goes on from here")
        return console.Status.TERMINATED if stop.number == signal.SIGTERM else console.Status.INTERRUPTED
    if result.feasible:
        return console.Status.DONE
    if "position" in variables:
        console.tell("wfopt: no feasible layout was found. In the one written:")
    else:
        console.tell("wfopt: the given layout is not feasible, and position is not among the variables:")
    for violation in result.violations[:SHOWN_VIOLATIONS]:
        console.tell(f"  {violation}")
    if (more := len(result.violations) - SHOWN_VIOLATIONS) > 0:
        console.tell(f"  and {more} more, listed in {results.SUMMARY}")
    return console.Status.INFEASIBLE


def _moved_substations(case: Case, result: Result) -> list[str]:
    if case.collection is None or np.array_equal(result.substations, case.collection.substations):
        return []
    return [
        f"{results.LAYOUT} holds no substations, so to price it again give the case "
        f"economics.cables.substations: {result.substations.tolist()}"
    ]


def _is_over(past: Checkpoint, options: Namespace) -> bool:
    """The picture is written last, so with it all else is there."""
    whole = past.finished and (options.out / results.PICTURE).exists()
    return whole and not past.is_extended_by(options.time_limit)


def _optimize(
    case: Case,
    seed: int,
    past: Checkpoint | None,
    options: Namespace,
    stop: Stop,
    history: list[tuple[float, float]],
) -> tuple[Result, float | None]:
    """The result and its time limit, whether the run ends by itself or by a signal. It is on disk.

    `history` gains the time and the objective whenever the best layout changes.
    """
    write, limit = saver(options.out, case), options.time_limit
    began = perf_counter() - (past.seconds if past else 0.0)

    def save(checkpoint: Checkpoint, result: Result | None) -> None:
        nonlocal limit
        stop.deferred, limit = True, checkpoint.time_limit
        write(checkpoint, result)
        stop.deferred = checkpoint.finished

    def progress(step: Progress) -> None:
        stop.check()
        show(step)
        best = step.lcoe_per_mwh if case.optimize.objective == "lcoe" else step.aep_gwh
        if best is not None and (not history or best != history[-1][1]):
            history.append((perf_counter() - began, best))

    with inspecting(options.out / results.OPENMDAO, options.record, options.n2) as inspection:
        try:
            with progress_display() as show:
                result = optimize(
                    case,
                    seed,
                    optimizer=options.optimizer,
                    time_limit=options.time_limit,
                    workers=options.workers,
                    progress=progress,
                    save=save,
                    resume=past,
                )
        except Interrupted as interrupt:
            result = interrupt.result
        stop.deferred = True
        if (options.record or options.n2) and not inspection.problems:
            console.tell_notes(["no OpenMDAO driver ran, so only the final design is recorded or drawn"])
            inspect_design(replace(case, layout=result.layout), result.yaw)
    return result, limit


def _print_summary(case: Case, result: Result) -> None:
    start = result.initial_aep_gwh
    gain = f" ({100 * (result.aep_gwh / start - 1):+z.2f} %)" if start else ""
    breaks = (
        f"no: boundary by {result.boundary_violation_m:.3f} m, spacing by {result.spacing_violation_m:.3f} m"
    )
    if max(result.boundary_violation_m, result.spacing_violation_m) <= TOLERANCE:
        breaks = "no: the cables break their rules"
    print(f"{case.name}: {console.counted(len(result.layout), 'turbine')}")
    rows = [
        ("AEP at the start", console.energy_text(start)),
        ("AEP", console.energy_text(result.aep_gwh) + gain),
        ("AEP on a 1-degree rose", console.energy_text(result.aep_fine_gwh)),
        *_losses(result),
        *_costs(result),
        *cable_rows(result.appraisal),
        *_ranges(result),
        ("Feasible", "yes" if result.feasible else breaks),
        ("Method", _method(result)),
        ("Optimizer", result.optimizer),
        ("Stages", _ends(result)),
        ("Time", f"{result.seconds:.1f} s"),
    ]
    console.print_columns(rows, indent="  ")


def _method(result: Result) -> str:
    """Its name, and the first of its figures that are single values."""
    shown = [
        f"{name.replace('_', ' ')} {f'{value:,.6g}' if isinstance(value, float) else value}"
        for name, value in result.details.items()
        if isinstance(value, str | int | float)
    ]
    return result.method + (f" ({', '.join(shown[:_SHOWN_DETAILS])})" if shown else "")


def _losses(result: Result) -> list[tuple[str, str]]:
    if (chain := result.breakdown) is None:
        return []
    rows = [("Wake loss", console.loss_text(chain.waked, chain.no_wake))]
    if chain.losses["yaw"]:
        rows.append(("Loss to yaw", console.loss_text(chain.no_wake, chain.gross)))
    if any(list(chain.losses.values())[3:]):  # those that follow yaw and wakes
        rows.append(("Other losses", console.loss_text(chain.net, chain.waked)))
    for name, farm in chain.fixed.items():
        share = console.loss_text(farm.aep, farm.aep_without_ours)
        rows.append((f"Taken from {name}", f"{console.energy_text(farm.loss / GWH)} ({share})"))
    return rows


def _costs(result: Result) -> list[tuple[str, str]]:
    start, end = result.initial_lcoe_per_mwh, result.lcoe_per_mwh
    if not start or end is None:
        return []
    change = f" ({100 * (end / start - 1):+z.2f} %)"
    return [("LCOE at the start", lcoe_text(start)), ("LCOE", lcoe_text(end) + change)]


def _ranges(result: Result) -> list[tuple[str, str]]:
    rows = []
    if "hub_height" in result.variables:
        rows.append(("Hub heights", f"{result.hub_heights.min():.1f} to {result.hub_heights.max():.1f} m"))
    if result.yaw is not None:
        rows.append(("Yaw", f"{result.yaw.min():z.1f} to {result.yaw.max():z.1f} degrees"))
    return rows


def _ends(result: Result) -> str:
    """How the stages ended. Only one that met the optimizer's own test is called converged."""
    other = f"ended early ({results.SUMMARY} says why)"
    ends = Counter("converged" if run.converged else _ENDS.get(run.message, other) for run in result.stages)
    return ", ".join(f"{count} {end}" for end, count in ends.items()) or "none ran"
