"""`wfopt optimize`: find a layout, write it with its report and summary, and say how it went."""

from argparse import Namespace
from dataclasses import replace
from time import perf_counter

import numpy as np

from wfopt_mdao.cli import console
from wfopt_mdao.cli.progress import progress_display
from wfopt_mdao.cli.result_text import print_result, tell_violations
from wfopt_mdao.cli.signals import StopRequest
from wfopt_mdao.cli.views import write_views, written_text
from wfopt_mdao.io import results
from wfopt_mdao.io.case_file import load_case
from wfopt_mdao.io.checkpoints import read_checkpoint, saver
from wfopt_mdao.io.provenance import Provenance
from wfopt_mdao.io.text import located, noting_files
from wfopt_mdao.optimization.drivers.choice import choose_optimizer
from wfopt_mdao.optimization.methods import uses_search
from wfopt_mdao.optimization.result import Result
from wfopt_mdao.optimization.run import optimize
from wfopt_mdao.optimization.runtime.checkpoint import Checkpoint, Interrupted
from wfopt_mdao.optimization.runtime.clock import Progress
from wfopt_mdao.optimization.runtime.inspection import inspect_design, inspecting
from wfopt_mdao.optimization.study.variables import check_variables
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.validation import InputError

# s, to draw and write the views of a result: for any case, and for each turbine
_VIEWS, _VIEWS_EACH = 1.5, 0.002


def run(options: Namespace) -> console.Status:
    with noting_files() as opened:
        case = load_case(options.case)
    provenance = Provenance.of(opened, command=options.command_line, workers=options.workers)
    notes = check_case(case, options.case, options.optimizer)
    optional = results.optional_files(case, "yaw" in case.optimize.variables)
    with results.output_folder(options.out, optional, options.force, options.resume, opened) as folder:
        past = read_checkpoint(folder) if options.resume else None
        if options.seed is None:
            options.seed = past.seed if past else 0
        if past:
            with located(folder / results.CHECKPOINT):
                past.check(resumed := past.case_to_resume(case), options.seed)
            case, notes = resumed, [*notes, *resumed.notes[len(case.notes) :]]
        if past and _is_over(past, options):
            print(f"The run in {folder} has finished, after {past.seconds:.0f} s, and is left as it is")
            return console.Status.INFEASIBLE if past.best.aep_gwh is None else console.Status.DONE
        if options.resume and not past:
            notes.append(f"{folder} holds no run to resume, so a new one starts")
        console.tell_notes(notes)
        console.tell_if_compiling(search=uses_search(case), cables=case.collection is not None)
        result, limit, history = _optimize(case, options, past, notes)
        if result.breakdown:  # an interrupted run of a large case does not wait for them
            write_views(case, result, folder, replace(provenance, time_limit=limit), history)

    console.tell_notes(note for note in result.notes if note not in notes)
    console.tell_notes(_moved_substations(case, result))
    print_result(case, result)
    print(written_text(result, folder))
    if not result.finished:
        console.tell("wfopt: interrupted; the same command with --resume goes on from here")
        return options.stop.status
    if not result.feasible:
        tell_violations(result)
        return console.Status.INFEASIBLE
    return console.Status.DONE


def check_case(case: Case, name: str, optimizer: str | None = None) -> list[str]:
    """Refuse what cannot be optimized before anything is said or written. Returns the notes to tell.

    `name` is the case as the user gave it, and `optimizer` overrides the case's.
    """
    if case.site is None and "position" in case.optimize.variables:
        raise InputError(f"{name}: site: is missing, and the turbines need somewhere to go")
    if optimizer is not None:
        choose_optimizer(optimizer)
    try:
        if optimizer is None:
            choose_optimizer(case.optimize.optimizer)
        return [*case.notes, *check_variables(case)]
    except InputError as error:
        raise InputError(f"{name}: optimize: {error}") from None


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
    case: Case, options: Namespace, past: Checkpoint | None, told: list[str]
) -> tuple[Result, float | None, list[tuple[float, float]]]:
    """Run until the end or a signal, and leave the result on disk.

    Returns the result, the time limit that held, and the seconds and the objective at each new best layout.
    """
    stop: StopRequest = options.stop
    write, limit = saver(options.out, case), options.time_limit
    history: list[tuple[float, float]] = []
    began = perf_counter() - (past.seconds if past else 0.0)

    def save(checkpoint: Checkpoint, result: Result | None) -> None:
        nonlocal limit
        limit = checkpoint.time_limit
        stop.deferred = True  # a signal must not leave the files half renewed
        write(checkpoint, result)
        stop.deferred = checkpoint.finished

    def progress(step: Progress) -> None:
        stop.check()
        if step.notice:
            console.tell_notes([step.notice])
            told.append(step.notice)
        show(step)
        best = {"aep": step.aep_gwh, "lcoe": step.lcoe_per_mwh}.get(case.optimize.objective, step.objective)
        if best is not None and (not history or best != history[-1][1]):
            history.append((perf_counter() - began, best))

    stop.checked = True
    with inspecting(options.out / results.OPENMDAO, options.record, options.n2) as inspection:
        try:
            with progress_display() as show:
                result = optimize(
                    case,
                    options.seed,
                    optimizer=options.optimizer,
                    time_limit=options.time_limit,
                    workers=options.workers,
                    progress=progress,
                    save=save,
                    resume=past,
                    besides=perf_counter() - options.began + _VIEWS + _VIEWS_EACH * case.fleet.x.size,
                )
        except Interrupted as interrupt:
            result = interrupt.result
        stop.deferred = True
        if (options.record or options.n2) and not inspection.problems:
            console.tell_notes(["no OpenMDAO driver ran, so only the final design is recorded or drawn"])
            inspect_design(replace(case, layout=result.layout), result.yaw)
    return result, limit, history
