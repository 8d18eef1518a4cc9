"""The arguments of `wfopt`. Each subcommand is a module, imported only when it runs, so help is instant."""

import math
import os
import shlex
import sys
from argparse import ArgumentParser, ArgumentTypeError
from collections.abc import Callable, Sequence
from importlib import import_module
from pathlib import Path
from time import perf_counter
from typing import NoReturn

from wfopt_mdao import __version__
from wfopt_mdao.cli.console import Status, escape_unprintable, tell
from wfopt_mdao.cli.signals import stoppable
from wfopt_mdao.parallel.launch import launched, run_on_ranks

_LAYOUT_HELP = "a layout in place of the case's: a table, a GIS layer, or a windIO or Task 37 file"
_SEED_HELP = "the seed of all random choices (default: 0)"
_WORKERS_HELP = "cores to use, on each MPI rank (default: all)"


def main(argv: Sequence[str] | None = None) -> int:
    """Run the command, and return its exit status."""
    escape_unprintable()
    try:
        status = run_on_ranks(lambda: _run(argv)) or Status.DONE  # None on ranks other than 0
        sys.stdout.flush()
    except BrokenPipeError:
        # The reader left, as `head` does. Python flushes again on exit, which must not complain.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return Status.BROKEN_PIPE
    except ValueError as error:
        from wfopt_mdao.plant.validation import InputError  # brings NumPy

        if not isinstance(error, InputError):
            raise
        tell(f"wfopt: error: {error}")
        return Status.BAD_INPUT
    except KeyboardInterrupt:
        tell("wfopt: interrupted")
        status = Status.INTERRUPTED
    own_process = argv is None and launched()[0] == 1  # neither called from Python, nor one of MPI's ranks
    if own_process and status in (Status.INTERRUPTED, Status.TERMINATED):
        os._exit(status)  # all is written, and Python would wait for any thread that is still compiling
    return status


def _run(argv: Sequence[str] | None) -> int:
    try:
        options = _parser().parse_args(argv)
    except SystemExit as stop:
        return int(stop.code or 0)
    options.began = perf_counter()
    options.command_line = shlex.join(["wfopt", *(sys.argv[1:] if argv is None else argv)])  # for the report
    with stoppable() as options.stop:
        try:
            return import_module(f"wfopt_mdao.cli.{options.command}").run(options)
        except BaseException:  # an import or compiled code that is interrupted can raise any error
            if not options.stop.signal_number or options.stop.deferred:
                raise
            tell("wfopt: interrupted")
            return options.stop.status


class _Parser(ArgumentParser):
    def error(self, message: str) -> NoReturn:
        tell(f"wfopt: error: {message} (see `{self.prog} --help`)")
        self.exit(Status.BAD_INPUT)


def _parser() -> ArgumentParser:
    parser = _Parser(
        prog="wfopt",
        description="Design wind farms: compute their energy and its cost, and optimize their layout.",
        epilog="Exit status: 0 done, 1 a check failed, 2 bad input, 3 no feasible layout found.",
        allow_abbrev=False,
    )
    parser.add_argument("--version", action="version", version=f"wfopt {__version__}")
    commands = parser.add_subparsers(dest="command", metavar="COMMAND", required=True)

    def command(name: str, purpose: str, case: bool = True) -> ArgumentParser:
        result = commands.add_parser(name, help=purpose, description=purpose, allow_abbrev=False)
        if case:
            result.add_argument(
                "case",
                metavar="CASE",
                help="a case file, a windIO system file, or a name that `wfopt cases` lists",
            )
        return result

    new = command("new", "write a small commented case to start from", case=False)
    new.add_argument("folder", metavar="DIR", type=Path, help="where to put it")
    either = new.add_mutually_exclusive_group().add_argument
    either("--onshore", action="store_true", help="on land, with noise and shadow flicker (the default)")
    either("--offshore", action="store_true", help="at sea, with cables, costs and a price")

    add = command("aep", "compute a layout's annual energy production, and any cost of energy").add_argument
    add("--layout", metavar="FILE", type=Path, help=_LAYOUT_HELP)
    add("--yaw", metavar="TABLE", type=Path, help="a yaw table, with a row for each of the case's conditions")
    add("--compare", action="store_true", help="also give the AEP under niayifar2016 and nygaard2022")
    add("--json", action="store_true", help="print JSON, with each turbine's energy")
    add("--out", metavar="DIR", type=Path, help="also write report.html and the other files of a result")
    add("--force", action="store_true", help="replace the result in DIR")

    add = command("flow", "map the wind in one condition, or give it at listed points").add_argument
    add("--direction", metavar="D", type=float, required=True, help="where the wind comes from, in degrees")
    add("--speed", metavar="U", type=float, required=True, help="the free wind's speed, in m/s")
    add("--out", metavar="PICTURE", type=Path, help="a PNG, SVG or PDF file for the map")
    add("--points", metavar="FILE", type=Path, help="a table of x, y and optionally z; prints the wind there")
    add("--layout", metavar="FILE", type=Path, help=_LAYOUT_HELP)
    add("--yaw", metavar="TABLE", type=Path, help="a yaw table, in which the condition is looked up")
    add("--height", metavar="Z", type=float, help="of the map, in m (default: the mean hub height)")
    add("--quantity", choices=("speed", "turbulence"), default="speed", help="what the map shows")

    optimize = command("optimize", "find the design that yields or earns most, or costs least")
    add = optimize.add_argument
    add("--out", metavar="DIR", type=Path, required=True, help="the folder for the report and the layout")
    add("--seed", metavar="N", type=_whole_number(0), help=_SEED_HELP)
    add(
        "--time-limit",
        metavar="SECONDS",
        type=_seconds,
        help="end with the best layout found by then (default: 60 for a search by time, else none)",
    )
    add("--optimizer", metavar="NAME", help="auto, slsqp, ipopt or snopt (default: the case's, or auto)")
    add("--workers", metavar="N", type=_whole_number(1), help=_WORKERS_HELP)
    either = optimize.add_mutually_exclusive_group().add_argument
    either("--resume", action="store_true", help="go on with the run in DIR, if there is one")
    either("--force", action="store_true", help="replace the run in DIR")
    add("--record", action="store_true", help="record every iterate with OpenMDAO, in DIR/openmdao")
    add("--n2", action="store_true", help="draw OpenMDAO's N2 diagram of each problem, in DIR/openmdao")

    add = command("tradeoff", "find designs from the least cost of energy to the most energy").add_argument
    add("--out", metavar="DIR", type=Path, required=True, help="the folder for a table, a plot and designs")
    add("--points", metavar="N", type=_whole_number(2), default=5, help="designs to find (default: 5)")
    add("--seed", metavar="N", type=_whole_number(0), default=0, help=_SEED_HELP)
    add("--time-limit", metavar="SECONDS", type=_seconds, help="the time for each design")
    add("--workers", metavar="N", type=_whole_number(1), help=_WORKERS_HELP)
    add("--force", action="store_true", help="replace the designs in DIR")

    command("check", "compare analytic derivatives with finite differences")

    add = command("cases", "list the bundled cases, or copy one to edit", case=False).add_argument
    add("name", metavar="NAME", nargs="?", help="the case to copy")
    add("folder", metavar="DIR", nargs="?", type=Path, help="where to put the copy")

    command("schema", "print the JSON Schema of the case file, for an editor", case=False)
    return parser


def _whole_number(least: int) -> Callable[[str], int]:
    def parse(text: str) -> int:
        if not text.isdecimal() or int(text) < least:
            raise ArgumentTypeError(f"must be a whole number of at least {least}, not {text!r}")
        return int(text)

    return parse


def _seconds(text: str) -> float:
    try:
        seconds = float(text)
    except ValueError:
        seconds = math.nan
    if not 0 < seconds < math.inf:
        raise ArgumentTypeError(f"must be a number of seconds above 0, not {text!r}")
    return seconds
