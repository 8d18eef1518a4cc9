"""What the columns of our tables may be called, and the units that they may carry."""

import math
import re
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass, field

from wfopt_mdao.plant.wind import TOP_SPEED

# Factors to SI, by unit without its punctuation. "" is the unit of a header that names none.
_LENGTH = {"": 1.0, "m": 1.0, "metres": 1.0, "meters": 1.0, "km": 1e3, "ft": 0.3048}
_SPEED = dict.fromkeys(("", "ms", "ms1", "mps", "msec"), 1.0) | {
    "kmh": 1 / 3.6,
    "kph": 1 / 3.6,
    "mph": 0.44704,
}
_SPEED |= dict.fromkeys(("kn", "kt", "kts", "knots"), 1852 / 3600)
_ANGLE = dict.fromkeys(("", "deg", "degree", "degrees", "degn", "n"), 1.0) | {"rad": 180 / math.pi}
_FRACTION = {"": 1.0, "1": 1.0, "fraction": 1.0, "%": 0.01, "pct": 0.01, "percent": 0.01}


def plain(text: str) -> str:
    """Lower case, without spaces or punctuation."""
    return re.sub(r"[^\w%]|_", "", unicodedata.normalize("NFKC", text.replace("º", "")).lower())


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    spellings: str  # plain, and apart by spaces
    units: Mapping[str, float] = field(default_factory=dict)  # none for a column of text
    least: float = -math.inf
    most: float = math.inf

    def unit_in(self, header: str) -> str | None:
        """The unit that `header` gives this column, known or not. None if it names another column."""
        spellings = self.spellings.split()
        if bracketed := re.fullmatch(r"([^(\[]+)[(\[](.*)[)\]]\s*", header):
            if plain(bracketed[1]) in spellings:
                return plain(bracketed[2])
            if (unit := self.unit_in(bracketed[1])) is not None:  # such as "power_kw (kW)"
                return unit if plain(bracketed[2]) in ("", unit) else f"{unit} or {bracketed[2]}"
        word = plain(header)
        rests = (word.removeprefix(start) for start in spellings if word.startswith(start))
        return next((rest for rest in rests if not rest or rest in self.units), None)


_SPEEDS = "windspeed speed ws wspd velocity windvelocity u v"
_SHARES = "probability frequency prob freq f p sectorfrequency sectorprobability occurrence weight"
_DIRECTIONS = "direction winddirection wd dir wdir winddir sectorcentre sectorcenter"

X = Column("x", "x easting eastings east utmx utmeasting xcoord xcoordinate xturbines", _LENGTH)
Y = Column("y", "y northing northings north utmy utmnorthing ycoord ycoordinate yturbines", _LENGTH)
Z = Column("z", "z height", _LENGTH)
NAME = Column("name", "name turbinename label id turbineid turbine wtg wtgid")
TYPE = Column("type", "type turbinetype wtgtype model turbinemodel")
HUB_HEIGHT = Column("hub_height", "hubheight hubheights hh", _LENGTH, 0, 1000)
YAW = Column("yaw", "yaw yawangle yawoffset yawmisalignment yawturbines", _ANGLE, -90, 90)
RUNNING = Column("running", "running active enabled operating on")
WIND_SPEED = Column("wind_speed", _SPEEDS, _SPEED, 0, TOP_SPEED)
POWER = Column("power_kw", "power p electricalpower", {"w": 1.0, "kw": 1e3, "mw": 1e6}, 0)
CT = Column("ct", "ct thrustcoefficient thrustcoeff", _FRACTION, 0, 2)
DIRECTION = Column("direction", _DIRECTIONS, _ANGLE, -360, 360)
FREQUENCY = Column("frequency", _SHARES, _FRACTION, 0)
WEIBULL_A = Column("weibull_a", "weibulla a scale weibullscale weibullscalea weibullc", _SPEED, 0, TOP_SPEED)
WEIBULL_K = Column("weibull_k", "weibullk k shape weibullshape weibullshapek", {"": 1.0}, 0)
SPEED = Column("speed", _SPEEDS, _SPEED, 0, TOP_SPEED)
PROBABILITY = Column("probability", _SHARES, _FRACTION, 0)
TIME = Column("time", "time timestamp datetime date")
TURBULENCE = Column("turbulence_intensity", "turbulenceintensity ti turbulence", _FRACTION, 0, 1)
