"""The curves of a pitch-regulated turbine of any diameter and rating, by momentum theory."""

import numpy as np

from wfopt_mdao.formula.formulas import Values
from wfopt_mdao.plant.turbine import wind_power


def generic_curves(air_density: float, cp: float, ct: float, knee: float, given: Values) -> Values:
    """The power is the smooth least of the rotor's and the rated one.

    Pitching lowers the induction to match.
    """
    rotor = cp * wind_power(given["rotor_diameter"], given["speed"], air_density)
    share = (1 + (rotor / given["rated_power"]) ** knee) ** (-1 / knee)  # of the rotor's power
    free = (1 - np.sqrt(1 - ct)) / 2
    wanted = share * free * (1 - free) ** 2
    induction = share * free
    for _ in range(8):  # Newton's method on a (1 - a)², to which the power is in proportion
        induction = induction - (induction * (1 - induction) ** 2 - wanted) / (
            (1 - induction) * (1 - 3 * induction)
        )
    running = given["running"]
    return {"power_curve": running * share * rotor, "thrust_curve": running * 4 * induction * (1 - induction)}
