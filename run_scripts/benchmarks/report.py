"""The CPU time and the size of report.html, for a usual farm and at three extremes."""

import time
from argparse import ArgumentParser
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from wfopt_mdao import Case, Layout, WindResource, load_case
from wfopt_mdao.optimization.assessment import assess
from wfopt_mdao.report.page import report_html


def cases(quick: bool) -> Iterator[tuple[str, Case]]:
    usual, random = load_case("horns-rev-1"), np.random.default_rng(0)
    yield "80 turbines", usual
    if quick:
        return
    x, y = np.meshgrid(600.0 * np.arange(25), 600.0 * np.arange(20))
    yield "500 turbines", replace(usual, layout=Layout(x.ravel(), y.ravel()), site=None)
    lease = load_case("synthetic-lease")
    west, south, east, north = lease.site.bounds
    scattered = Layout(random.uniform(west, east, 54), random.uniform(south, north, 54))
    yield "5,180 exclusion zones", replace(lease, layout=scattered)
    rows = 20 * 8760 * 6
    series = WindResource.from_series(random.uniform(0, 360, rows), 9 * random.weibull(2, rows))
    yield "20 synthetic years", replace(usual, wind=series)


def main() -> None:
    parser = ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="only the usual farm")
    for name, case in cases(parser.parse_args().quick):
        result = assess(case)
        began = time.process_time()
        size = len(report_html(case, result))
        print(f"{name:24}{time.process_time() - began:5.1f} CPU-s{size / 1e6:6.1f} MB", flush=True)


if __name__ == "__main__":
    main()
