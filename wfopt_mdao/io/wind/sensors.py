"""The columns of a measured series, whose headers may name a height, a boom, a channel and a statistic."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache

from wfopt_mdao.io.tables import units
from wfopt_mdao.io.tables.columns import DIRECTIONS, SPEEDS, Column, Form
from wfopt_mdao.plant.wind import TOP_SPEED

# The "100m" of "WS_100m" or "Speed at 100 m", and the "100" of "ws100".
_HEIGHT = re.compile(
    r"(?i)(?:(?<![a-z])at|@)?[ _]?(?<![\d.,^/⁻-])(?<!ch)(?<!ch )"
    r"(?:(\d{1,3}(?:[.,]\d\d?)?)[ "
    r"_]?(m|ft)(?=[nsew]{0,2}(?:std|max|min)?(?![a-z/]))|(\d{2,3}(?:\.\d)?)(?![a-z\d.,]))"
)
_AVERAGE = re.compile(r"(?i)(?<![a-z])(mean|avg|average)(?![a-z])")
_WORD_START = re.compile(r"(?<=[a-z])(?=[A-Z])|(?<=[A-Z])(?=[A-Z][a-z]{2})")  # as in "Spd80mNStd"
_NOT_A_MEAN = re.compile(
    "[nsew]{1,2}(std|max|min)|std?(dev?)?|sd|dev(iation)?|sig(ma)?|var(iance)?|max(imum)?|min(imum)?|gusts?|peak|status|flags?|quality|qc"
    "|count|samples|avail(ability)?|coverage|vert(ical)?|z|w|rotor|ti|turb(ulence)?|shear|error|dispersion|ratio"
)


@dataclass(frozen=True, eq=False)
class Sensor(Column):
    height: float | None = None  # m; of a mast's several columns, the nearest to it is read

    def best_of(self, headers: Sequence[str]) -> Sequence[str]:
        heights = [height for height in map(height_in, headers) if height]
        if self.height and len(heights) == len(headers):
            off = [abs(height - self.height) for height in heights]
            headers = [header for header, each in zip(headers, off, strict=True) if each == min(off)]
        return [header for header in headers if self._plainly(header) is not None] or headers

    def unit_in(self, header: str) -> str | None:
        if (unit := self._plainly(header)) is not None or not height_in(header):
            return unit
        # Beside a height, any other words may name the sensor, unless they name a statistic.
        label, _, bracket = re.sub(r"[(\[]\s*[)\]]", "", _bare(header)).replace("[", "(").partition("(")
        words = re.findall(r"[^\W\d_]+", label)
        names = {word.lower() for word in words} & {each for each in self.spellings.split() if len(each) > 1}
        if not names or any(
            _NOT_A_MEAN.fullmatch(word.lower()) for word in words if word != "W"
        ):  # a west boom
            return None
        return units.plain_unit(bracket) if bracket else self._unit_at_end(label)

    def _plainly(self, header: str) -> str | None:
        return super().unit_in(re.sub(r"[(\[]\s*[)\]]", "", _bare(header)))


class TimeColumn(Column):
    """The time. Any header with a word for it may be it, and so may a first column with none."""

    def best_of(self, headers: Sequence[str]) -> Sequence[str]:
        return [header for header in headers if self.is_named_by(header)] or headers[:1]

    def unit_in(self, header: str) -> str | None:
        is_loose = re.search(r"(?i)time|date|stamp|zeit|utc|gmt|^(unnamed: 0|index|)$", header)
        return "" if is_loose else super().unit_in(header)

    def is_named_by(self, header: str) -> bool:
        return super().unit_in(header) is not None


class _Cased(Column):
    """A part of a date. A buoy's file has `MM` for the month, and `mm` for the minute."""

    def unit_in(self, header: str) -> str | None:
        return "" if header == self.vague or units.plain(header) in self.spellings.split() else None

    def best_of(self, headers: Sequence[str]) -> Sequence[str]:
        return headers[:1]


_TIMES = (
    "time timestamp datetime date timeutc timestamputc validtime zeit zeitstempel datum tid fecha hhmm "
    "year yy yyyy yr"
)
TIME = TimeColumn("time", _TIMES)
DATE = Column("date", "date datum dato fecha yyyymmdd")
DATE_PARTS = (
    _Cased("month", "month mo mon", vague="MM"),
    _Cased("day", "day dy", vague="DD"),
    _Cased("hour", "hour hr hh", vague="hh"),
    _Cased("minute", "minute mn", vague="mm"),
)
_EASTWARD = "u windu uwind ucomponentofwind windeastward eastwardwind uwnd ugrd"
_NORTHWARD = "v windv vwind vcomponentofwind windnorthward northwardwind vwnd vgrd"


def series_forms(height: float | None) -> tuple[Form, Form, Form]:
    """Direction and speed; or else the components u and v; or else either under a single letter."""
    speeds = " ".join(each for each in SPEEDS.split() if len(each) > 1) + " anem anemometer"

    def form(directions: str, speeds: str) -> Form:
        direction = Sensor("direction", directions, units.ANGLE, -360, 360, height=height)
        return TIME, direction, Sensor("speed", speeds, units.SPEED, 0, TOP_SPEED, height=height)

    u, v = (Sensor(*each, units.SPEED, height=height) for each in (("u", _EASTWARD), ("v", _NORTHWARD)))
    return form(f"{DIRECTIONS} vane", speeds), (TIME, u, v), form(f"{DIRECTIONS} d", f"{speeds} u v m")


def height_in(header: str) -> float | None:
    """The height in m that a header names."""
    if not (found := _HEIGHT.search(_WORD_START.sub(" ", header.partition("|")[0]))):
        return None
    return float((found[1] or found[3]).replace(",", ".")) * units.LENGTH[(found[2] or "").lower()] or None


@lru_cache(maxsize=1024)
def _bare(header: str) -> str:
    """Without the height, and the word for a mean. After a bar, windPRO adds a signal's limits."""
    return _AVERAGE.sub("", _HEIGHT.sub(" ", _WORD_START.sub(" ", header.partition("|")[0])))
