"""The Kreisselmeier-Steinhauser aggregate: a smooth bound from above on the largest of many values."""

import numpy as np
from numpy.typing import ArrayLike

from wfopt_mdao.arrays import Array
from wfopt_mdao.plant.validation import InputError, number


def ks_max(values: ArrayLike, rho: float) -> tuple[float, Array]:
    """`log(sum(exp(rho * values))) / rho` and its gradient. `rho` has the inverse unit of the values.

    It exceeds the largest of n values by at most `log(n) / rho`.
    """
    rho, values = number("rho", rho, above=0), np.asarray(values, dtype=float)
    if values.size == 0:
        raise InputError("a KS aggregate needs at least one value")
    largest = values.max()
    # Measured from the largest, no term overflows; cut at e^-200, none underflows either.
    weights = np.exp(rho * np.maximum(values - largest, -200 / rho))
    total = weights.sum()
    return float(largest + np.log(total) / rho), weights / total
