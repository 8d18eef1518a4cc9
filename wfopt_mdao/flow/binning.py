"""A case with a long series as one with a rose, which costs a fraction and ranks layouts alike."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.operation import regimes

_LONG = 4000  # rows
_DEGREES, _STEP = 1.0, 1.0  # of a bin, in degrees and m/s


@lru_cache(maxsize=4)
def binned(case: Case) -> Case:
    """The case itself unless its series is long, and no yaw is sought for each of its rows.

    Hours under other rules, or with nothing sold, stay apart.
    """
    wind, market = case.wind, case.market
    if not wind.is_series or len(wind) < _LONG or "yaw" in case.optimize.variables:
        return case
    prices = np.asarray(market.prices if market and market.prices is not None else 0.0)
    labels = np.broadcast_to(prices < 0, len(wind)).astype(int)
    if wind.times:
        labels = (
            labels
            + 2
            * regimes(case.fleet, case.count, case.operation, wind.direction, wind.speed, wind.times.clock)[1]
        )
    rose, index = wind.binned(_DEGREES, _STEP, labels)
    if market and prices.ndim:
        market = replace(market, prices=np.bincount(index, prices) / np.bincount(index))
    return replace(case, wind=rose, market=market)


def unbinned(case: Case, exact: Case) -> Case:
    """A variant of `binned(exact)`, with the series again."""
    return case if case.wind is exact.wind else replace(case, wind=exact.wind, market=exact.market)
