"""A measured series of wind: which rows count, and its Weibull distribution by sector."""

import numpy as np
from numpy.typing import ArrayLike

from wfopt_mdao.arrays import Array
from wfopt_mdao.plant.climate import rose
from wfopt_mdao.plant.validation import InputError

_GAP_SPEED = 99.0  # m/s; from here up, a logger's mark for a gap
_GAP_DIRECTIONS = (-99.0, -99.9, -99.99)
_CALM = 2.0  # m/s; a vane and an intensity often fail below it, and no turbine runs
_FEWEST = 20  # rows for a fit; its k is then good to about a fifth
_SHAPES = (0.2, 50.0)  # the least and the greatest k


def usable_rows(
    direction: ArrayLike, speed: ArrayLike, turbulence: ArrayLike
) -> tuple[Array, list[str], np.ndarray]:
    """(3, rows): the rows without a gap or an impossible value; notes on the others; and which are kept."""
    try:
        rows = np.array(np.broadcast_arrays(direction, speed, turbulence), dtype=float)
        rows = rows.reshape(3, np.size(direction))
    except (TypeError, ValueError):
        raise InputError("a series needs one direction and one speed, as numbers, in each row") from None
    angle, value, intensity = rows
    measured, whole = (value >= 0) & (value < _GAP_SPEED), (np.abs(angle) <= 360) & ~np.isnan(intensity)
    if (angle[whole] > 180).any():  # so the series does not run from -180 to 180
        whole &= ~np.isin(angle, _GAP_DIRECTIONS)
    if (possible := (intensity >= 0) & (intensity <= 1)).sum() > (measured & whole).sum() / 2:
        whole &= possible  # else it is in another unit, which is refused later
    if not (kept := measured & whole).any():
        raise InputError("the series has no row with both a direction and a speed")
    notes = []
    if (calm := measured & ~whole & (value < _CALM)).any():  # to drop them would overstate the energy
        notes.append(f"{calm.sum()} wind rows under {_CALM:g} m/s lack another value, and count as calm")
        rows[:, calm] = [[0], [0], [np.median(intensity[kept])]]
    if dropped := kept.size - (kept | calm).sum():
        notes.append(f"dropped {dropped} of {kept.size} wind rows for a missing or impossible value")
    return rows[:, kept | calm], notes, kept | calm


def fit_weibull(speed: Array) -> tuple[float, float]:
    """The A and k of greatest likelihood for speeds above zero, or NaN if they are too few or too alike.

    k solves Σ uᵏ ln u / Σ uᵏ - 1/k = mean(ln u), whose left side rises with k. Then Aᵏ = mean(uᵏ).
    """
    from scipy.optimize import brentq  # only a fit needs it

    if speed.size < _FEWEST:
        return np.nan, np.nan
    logs = np.log(speed / speed.max())  # at most 0, so that no power overflows

    def excess(shape: float) -> float:
        return float(np.average(logs, weights=np.exp(shape * logs)) - 1 / shape - logs.mean())

    if not excess(_SHAPES[0]) < 0 < excess(_SHAPES[1]):
        return np.nan, np.nan
    shape = brentq(excess, *_SHAPES, xtol=1e-12)
    return float(speed.max() * np.exp(shape * logs).mean() ** (1 / shape)), shape


def fit_sectors(rows: Array, count: int) -> tuple[Array, list[str]]:
    """(5, count): the direction, frequency, A, k and mean turbulence of equal sectors, without the calms."""
    angle, speed, intensity = rows[:, rows[1] > 0]
    if np.isnan(whole := fit_weibull(speed)).any():
        raise InputError(
            f"a Weibull fit needs {_FEWEST} or more rows whose speeds vary; use the series as it is"
        )
    centres = rose.equal_directions(count)
    sector = rose.nearest_sector(centres, rose.compass(angle))
    sizes = np.bincount(sector, minlength=count)
    fits = np.array([fit_weibull(each) for each in np.split(speed[np.argsort(sector)], sizes.cumsum()[:-1])])
    notes = []
    if borrowed := np.count_nonzero(np.isnan(fits[:, 0]) & (sizes > 0)):
        notes.append(
            f"{borrowed} of {count} wind sectors have too few rows to fit, and take the fit of all rows"
        )
    fits[np.isnan(fits[:, 0])] = whole
    base = np.median(intensity)  # carried apart, so that a constant stays exact
    turbulence = base + np.bincount(sector, intensity - base, count) / sizes.clip(1)
    return np.array([centres, sizes / speed.size, *fits.T, turbulence.clip(0)]), notes
