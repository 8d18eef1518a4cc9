"""Find the mistakes in a user's own wake or turbulence model that would give a wrong energy in silence.

The sweep takes a speed of NaN for a calm, and never looks beyond a model's `reach`. So a model from outside
this package is first tried in NumPy, on a grid of points behind one rotor.
"""

import numpy as np

from wfopt_mdao.flow.physics import Physics
from wfopt_mdao.flow.wake_model import LEAST_CT, Rotor, Target
from wfopt_mdao.formula.expression import Value, symbol
from wfopt_mdao.plant.turbine import Turbine
from wfopt_mdao.plant.validation import InputError
from wfopt_mdao.plant.wind import WindResource

# The grid's axes are the rotor's state, then the distances downwind and to the left, in diameters.
_STATES = 12
_DOWN = np.geomspace(0.01, 100, 17)[:, None]
_ASIDE = np.r_[0, np.geomspace(0.3, 100, 25), -np.geomspace(0.3, 100, 25)]
_NIL = 1e-4  # a deficit, or an added intensity


def check_models(physics: Physics, turbine: Turbine, wind: WindResource) -> None:
    """Raise `InputError` where the models fail behind this turbine, in the wind's range of conditions."""
    diameter = turbine.diameter
    # Symbols first, since they refuse what cannot be recorded in plainer words than arrays do.
    unknown: list[Value] = list(map(symbol, range(7)))
    rotor = Rotor(diameter, *unknown)
    physics.effects(rotor, Target(symbol("x"), symbol("y"), symbol("z"), diameter, symbol("speed")), 1.0)

    rotor, x, y = _rotor(turbine, wind), _DOWN * diameter, _ASIDE * diameter
    with np.errstate(all="ignore"):
        effects = physics.effects(rotor, Target(x, y, 0.0, diameter, rotor.speed), 1.0)
        at_rotor, growth = physics.reach(rotor, 1.0, diameter)
    within = np.abs(y) < at_rotor + growth * x

    def refuse(what: str, values: np.ndarray, wrong: np.ndarray, advice: str) -> None:
        columns = np.broadcast_arrays(wrong, values, _DOWN, _ASIDE, rotor.speed, rotor.ct)
        if wrong.any():
            value, down, aside, speed, ct = (column[columns[0]][0] for column in columns[1:])
            raise InputError(
                f"{what} of {value:.2g} at {down:.2g} D downwind and {abs(aside):.2g} D aside, "
                f"at {speed:.3g} m/s and CT {ct:.2g}; {advice}"
            )

    deficit = np.max([effects[name] for name in physics.losses], axis=0) / np.where(
        rotor.speed > 0, rotor.speed, 1.0
    )
    wake = f"wake model {physics.model.name!r} gives a deficit"
    results = {wake: deficit}
    if physics.turbulence:
        results[f"turbulence model {physics.turbulence.name!r} adds an intensity"] = effects["added"]
    for what, values in results.items():
        refuse(what, values, ~np.isfinite(values), "bound its roots and divisors with np.maximum")
        refuse(what, values, ~within & (np.abs(values) > _NIL), "its reach ends short of that")
    absurd = ((_DOWN >= 10) & (deficit > 1)) | ((np.abs(_ASIDE) > 50 + _DOWN) & (deficit > 0.5))
    refuse(wake, deficit, absurd, "it must be the fraction of the speed that is lost")


def _rotor(turbine: Turbine, wind: WindResource) -> Rotor:
    """From the lowest speed to the highest; by turns in the least and most turbulence, and with yaw."""
    step = np.arange(_STATES)[:, None, None]
    speed = wind.speed.min() + np.ptp(wind.speed) * step / (_STATES - 1)
    intensity = np.where(step % 2, wind.turbulence_intensity.max(), wind.turbulence_intensity.min())
    yaw = np.where(step % 3 == 2, np.radians(20), 0.0)
    ct = np.maximum(np.interp(speed, turbine.wind_speed, turbine.ct) * np.cos(yaw), LEAST_CT)
    return Rotor(turbine.diameter, turbine.hub_height, yaw, ct, speed, speed, intensity, intensity)
