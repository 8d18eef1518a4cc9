"""The units that a column may carry, and how they are spelled."""

import math
import re
import unicodedata
from collections.abc import Mapping

# Factors to SI, by unit without its punctuation. "" is the unit of a header that names none.
Units = Mapping[str, float]


def _each(spellings: str, factor: float) -> dict[str, float]:
    return dict.fromkeys(spellings.split(), factor)


NONE = {"": 1.0}
LENGTH = NONE | _each("m metre metres meter meters", 1) | {"km": 1e3} | _each("ft feet", 0.3048)
HEIGHT = LENGTH | {
    f"{unit}{base}": LENGTH[unit] for unit in ("", "m", "ft") for base in ("agl", "aboveground")
}
SPEED = NONE | _each(
    "ms ms1 mps msec metersecond meterssecond metressecond meterspersecond metrespersecond", 1
)
SPEED |= _each("kmh kph kmhr kmh1", 1 / 3.6) | _each("kn kt kts knot knots knoten", 1852 / 3600)
SPEED |= _each("mph mileshour milesperhour", 0.44704) | _each("fts fps", 0.3048) | {"cms": 0.01}
ANGLE = NONE | _each("deg degree degrees degn degt degtrue degreetrue degreestrue n grad", 1)
ANGLE |= _each("rad radians", 180 / math.pi)
DEGREES = NONE | _each("deg degree degrees dd wgs84", 1)
FRACTION = NONE | _each("1 fraction", 1) | _each("% pct percent", 0.01) | {"permille": 0.001}
WEIGHTS = ("weight", "count")  # shares of their own sum
SHARE = FRACTION | _each("h hours hyear hyr ha", 1 / 8760) | dict.fromkeys(WEIGHTS, 1.0)
POWER = {"w": 1.0, "kw": 1e3, "mw": 1e6}

_SHOWN = {
    "ms": "m/s",
    "kmh": "km/h",
    "fts": "ft/s",
    "cms": "cm/s",
    "kn": "knots",
    "kw": "kW",
    "mw": "MW",
    "w": "W",
}
_SCALED = re.compile(r"\s*(-?\d*\.?\d+)\s+(\S.*)")
# In prose, a unit after a number measures that number, and one after "from" is no longer the table's.
_IN_PROSE = re.compile(
    r"(?<![\w/])(?<![\d.] )(?<![Ff]rom )(?:(?P<tenths>(?i:tenths? of|in 0[.,]1|1/10|tens of)) ?(?:an? )?)?"
    r"(?P<unit>m/s|k[nt]s?|ft/s|ft|rad|(?i:kno(?:ts?|ten)|km/hr?|kph|mph|miles per hour|cm/s|feet|km|radians"
    r"|degrees|deg))(?![\w/])"
)


def plain(text: str) -> str:
    """Lower case, without spaces or punctuation."""
    return re.sub(r"[^\w%]|_", "", unicodedata.normalize("NFKC", text.replace("º", "")).lower())


def plain_unit(text: str) -> str:
    """As `plain`, but signs that are units stay, as words."""
    return plain(re.sub("[°º˚]", "deg", text).replace("‰", "permille"))


def factor_of(unit: str, units: Units) -> float | None:
    """Of a unit as a case writes it, such as `knots` or `0.1 m/s`. None for an unknown one."""
    scaled = _SCALED.fullmatch(unit)
    scale, name = (float(scaled[1]), scaled[2]) if scaled else (1.0, unit)
    return scale * units[plain_unit(name)] if scale and plain_unit(name) in units else None


def choices(units: Units) -> list[str]:
    """One spelling for each unit, for messages."""
    first = {factor: unit for unit, factor in reversed(list(units.items())) if unit}
    return [_SHOWN.get(unit, unit) for unit in units if unit in first.values()]


def named_in(prose: str, units: Units) -> str:
    """A unit other than the default that a title or a comment declares, as a case would write it."""
    for found in _IN_PROSE.finditer(prose):
        factor = units.get(plain_unit(found["unit"]))
        if factor and found["tenths"]:
            return f"{10 if found['tenths'].lower() == 'tens of' else 0.1} {found['unit']}"
        if factor not in (None, 1):
            return found["unit"]
    return ""


def is_unit(text: str) -> bool:
    return (
        bool(word := plain_unit(text))
        and word != "n"
        and any(word in each for each in (LENGTH, SPEED, POWER))
    )
