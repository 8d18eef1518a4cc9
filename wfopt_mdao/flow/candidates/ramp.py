"""The penalties on densities: RAMP (Pollini, eq. 18), and SIMP."""

import numpy as np

from wfopt_mdao.arrays import Array


def ramp(densities: Array, penalty: float) -> tuple[Array, Array, Array]:
    """The weights, and their slopes by their own densities and by the penalty.

    0 and 1 stay as they are. What lies between is worth less than its share of the count.
    """
    divisor = 1 + penalty * (1 - densities)
    return densities / divisor, (1 + penalty) / divisor**2, densities * (densities - 1) / divisor**2


def simp(densities: Array, penalty: float) -> tuple[Array, Array, Array]:
    """Likewise for a power of 1 + penalty (Bendsøe 1989)."""
    worth = np.abs(densities) ** penalty
    return (
        densities * worth,
        (1 + penalty) * worth,
        densities * worth * np.log(np.maximum(np.abs(densities), 1e-300)),
    )
