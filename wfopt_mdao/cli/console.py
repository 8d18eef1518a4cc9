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
    from wfopt_mdao.optimization.runtime.compiling import missing_parts

    known, parts = {"flow": "the flow model", "router": "the cable router"}, missing_parts(search, cables)
    named = {known.get(part, "the search") for part in parts}
    if missing := [name for name in (known["flow"], "the search", known["router"]) if name in named]:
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
