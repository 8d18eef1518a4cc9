"""A turbine's sound power."""

from dataclasses import dataclass

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.plant.validation import InputError, assign, finite_vector

BANDS = (63, 125, 250, 500, 1000, 2000, 4000, 8000)  # Hz, the octaves' nominal centres
_LOUDEST = 130.0  # dB(A); the loudest turbines have about 120
_QUIETEST = 60.0


@dataclass(frozen=True, eq=False)
class SoundPower:
    """A-weighted levels in dB re 1 pW, by the wind speed at the hub: a row of `BANDS`, or of one total."""

    wind_speed: Array  # m/s, rising
    levels: Array

    def __post_init__(self) -> None:
        speed = finite_vector("wind_speed", self.wind_speed)
        levels = finite_vector("sound_power", np.ravel(self.levels))
        if not speed.size or levels.size not in (speed.size, speed.size * len(BANDS)):
            raise InputError("sound_power needs one total, or the octaves from 63 to 8000 Hz, at each speed")
        if np.any(np.diff(speed) <= 0):
            raise InputError("the wind_speed of sound_power must rise")
        assign(self, wind_speed=speed, levels=levels.reshape(speed.size, -1))
        if not _QUIETEST < (total := 10 * np.log10(self.at(speed).sum(axis=1).max())) < _LOUDEST:
            raise InputError(f"sound_power peaks at {total:.1f} dB(A); a turbine has about 95 to 120")

    def at(self, speeds: Array) -> Array:
        """(speeds, bands), in pW. A total is carried in the band of 500 Hz, as ISO 9613-2 allows."""
        power = np.transpose(
            [10 ** (np.interp(speeds, self.wind_speed, band) / 10) for band in self.levels.T]
        )
        return power if power.shape[1] > 1 else power * np.equal(BANDS, 500)
