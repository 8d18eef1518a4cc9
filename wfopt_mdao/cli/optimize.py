"""`wfopt optimize`: find a layout, write it with its picture and summary, and say how it went."""

from argparse import Namespace
from collections import Counter
from io import BytesIO

from wfopt_mdao.cli import console
from wfopt_mdao.cli.progress import progress_display
from wfopt_mdao.io import results
from wfopt_mdao.io.case_file import load_case
from wfopt_mdao.optimization.drivers.choice import choose_optimizer
from wfopt_mdao.optimization.result import GWH, ITERATION_LIMIT, NO_GAIN, TIME_LIMIT, Result
from wfopt_mdao.optimization.run import optimize
from wfopt_mdao.optimization.variables import check_variables
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.validation import InputError
from wfopt_mdao.report.layout import result_figure

SHOWN_VIOLATIONS = 20
_ENDS = {
    NO_GAIN: "ran until there was no more to gain",
    TIME_LIMIT: "reached the time limit",
    ITERATION_LIMIT: "reached the iteration limit",
}


def run(options: Namespace) -> console.Status:
    case = load_case(options.case)
    variables = case.optimize.variables
    if case.site is None and "position" in variables:
        raise InputError(f"{options.case}: site: is missing, and the turbines need somewhere to go")
    try:
        notes = (*case.notes, *check_variables(case))
    except InputError as error:
        raise InputError(f"{options.case}: optimize: {error}") from None
    if options.optimizer is not None:
        choose_optimizer(options.optimizer)  # refuses a wrong name before anything is said or made
    with results.output_folder(options.out, yaw="yaw" in variables) as folder:
        console.tell_notes(notes)
        console.tell_if_compiling()
        with progress_display() as progress:
            result = optimize(
                case,
                options.seed,
                optimizer=options.optimizer,
                time_limit=options.time_limit,
                workers=options.workers,
                progress=progress,
            )
        results.write_result(result, folder, case)  # before the picture, which can be drawn again from these
        picture = BytesIO()
        result_figure(case, result).savefig(picture, format="png", dpi=150)
        results.write_files({folder / results.PICTURE: picture.getvalue()})

    console.tell_notes(note for note in result.notes if note not in notes)
    _print_summary(case, result)
    written = [results.LAYOUT, *[results.YAW] * (result.yaw is not None), results.PICTURE]
    print(f"Wrote {', '.join(written)} and {results.SUMMARY} in {folder}")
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


def _print_summary(case: Case, result: Result) -> None:
    start = result.initial_aep_gwh
    gain = f" ({100 * (result.aep_gwh / start - 1):+z.2f} %)" if start else ""
    breaks = (
        f"no: boundary by {result.boundary_violation_m:.3f} m, spacing by {result.spacing_violation_m:.3f} m"
    )
    print(f"{case.name}: {console.counted(len(result.layout), 'turbine')}")
    rows = [
        ("AEP at the start", console.energy_text(start)),
        ("AEP", console.energy_text(result.aep_gwh) + gain),
        ("AEP on a 1-degree rose", console.energy_text(result.aep_fine_gwh)),
        *_losses(result),
        *_ranges(result),
        ("Feasible", "yes" if result.feasible else breaks),
        ("Optimizer", result.optimizer),
        ("Stages", _ends(result)),
        ("Time", f"{result.seconds:.1f} s"),
    ]
    console.print_columns(rows, indent="  ")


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
