"""The files that show a result: its report, its pictures and its plant in windIO."""

from collections.abc import Callable, Sequence
from pathlib import Path

from wfopt_mdao.cli import console
from wfopt_mdao.io import results
from wfopt_mdao.io.output import write_files
from wfopt_mdao.io.provenance import Provenance
from wfopt_mdao.optimization.result import Result
from wfopt_mdao.plant.case import Case


def write_views(
    case: Case,
    result: Result,
    folder: Path,
    provenance: Provenance,
    history: Sequence[tuple[float, float]] = (),
) -> None:
    """Call this once the result itself is on disk. A file that cannot be made is named and skipped.

    Each file imports what it needs, so that a broken Matplotlib loses only the pictures and the report.
    """
    failures: list[str] = []

    def windio() -> dict[str, bytes]:
        from wfopt_mdao.io.windio.write import windio_files

        return windio_files(case, result)

    def report() -> dict[str, bytes]:
        from wfopt_mdao.report.page import report_html

        page = report_html(case, result, provenance=provenance, history=history, failures=failures)
        return {results.REPORT: page}

    def sweep() -> dict[str, bytes]:
        from wfopt_mdao.report.canvas import picture_bytes
        from wfopt_mdao.report.count_sweep import count_sweep_figure

        return {results.SWEEP: picture_bytes(count_sweep_figure(result.details["sweep"]))}

    def picture() -> dict[str, bytes]:
        from wfopt_mdao.report.canvas import picture_bytes
        from wfopt_mdao.report.layout import result_figure

        return {results.PICTURE: picture_bytes(result_figure(case, result))}

    makers: dict[str, Callable[[], dict[str, bytes]]] = {results.WINDIO: windio, results.REPORT: report}
    if result.details.get("sweep"):
        makers[results.SWEEP] = sweep
    makers[results.PICTURE] = picture  # last, since a run that has it is taken to be whole
    for name, make in makers.items():
        try:
            contents = make()
        except Exception as error:
            failures.append(f"{name} could not be made: {error!r}")
        else:
            write_files({folder / each: data for each, data in contents.items()})
    for failure in failures:
        console.tell(f"wfopt: warning: {failure}")


def written_text(result: Result, folder: Path) -> str:
    *names, last = (name for name in results.names_of(result) if (folder / name).exists())
    return f"Wrote {', '.join(names)} and {last} in {folder}"
