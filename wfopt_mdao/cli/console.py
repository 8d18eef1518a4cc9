"""How the command speaks: results on stdout, all else on stderr. Light to import."""

import sys
from collections.abc import Iterable, Sequence
from enum import IntEnum
from io import TextIOWrapper

from wfopt_mdao.report.text import percent


class Status(IntEnum):
    DONE = 0
    CHECK_FAILED = 1
    BAD_INPUT = 2
    INFEASIBLE = 3
    INTERRUPTED = 130  # 128 + the signal, as shells report it
    BROKEN_PIPE = 141
    TERMINATED = 143


def escape_unprintable() -> None:
    """A name that stdout's encoding lacks, as in a pipe on Windows, must not end the command."""
    if isinstance(sys.stdout, TextIOWrapper) and sys.stdout.errors == "strict":
        sys.stdout.reconfigure(errors="backslashreplace")


def tell(message: str) -> None:
    """One line on stderr, whatever line breaks a file's name or contents put in it."""
    print(" ".join(message.splitlines()), file=sys.stderr, flush=True)


def tell_notes(notes: Iterable[str]) -> None:
    for note in dict.fromkeys(notes):
        tell(f"note: {note}")


def tell_if_compiling(search: bool = False, cables: bool = False) -> None:
    from wfopt_mdao.flow.sweep.kernel import sweep
    from wfopt_mdao.jit import is_compiled

    ready = {"the flow model": is_compiled(sweep)}
    if search:
        from wfopt_mdao.optimization.methods.search.compiling import search_is_compiled

        ready["the search"] = search_is_compiled()
    if cables:
        from wfopt_mdao.economics.cables.compiling import router_is_compiled

        ready["the cable router"] = router_is_compiled()
    if missing := [name for name in ready if not ready[name]]:
        *others, last = missing
        names = f"{', '.join(others)} and {last}" if others else last
        tell(f"Compiling {names} for this machine. Later runs start at once.")


def energy_text(gwh: float) -> str:
    return f"{1000 * gwh:,.3f} MWh"


def loss_text(energy: float, without_loss: float) -> str:
    return percent(without_loss - energy, without_loss)


def print_columns(rows: Sequence[Sequence[str]], indent: str = "") -> None:
    widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
    for row in rows:
        print(indent + "  ".join(map(str.ljust, row, widths)).rstrip())


def print_figures(rows: Sequence[Sequence[str]]) -> None:
    """A label, then figures aligned to the right."""
    labels, *columns = zip(*rows, strict=True)
    aligned = [[cell.rjust(max(map(len, column))) for cell in column] for column in columns]
    print_columns(list(zip(labels, *aligned, strict=True)), indent="  ")
