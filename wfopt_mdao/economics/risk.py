"""The energy that is exceeded with a given probability, from the uncertainties that a case states."""

import math
import re
from dataclasses import dataclass
from statistics import NormalDist
from typing import Any, NamedTuple

from wfopt_mdao.plant.market import SPREAD, Uncertainty

YEARS, LEVELS = (1, 10, 20), (50, 75, 90, 99)
VARIABILITY = "annual_variability"
# The usual sources of uncertainty (IEC 61400-15), and the words by which an entry is known for one.
_SOURCES = {
    "measurement": r"meas|mast|lidar|sodar|anemom|instrument",
    "long-term climate": r"long|histor|climate|mcp|reference",
    "vertical extrapolation": r"vertical|shear",
    "horizontal extrapolation": r"horizontal|spatial|flow|terrain",
    "wakes": r"wake",
    "power curve": r"curve|perform",
    "other losses": r"(?<!wake[ _])loss|availab|electric",
    "variability between years": VARIABILITY,
}


class Contribution(NamedTuple):
    name: str
    of: str  # `wind_speed` or `energy`
    given: float  # a standard deviation, as a fraction
    energy: float  # the same of the energy; for the variability, in one year


@dataclass(frozen=True)
class Risk:
    """The energy is taken as normal about `p50`, and the contributions as independent."""

    p50: float  # Wh a year
    sensitivity: float  # the energy's relative change over the wind speed's
    contributions: tuple[Contribution, ...]

    @classmethod
    def of(
        cls, given: Uncertainty, p50: float, sensitivity: float, variability: float | None, spread: float
    ) -> "Risk":
        """`variability` is the series', and `spread` that between wake models."""
        speeds = dict(given.wind_speed)
        if (
            variability := variability if given.annual_variability is None else given.annual_variability
        ) is not None:
            speeds[VARIABILITY] = variability
        energies = {name: spread if value == SPREAD else float(value) for name, value in given.energy.items()}
        parts = [
            Contribution(name, "wind_speed", value, abs(sensitivity) * value)
            for name, value in speeds.items()
        ]
        return cls(
            p50,
            sensitivity,
            (*parts, *(Contribution(name, "energy", value, value) for name, value in energies.items())),
        )

    def deviation(self, years: int) -> float:
        """Of the mean over so many years, as a fraction."""
        return math.sqrt(
            sum(each.energy**2 / (years if each.name == VARIABILITY else 1) for each in self.contributions)
        )

    def exceeded(self, level: int, years: int) -> float:
        """In Wh a year, with a probability of `level` percent."""
        return self.p50 * max(1 - NormalDist().inv_cdf(level / 100) * self.deviation(years), 0.0)

    @property
    def left_out(self) -> list[str]:
        names = " ".join(each.name.lower() for each in self.contributions)
        return [source for source, words in _SOURCES.items() if not re.search(words, names)]

    def record(self) -> dict[str, Any]:
        return {
            "exceedance_gwh": {
                str(years): {f"P{level}": self.exceeded(level, years) / 1e9 for level in LEVELS}
                for years in YEARS
            },
            "uncertainty": {
                "sensitivity": self.sensitivity,
                "contributions": [each._asdict() for each in self.contributions],
                "total": {str(years): self.deviation(years) for years in YEARS},
                "left_out": self.left_out,
            },
        }
