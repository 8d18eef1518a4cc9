"""`wfopt tradeoff`: designs from the least LCOE to the most energy, as a table, a picture and layouts."""

from argparse import Namespace
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import replace
from pathlib import Path

from wfopt_mdao.cli import console
from wfopt_mdao.cli.optimize import check_case
from wfopt_mdao.cli.progress import progress_display
from wfopt_mdao.io.case_file import load_case
from wfopt_mdao.io.output import claimed_folder, spare_inputs, write_files
from wfopt_mdao.io.results import optional_files, other_folder_advice, output_folder, write_result
from wfopt_mdao.io.text import located, noting_files
from wfopt_mdao.optimization.methods import uses_search
from wfopt_mdao.optimization.result import Result
from wfopt_mdao.optimization.trade_off import check_trade_off, trade_off
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.validation import InputError
from wfopt_mdao.report.canvas import picture_bytes
from wfopt_mdao.report.trade_off import trade_off_figure

TABLE, PICTURE, POINT = "tradeoff.csv", "tradeoff.png", "point-{}"
FORMAT_VERSION = 1  # of the table


def run(options: Namespace) -> console.Status:
    with noting_files() as opened:
        case = load_case(options.case)
    with located(Path(options.case)):
        check_trade_off(case)
    notes = check_case(replace(case, optimize=replace(case.optimize, objective="lcoe")), options.case)
    with _folders(case, options, opened) as folder:
        console.tell_notes(notes)
        console.tell_if_compiling(search=uses_search(case), cables=case.collection is not None)
        with progress_display() as show:
            results = trade_off(
                case,
                options.points,
                options.seed,
                time_limit=options.time_limit,
                workers=options.workers,
                progress=show,
            )
        options.stop.deferred = True
        _write(case, results, folder)

    console.tell_notes(note for result in results for note in result.notes if note not in notes)
    if (stale := folder / POINT.format(options.points + 1)).exists():
        console.tell_notes([f"{stale} and any later points are of an earlier run, and were left as they are"])
    rows = [("Point", "Weight of AEP", "AEP, GWh", "LCOE, EUR/MWh", "")]
    for number, result in enumerate(results, 1):
        figures = (
            f"{result.details['aep_weight']:.2f}",
            f"{result.aep_gwh:,.2f}",
            f"{result.lcoe_per_mwh:.3f}",
        )
        rows.append((str(number), *figures, "" if result.feasible else "not feasible"))
    console.print_columns(rows)
    print(f"Wrote {TABLE}, {PICTURE} and a folder for each point in {folder}")
    return console.Status.DONE if any(result.feasible for result in results) else console.Status.INFEASIBLE


@contextmanager
def _folders(case: Case, options: Namespace, inputs: Sequence[Path]) -> Iterator[Path]:
    """Claim the run's folder, and within it each point's."""
    folder, optional = options.out, optional_files(case, "yaw" in case.optimize.variables)
    with claimed_folder(folder), ExitStack() as points:
        files = [folder / TABLE, folder / PICTURE]
        spare_inputs(files, inputs, other_folder_advice(folder))
        for number in range(1, options.points + 1):
            place = folder / POINT.format(number)
            points.enter_context(output_folder(place, optional, options.force, inputs=inputs))
        for path in files:
            if path.exists() and not options.force:
                raise InputError(f"{path}: exists already; choose another folder, or give --force")
        yield folder


def _write(case: Case, results: Sequence[Result], folder: Path) -> None:
    lines = ["point,aep_weight,aep_gwh,lcoe_per_mwh,feasible,format_version\n"]
    for number, result in enumerate(results, 1):
        write_result(result, folder / POINT.format(number), case)
        cells = number, result.details["aep_weight"], result.aep_gwh, result.lcoe_per_mwh, result.feasible
        lines.append(",".join(map(str, (*cells, FORMAT_VERSION))).lower() + "\n")
    first, given = results[0], {}
    if case.layout and first.initial_lcoe_per_mwh is not None:
        given["Given layout"] = (first.initial_aep_gwh, first.initial_lcoe_per_mwh)
    picture = picture_bytes(trade_off_figure(results, case.name, given))
    write_files({folder / TABLE: "".join(lines).encode(), folder / PICTURE: picture})
