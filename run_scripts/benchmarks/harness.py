"""What the benchmarks share: the peers' environment, timing, and a process for each contender.

Both sides import this, so it uses the standard library alone. A benchmark is one script: `run` starts it
again under either Python, and `serve` there calls the function that was asked for. Linux and macOS only.
"""

import argparse
import json
import os
import platform
import signal
import statistics
import subprocess
import sys
import tempfile
import threading
import time
import venv
from collections.abc import Callable, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

PEERS = Path(__file__).resolve().parents[2] / ".venv-peers"
REQUIREMENTS = {"py_wake": "py_wake==2.6.20", "floris": "floris==4.7", "topfarm": "topfarm==2.7.1"}
SERVE = "--serve"
_PATIENCE = 3600.0  # s


def parser(description: str | None) -> argparse.ArgumentParser:
    """The options that every benchmark beside a peer takes."""
    result = argparse.ArgumentParser(description=description)
    result.add_argument("--quick", action="store_true", help="a short run that only shows that it works")
    result.add_argument(
        "--peer-python",
        type=Path,
        help=f"a Python that has the peers (default: install them in {PEERS.name})",
    )
    return result


def peer_python(given: Path | None, *peers: str) -> Path:
    """`given`, or the Python of an environment that holds `peers` (keys of REQUIREMENTS), made if need be."""
    if given is not None:
        if not given.is_file():
            sys.exit(f"--peer-python: {given} is not a file")
        return given
    python = PEERS / "bin" / "python"
    if not (PEERS / "bin" / "pip").exists():
        venv.create(PEERS, with_pip=True, symlinks=True)
    print(f"Installing {', '.join(peers)} in {PEERS}", file=sys.stderr)
    if subprocess.call([python, "-m", "pip", "install", "--quiet", *(REQUIREMENTS[name] for name in peers)]):
        sys.exit("The peers could not be installed; name a Python that has them with --peer-python")
    return python


def cores() -> int:
    """The cores that this process may use, which its children inherit."""
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def machine() -> str:
    info = Path("/proc/cpuinfo")
    lines = info.read_text().splitlines() if info.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return f"{names[0] if names else platform.machine()}, {cores()} cores, {platform.system()}"


def median_seconds(call: Callable[[int], object], repeats: int) -> float:
    """The median wall time of `call(1)` to `call(repeats)`. Warm up first; vary the input by the index."""
    times = []
    for index in range(1, repeats + 1):
        start = time.perf_counter()
        call(index)
        times.append(time.perf_counter() - start)
    return statistics.median(times)


def run(python: Path | str, function: Callable[..., dict[str, Any]], **arguments: Any) -> dict[str, Any]:
    """What `function(**arguments)` returns in a new process of `python`, with that process's `peak_mb`.

    Where the function starts workers, `peak_mb` is that of the largest single process, not their sum.
    """
    result = attempt(_PATIENCE, python, function, **arguments)
    if result is None:
        sys.exit(f"{function.__name__} was killed under {python}, for lack of time or memory")
    return result


def attempt(
    limit: float, python: Path | str, function: Callable[..., dict[str, Any]], /, **arguments: Any
) -> dict[str, Any] | None:
    """As `run`, but None where the process outlasts `limit` seconds, or the system kills it."""
    with tempfile.TemporaryDirectory() as folder:
        exchange = Path(folder, "exchange.json")
        exchange.write_text(json.dumps([function.__name__, arguments]))
        command = [python, function.__code__.co_filename, SERVE, exchange]
        status, _, peak_mb = watch(command, limit, stdout=sys.stderr)
        if status == -signal.SIGKILL:
            return None
        if status:
            sys.exit(f"{function.__name__} failed under {python}")
        return {**json.loads(exchange.read_text()), "peak_mb": peak_mb}


def watch(command: Sequence[Any], limit: float = _PATIENCE, **options: Any) -> tuple[int, float, float]:
    """A command's exit status, seconds and peak MB. After `limit` seconds it is killed, with its workers.

    The limit is needed because a pool of processes waits for ever for a worker that the system has killed.
    """
    start = time.perf_counter()
    process = subprocess.Popen(command, start_new_session=True, **options)

    def kill() -> None:
        with suppress(ProcessLookupError, PermissionError):  # all have ended
            os.killpg(process.pid, signal.SIGKILL)

    timer = threading.Timer(limit, kill)
    timer.start()
    try:
        _, status, usage = os.wait4(process.pid, 0)
    finally:
        timer.cancel()
        kill()
    process.returncode = os.waitstatus_to_exitcode(status)
    unit = 1 if sys.platform == "darwin" else 1024  # bytes
    return process.returncode, time.perf_counter() - start, usage.ru_maxrss * unit / 1e6


def serve(*functions: Callable[..., dict[str, Any]]) -> None:
    """In a process that `run` started, answer it and exit. Elsewhere, do nothing."""
    if sys.argv[1:2] == [SERVE]:
        exchange = Path(sys.argv[2])
        name, arguments = json.loads(exchange.read_text())
        function = {function.__name__: function for function in functions}[name]
        exchange.write_text(json.dumps(function(**arguments)))
        sys.exit(0)


def print_table(header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    """A Markdown table, with every column but the first aligned right."""
    widths = [max(map(len, column)) for column in zip(header, *rows, strict=True)]
    rule = ["-" * widths[0], *("-" * (width - 1) + ":" for width in widths[1:])]
    for first, *rest in (header, rule, *rows):
        cells = [first.ljust(widths[0]), *map(str.rjust, rest, widths[1:])]
        print(f"| {' | '.join(cells)} |")
