"""Progress on stderr: a bar on a terminal, and a few plain lines in a log."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager

from tqdm import tqdm

from wfopt_mdao.cli.console import tell
from wfopt_mdao.optimization.runtime.clock import Progress, ProgressCallback

QUIET_SECONDS = 30  # a log gets a line at each tenth of the run, and when it has had none for this long


@contextmanager
def progress_display() -> Iterator[ProgressCallback]:
    if not sys.stderr.isatty():
        yield _Log()
        return
    layout = "{percentage:3.0f}% |{bar:20}| {elapsed} {desc}"
    with tqdm(
        total=100, bar_format=layout, file=sys.stderr, leave=False, dynamic_ncols=True, miniters=0
    ) as bar:

        def show(progress: Progress) -> None:
            bar.set_description_str(_describe(progress), refresh=False)
            bar.update(int(100 * progress.fraction) - bar.n)

        yield show


class _Log:
    """Progress as lines, where stderr is no terminal."""

    def __init__(self) -> None:
        self._start = self._last = time.monotonic()
        self._tenth = -1

    def __call__(self, progress: Progress) -> None:
        now, tenth = time.monotonic(), int(10 * progress.fraction)
        if tenth > self._tenth or now - self._last > QUIET_SECONDS:
            self._tenth, self._last = tenth, now
            tell(f"{int(100 * progress.fraction):3d}% {now - self._start:5.0f} s  {_describe(progress)}")


def _describe(progress: Progress) -> str:
    if progress.objective is not None:
        return f"{progress.label}, best {progress.objective:,.2f} million EUR at {progress.aep_gwh:,.1f} GWh"
    if progress.lcoe_per_mwh is not None:
        return f"{progress.label}, best {progress.lcoe_per_mwh:,.3f} EUR/MWh at {progress.aep_gwh:,.1f} GWh"
    return progress.label + ("" if progress.aep_gwh is None else f", best {progress.aep_gwh:,.3f} GWh")
