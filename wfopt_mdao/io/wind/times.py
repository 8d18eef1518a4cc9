"""The times of a series, their zone, and what is odd about them."""

import re
from collections.abc import Callable, Sequence
from datetime import UTC, datetime, timedelta, timezone, tzinfo
from zoneinfo import ZoneInfo

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.io.sections import Section
from wfopt_mdao.plant.climate.times import Instants, Times

_DAY = 86_400  # s
_EPOCH = 719_163  # the ordinal of 1 January 1970
_ORDERS = ("%Y %m %d", "%d %m %Y", "%m %d %Y", "%d %b %Y", "%b %d %Y", "%d %B %Y", "%B %d %Y", "%Y%m%d")
_SHORT_ORDERS = ("%d %m %y", "%m %d %y", "%d %b %y")
_CLOCK = re.compile(
    r"(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([AP]M)? ?(Z|UTC|GMT|([-+]\d\d):?(\d\d)?)?", re.IGNORECASE
)
_FEW = 0.02  # of the rows; as many repeat when clocks go back, or differ in step around gaps


def time_notes(seconds: Array | None) -> list[str]:
    """What is odd about the times."""
    if seconds is None or seconds.size < 2:
        return []
    steps, notes = np.diff(np.sort(seconds)), []
    # Dates alone may belong to hours in another column.
    if (repeats := np.count_nonzero(steps == 0)) > _FEW * steps.size and (seconds % _DAY).any():
        notes.append(f"{repeats} rows repeat another's time, and each counts; are two series mixed?")
    lengths, counts = np.unique(steps[steps > 0], return_counts=True)
    usual = lengths[counts > max(_FEW * steps.size, 10)]
    if usual.size > 1 and usual[-1] > 2.5 * usual[0]:  # a step twice as long is one missing row
        notes.append(f"rows come every {usual[0] / 60:g} to {usual[-1] / 60:g} minutes, but weigh the same")
    if (days := np.ptp(seconds) / _DAY) < 350:
        notes.append(f"the series spans {days:.3g} days, and stands for a whole year")
    return notes


def seconds_of(stamps: Sequence[str]) -> Array | None:
    times = times_of([stamp for stamp in stamps if stamp])
    return None if times is None else times.instants.astype(float)


def in_zone(times: Times | None, section: Section) -> Times | None:
    """By the section's `time_zone`: a clock that names no zone is that zone's, and any other is set to it."""
    if "time_zone" not in section:
        return times
    if times is None:
        raise section.error("there are no times that it could apply to; remove this key", "time_zone")
    zone = _zone(section)
    if times.offsets is not None:
        instants = times.instants
        offsets = _each_hour(instants, lambda time: time.replace(tzinfo=UTC).astimezone(zone).utcoffset())
        return Times(instants + offsets, offsets)
    first, second = (
        _each_hour(times.clock, lambda time, k=fold: time.replace(tzinfo=zone, fold=k).utcoffset())
        for fold in (0, 1)
    )
    if np.any(first < second):
        skipped = times.clock[np.argmax(first < second)]
        cause = (
            f"the file has {skipped}, an hour that clocks skip there; for standard time all year, "
            f"write such as UTC+1"
        )
        raise section.error(cause, "time_zone")
    # Clocks went back.
    is_again = times.clock <= np.maximum.accumulate(np.r_[times.clock[:1] - 1, times.clock[:-1]])
    return Times(times.clock, np.where(is_again, second, first))


def _zone(section: Section) -> tzinfo:
    if fixed := re.fullmatch(
        r"(?i)(?:UTC|GMT|Z)(?: ?([-+])(\d\d?)(?::?(\d\d))?)?", name := str(section["time_zone"])
    ):
        ahead = timedelta(hours=int(fixed[2] or 0), minutes=int(fixed[3] or 0))
        if ahead <= timedelta(hours=14):
            return timezone(-ahead if fixed[1] == "-" else ahead)
    try:
        return ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        raise section.error(
            f"unknown zone {name!r}; write such as UTC, UTC+1 or Europe/Berlin", "time_zone"
        ) from None


def _each_hour(times: Instants, offset: Callable[..., timedelta | None]) -> np.ndarray:
    hours, index = np.unique(times.astype("datetime64[h]"), return_inverse=True)
    return np.array([offset(hour) for hour in hours.tolist()], dtype="timedelta64[s]")[index]


def times_of(stamps: Sequence[str]) -> Times | None:
    """None unless they are dates in a known spelling. Each distinct date and clock time is parsed once."""
    dates: dict[str, int] = {}
    clocks: dict[str, int] = {}
    day, time = [], []
    for stamp in stamps:
        colon = stamp.find(":")
        split = max(colon - 2, 0) if colon >= 0 else len(stamp)
        day.append(dates.setdefault(stamp[:split], len(dates)))
        time.append(clocks.setdefault(stamp[split:], len(clocks)))
    if not dates:
        return None
    words = [" ".join(re.findall(r"\d+|[^\W\d_]{3,}", date)) for date in dates]
    readings = [days for order in (*_ORDERS, *_SHORT_ORDERS) if (days := _days(words, order))]
    within, ahead = np.array([_since_midnight(clock.lstrip("T ")) for clock in clocks]).T
    if not readings or np.isnan(within).any():
        return None
    days = min(readings, key=np.ptp)  # 01/02 and 01/03 are rather a day apart than a month
    seconds = (np.array(days) - _EPOCH)[day] * _DAY + np.round(within).astype(int)[time]
    offsets = None if np.isnan(ahead).any() else ahead.astype(int).astype("timedelta64[s]")[time]
    return Times(seconds.astype("datetime64[s]"), offsets)


def _days(dates: list[str], order: str) -> list[int]:
    try:
        return [datetime.strptime(date, order).toordinal() for date in dates]
    except ValueError:
        return []


def _since_midnight(clock: str) -> tuple[float, float]:
    """In s; and how far the clock is ahead of UTC, or NaN if it does not say.

    A spreadsheet leaves midnight out.
    """
    if not (found := _CLOCK.fullmatch(clock)):
        return np.nan if clock else 0.0, np.nan
    hour, minute, second, half, zone, ahead, ahead_minutes = found.groups("")
    hours = int(hour) % 12 + 12 * (half.upper() == "PM") if half else int(hour)
    offset = int(ahead or 0) * 60 + int(ahead[:1] + (ahead_minutes or "0"))
    return (hours * 60 + int(minute)) * 60 + float(second or 0), 60 * offset if zone else np.nan
