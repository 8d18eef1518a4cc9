"""RAMP, the rational approximation of material properties (Pollini, eq. 18)."""

from wfopt_mdao.plant.validation import Array


def ramp(densities: Array, penalty: float) -> tuple[Array, Array, Array]:
    """The weights, and their slopes by their own densities and by the penalty.

    0 and 1 stay as they are. What lies between is worth less than its share of the count.
    """
    divisor = 1 + penalty * (1 - densities)
    return densities / divisor, (1 + penalty) / divisor**2, densities * (densities - 1) / divisor**2
