"""What the columns of our tables may be called, and the units that they may carry."""

import math
import re
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

from wfopt_mdao.plant.wind import TOP_SPEED

# Factors to SI, by unit without its punctuation. "" is the unit of a header that names none.
_LENGTH = dict.fromkeys(("", "m", "metre", "metres", "meter", "meters"), 1.0) | {"km": 1e3}
_LENGTH |= {"ft": 0.3048, "feet": 0.3048}
_SPEED = dict.fromkeys(("", "ms", "ms1", "mps", "msec"), 1.0) | {"mph": 0.44704}
_SPEED |= dict.fromkeys(("kmh", "kph"), 1 / 3.6) | dict.fromkeys(("kn", "kt", "kts", "knots"), 1852 / 3600)
_ANGLE = dict.fromkeys(("", "deg", "degree", "degrees", "degn", "n", "grad"), 1.0) | {"rad": 180 / math.pi}
_FRACTION = {"": 1.0, "1": 1.0, "fraction": 1.0, "%": 0.01, "pct": 0.01, "percent": 0.01, "permille": 0.001}
_SHARE = _FRACTION | dict.fromkeys(("h", "hours", "hyear", "hyr", "ha"), 1 / 8760)
_DEGREES = dict.fromkeys(("", "deg", "degree", "degrees", "dd", "wgs84"), 1.0)
_POWER = {"w": 1.0, "kw": 1e3, "mw": 1e6}
_BRACKETED = re.compile(r"([^(\[]+)[(\[](.*)[)\]]\s*")
# The "100m" of "WS_100m" or "Speed at 100 m", and the "100" of "ws100".
_HEIGHT = re.compile(
    r"(?i)(?:(?<![a-z])at|@)?[ _]?(?<![\d.,^/⁻-])(\d{2,3}(?:\.\d)?)(?: ?m(?![a-z/])|(?![\w.,]))"
)
_AVERAGE = re.compile(r"(?i)(?<![a-z])(mean|avg|average)(?![a-z])")
_WORD_START = re.compile(r"(?<=[a-z])(?=[A-Z])")  # as in "MeanWindSpeed"
# The bracket of "Easting (UTM 32N)" or "X [EPSG:25832]". One that also names a unit is left to be refused.
_SYSTEM = re.compile(r"(?i)\s*[(\[](?:(?:utm|zone|epsg|etrs|wgs|nad|gda|ed) ?:?\d*[ns]?[ ,/_-]*)+[)\]]")


def plain(text: str) -> str:
    """Lower case, without spaces or punctuation."""
    return re.sub(r"[^\w%]|_", "", unicodedata.normalize("NFKC", text.replace("º", "")).lower())


def plain_unit(text: str) -> str:
    """As `plain`, but signs that are units stay, as words."""
    return plain(re.sub("[°º˚]", "deg", text).replace("‰", "permille"))


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    spellings: str  # plain, and apart by spaces
    units: Mapping[str, float] = field(default_factory=dict)  # none for a column of text
    least: float = -math.inf
    most: float = math.inf
    vague: str = ""  # more spellings, best first, which count only where no header has a better one

    def best_of(self, headers: Sequence[str]) -> Sequence[str]:
        """Those that name this column most clearly, of headers that all could."""
        for spellings in (self.spellings, *self.vague.split()):
            exact = replace(self, spellings=spellings, vague="") if self.vague else self
            if found := [header for header in headers if exact.unit_in(header) is not None]:
                return found
        return headers

    def unit_in(self, header: str) -> str | None:
        """The unit that `header` gives this column, known or not. None if it names another column."""
        spellings = f"{self.spellings} {self.vague}".split()
        if bracketed := _BRACKETED.fullmatch(header):
            inside = plain_unit(bracketed[2])
            if (unit := self.unit_in(bracketed[1])) is not None:
                if not unit or plain(bracketed[1]) in spellings:
                    return "" if inside in spellings and inside not in self.units else inside  # "Easting (X)"
                return unit if inside in ("", unit) else f"{unit} or {bracketed[2]}"  # "power_kw (kW)"
        word = plain_unit(header)
        for rest in (word.removeprefix(start) for start in spellings if word.startswith(start)):
            for unit in (rest, rest.removeprefix("in") or rest):  # "Power in kW"
                if not unit or unit in self.units:
                    return unit
        return None


Form = tuple[Column, ...]  # the columns that one kind of table must have


class Coordinate(Column):
    """A column of a map, whose header may add the coordinate system in brackets."""

    def unit_in(self, header: str) -> str | None:
        return super().unit_in(_SYSTEM.sub("", header))


@dataclass(frozen=True, eq=False)
class Measured(Column):
    """A column of a logger or a reanalysis, whose header may add a height and a word for the mean."""

    height: float | None = None  # m; of a mast's several columns, the nearest to it is read

    def best_of(self, headers: Sequence[str]) -> Sequence[str]:
        heights = [height for height in map(height_in, headers) if height]
        if self.height is None or len(heights) < len(headers):
            return headers
        off = [abs(height - self.height) for height in heights]
        return [header for header, each in zip(headers, off, strict=True) if each == min(off)]

    def unit_in(self, header: str) -> str | None:
        bare = _AVERAGE.sub("", _HEIGHT.sub("", _WORD_START.sub(" ", header)))
        return super().unit_in(re.sub(r"[(\[]\s*[)\]]", "", bare))


def names_system(header: str) -> bool:
    return bool(_SYSTEM.search(header))


def height_in(header: str) -> float | None:
    """The height in m that a `Measured` column's header names."""
    found = _HEIGHT.search(_WORD_START.sub(" ", header))
    return float(found[1]) if found else None


# With the German, Danish, Dutch, French and Spanish words.
_SPEEDS = (
    "windspeed speed ws wspd spd velocity windvelocity u v windspeeds speeds vhub hubwindspeed "
    "hubheightwindspeed windspeedathubheight windgeschwindigkeit geschwindigkeit vindhastighed "
    "windsnelheid vitesse vitesseduvent velocidad velocidaddelviento"
)
_SHARES = (
    "probability frequency prob freq sectorfrequency sectorprobability occurrence weight häufigkeit "
    "frekvens frequentie fréquence frecuencia probabilities frequencies freqval freqtable"
)
_DIRECTIONS = (
    "direction winddirection wd dir wdir winddir sectorcentre sectorcenter windrichtung richtung vindretning "
    "windrichting directionduvent dirección direccióndelviento winddirections directions"
)
_POWERS = "power p pel electricalpower poweroutput activepower leistung effekt vermogen puissance potencia"
_EAST = "x easting eastings east utmx xutm utmeasting xcoord xcoordinate xturbines rechtswert ostwert"
_NORTH = "y northing northings north utmy yutm utmnorthing ycoord ycoordinate yturbines hochwert nordwert"
_SCALES = "weibulla a scale weibullscale weibullscalea weibullc aparameter scaleparameter"
_SHAPES = "weibullk k shape weibullshape weibullshapek kparameter shapeparameter"
_TIMES = "time timestamp datetime date timeutc timestamputc validtime year zeit zeitstempel datum tid fecha"

X = Coordinate("x", _EAST, _LENGTH, vague="utme layoutx pointx e")
Y = Coordinate("y", _NORTH, _LENGTH, vague="utmn layouty pointy n")
Z = Column("z", "z height", _LENGTH)
LONGITUDE = Column("longitude", "longitude long lon lng", _DEGREES | {"e": 1.0, "dege": 1.0}, -180, 360)
LATITUDE = Column("latitude", "latitude lat", _DEGREES | {"n": 1.0, "degn": 1.0}, -90, 90)
NAME = Column("name", "name turbinename label id turbineid turbine wtg wtgid")
TYPE = Column("type", "type turbinetype wtgtype model turbinemodel typ")
HUB_HEIGHT = Column("hub_height", "hubheight hubheights hh nabenhöhe navhøjde ashoogte", _LENGTH, 0, 1000)
YAW = Column("yaw", "yaw yawangle yawoffset yawmisalignment yawturbines", _ANGLE, -90, 90)
RUNNING = Column("running", "running active enabled operating on")
WIND_SPEED = Column("wind_speed", _SPEEDS, _SPEED, 0, TOP_SPEED, vague="wind")
POWER = Column("power_kw", _POWERS, _POWER, 0)
CP = Column("cp", "cp powercoefficient powercoeff leistungsbeiwert", _FRACTION, 0, 1)
CT = Column("ct", "ct thrustcoefficient thrustcoeff schubbeiwert", _FRACTION, 0, 2)
DIRECTION = Column("direction", _DIRECTIONS, _ANGLE, -360, 360)
FREQUENCY = Column("frequency", _SHARES, _SHARE, 0, vague="f p")
WEIBULL_A = Column("weibull_a", _SCALES, _SPEED, 0, TOP_SPEED, vague="c")
WEIBULL_K = Column("weibull_k", _SHAPES, {"": 1.0}, 0)
SPEED = Column("speed", _SPEEDS, _SPEED, 0, TOP_SPEED)
PROBABILITY = Column("probability", _SHARES, _SHARE, 0, vague="f p")
TIME = Column("time", _TIMES)
DATE = Column("date", "date datum dato fecha")
MEASURED_DIRECTION = Measured("direction", _DIRECTIONS, _ANGLE, -360, 360)
MEASURED_SPEED = Measured("speed", _SPEEDS, _SPEED, 0, TOP_SPEED)
TURBULENCE = Column(
    "turbulence_intensity", "turbulenceintensity turbulenceintensities ti turbulence", _FRACTION, 0, 1
)
