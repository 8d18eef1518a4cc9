"""`wfopt optimize`: find a layout, write it with its picture and summary, and say how it went."""

from argparse import Namespace
from io import BytesIO

from wfopt_mdao.cli import console
from wfopt_mdao.cli.progress import progress_display
from wfopt_mdao.io import results
from wfopt_mdao.io.case_file import load_case
from wfopt_mdao.optimization.drivers.choice import choose_optimizer
from wfopt_mdao.optimization.result import Result
from wfopt_mdao.optimization.run import optimize
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.validation import InputError
from wfopt_mdao.report.layout import result_figure

SHOWN_VIOLATIONS = 20


def run(options: Namespace) -> console.Status:
    case = load_case(options.case)
    if case.site is None:
        raise InputError(f"{options.case}: site: is missing, and the turbines need somewhere to go")
    if options.optimizer is not None:
        choose_optimizer(options.optimizer)  # refuses a wrong name before anything is said or made
    with results.output_folder(options.out) as folder:
        console.tell_notes(case.notes)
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
        results.write_result(result, folder)  # before the picture, which can be drawn again from these
        picture = BytesIO()
        result_figure(case, result).savefig(picture, format="png", dpi=150)
        results.write_files({folder / results.PICTURE: picture.getvalue()})

    console.tell_notes(note for note in result.notes if note not in case.notes)
    _print_summary(case, result)
    print(f"Wrote {results.LAYOUT}, {results.PICTURE} and {results.SUMMARY} in {folder}")
    if result.feasible:
        return console.Status.DONE
    console.tell("wfopt: no feasible layout was found. In the one written:")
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
    converged = sum(stage.converged for stage in result.stages)
    print(f"{case.name}: {console.counted(len(result.layout), 'turbine')}")
    rows = [
        ("AEP at the start", console.energy_text(start)),
        ("AEP", console.energy_text(result.aep_gwh) + gain),
        ("AEP on a 1-degree rose", console.energy_text(result.aep_fine_gwh)),
        ("Wake loss", console.loss_text(result.aep_gwh, result.aep_no_wake_gwh)),
        ("Feasible", "yes" if result.feasible else breaks),
        ("Optimizer", f"{result.optimizer}, converged in {converged} of {len(result.stages)} stages"),
        ("Time", f"{result.seconds:.1f} s"),
    ]
    console.print_columns(rows, indent="  ")
