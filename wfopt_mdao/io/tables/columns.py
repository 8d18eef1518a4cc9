"""What the columns of our tables may be called, and the units that they may carry."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

from wfopt_mdao.io.tables import units
from wfopt_mdao.io.tables.units import Units, plain, plain_unit
from wfopt_mdao.plant.wind import TOP_SPEED

_BRACKETED = re.compile(r"([^(\[]+)[(\[](.*)[)\]]\s*")
# The bracket of "Easting (UTM 32N)" or "X [EPSG:25832]". One that also names a unit is left to be refused.
_SYSTEM = re.compile(r"(?i)\s*[(\[](?:(?:utm|zone|epsg|etrs|wgs|nad|gda|ed) ?:?\d*[ns]?[ ,/_-]*)+[)\]]")
_QUALIFIERS = re.compile(
    r"(?i)^((rotor|turbine|generat(or|ed)|electric(al)?|net|total|mean|average)[ _.-]*)+"
)


@dataclass(frozen=True, eq=False)
class Column:
    name: str
    spellings: str  # plain, and apart by spaces
    units: Units = field(default_factory=dict)  # none for a column of text
    least: float = -math.inf
    most: float = math.inf
    vague: str = ""  # more spellings, best first, which count only where no header has a better one
    ranged: bool = False  # whether a cell such as "345-15" is a bin, which stands at its middle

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

    def unit_of(self, header: str) -> str:
        """As `unit_in`, for a header that a case has named as this column's, whatever its words."""
        if (unit := self.unit_in(header)) is not None:
            return unit
        bracketed = _BRACKETED.fullmatch(header)
        return plain_unit(bracketed[2]) if bracketed else self._unit_at_end(header)

    def _unit_at_end(self, header: str) -> str:
        words = re.split(r"[ _]", header)
        ends = (plain_unit("".join(words[start:])) for start in range(1, len(words)))
        return next((end for end in ends if end in self.units), "")


Form = tuple[Column, ...]  # the columns that one kind of table must have


class Coordinate(Column):
    """A column of a map, whose header may add the coordinate system in brackets."""

    def unit_in(self, header: str) -> str | None:
        return super().unit_in(_SYSTEM.sub("", header))


class CurveColumn(Column):
    """A column of a turbine's table, whose header may start with words such as "Rotor electrical"."""

    def best_of(self, headers: Sequence[str]) -> Sequence[str]:
        return [header for header in headers if Column.unit_in(self, header) is not None] or headers

    def unit_in(self, header: str) -> str | None:
        return super().unit_in(_QUALIFIERS.sub("", header))


class Price(Column):
    def unit_in(self, header: str) -> str | None:
        # Symbols are otherwise dropped as punctuation, and dollars would pass for euros.
        return super().unit_in(header.replace("€", "eur").replace("$", "usd").replace("£", "gbp"))


class Named(Column):
    """A column that is known by its exact header, which `spellings` holds."""

    def unit_in(self, header: str) -> str | None:
        return "" if header == self.spellings else None


def names_system(header: str) -> bool:
    return bool(_SYSTEM.search(header))


# With the German, Danish, Dutch, French and Spanish words.
SPEEDS = (
    "windspeed speed ws wspd spd velocity windvelocity u v windspeeds speeds vhub hubwindspeed "
    "hubheightwindspeed windspeedathubheight windgeschwindigkeit geschwindigkeit vindhastighed "
    "windsnelheid vitesse vitesseduvent velocidad velocidaddelviento"
)
_SHARES = (
    "probability frequency prob freq sectorfrequency sectorprobability occurrence weight häufigkeit "
    "frekvens frequentie fréquence frecuencia probabilities frequencies freqval freqtable"
)
DIRECTIONS = (
    "direction winddirection wd dir wdir winddir sectorcentre sectorcenter windrichtung richtung vindretning "
    "windrichting directionduvent dirección direccióndelviento winddirections directions"
)
_POWERS = "power p pel poweroutput activepower leistung effekt vermogen puissance potencia"
_EAST = (
    "x easting eastings east easterly utmx xutm utmeasting xcoord xcoordinate xturbines rechtswert ostwert"
)
_NORTH = (
    "y northing northings north northerly utmy yutm utmnorthing ycoord ycoordinate yturbines hochwert "
    "nordwert"
)
_SCALES = "weibulla a scale weibullscale weibullscalea weibullc aparameter scaleparameter"
_SHAPES = "weibullk k shape weibullshape weibullshapek kparameter shapeparameter"
_HUBS = "hubheight hubheights hh nabenhöhe navhøjde ashoogte"

X = Coordinate("x", _EAST, units.LENGTH, vague="utme layoutx pointx e")
Y = Coordinate("y", _NORTH, units.LENGTH, vague="utmn layouty pointy n")
Z = Column("z", "z height", units.HEIGHT)
_EASTWARD = units.DEGREES | dict.fromkeys(("e", "dege", "degreeseast"), 1.0)
_NORTHWARD = units.DEGREES | dict.fromkeys(("n", "degn", "degreesnorth"), 1.0)
LONGITUDE = Column("longitude", "longitude long lon lng", _EASTWARD, -180, 360, vague="xlong degreese")
LATITUDE = Column("latitude", "latitude lat", _NORTHWARD, -90, 90, vague="ylat degreesn")
NAME = Column("name", "name turbinename label id turbineid turbine wtg wtgid")
TYPE = Column("type", "type turbinetype wtgtype model turbinemodel typ", vague="tmodel")
HUB_HEIGHT = Column("hub_height", _HUBS, units.HEIGHT, 0, 1000, vague="heighthub thh")
YAW = Column("yaw", "yaw yawangle yawoffset yawmisalignment yawturbines", units.ANGLE, -90, 90)
RUNNING = Column("running", "running active enabled operating on")
WIND_SPEED = Column("wind_speed", SPEEDS, units.SPEED, 0, TOP_SPEED, vague="wind")
POWER = CurveColumn("power_kw", _POWERS, units.POWER)
CP = CurveColumn("cp", "cp powercoefficient powercoeff leistungsbeiwert", units.FRACTION, most=1)
CT = CurveColumn("ct", "ct thrustcoefficient thrustcoeff schubbeiwert", units.FRACTION, 0, 2)
DIRECTION = Column("direction", DIRECTIONS, units.ANGLE, -360, 360, ranged=True)
FREQUENCY = Column("frequency", _SHARES, units.SHARE, 0, vague="f p")
WEIBULL_A = Column("weibull_a", _SCALES, units.SPEED, 0, TOP_SPEED, vague="wa aweibull c")
WEIBULL_K = Column("weibull_k", _SHAPES, units.NONE, 0, vague="wk kweibull")
SPEED = Column("speed", SPEEDS, units.SPEED, 0, TOP_SPEED, ranged=True)
PROBABILITY = Column("probability", _SHARES, units.SHARE, 0, vague="f p")
TURBULENCE = Column(
    "turbulence_intensity", "turbulenceintensity turbulenceintensities ti turbulence", units.FRACTION, 0, 1
)
