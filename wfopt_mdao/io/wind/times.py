"""The times of a series. No result depends on them, but they show when its rows should not weigh the same."""

import re
from collections.abc import Sequence
from datetime import datetime

import numpy as np

from wfopt_mdao.plant.validation import Array

_DAY = 86_400  # s
_ORDERS = ("%Y %m %d", "%d %m %Y", "%m %d %Y", "%d %b %Y", "%b %d %Y", "%d %B %Y", "%B %d %Y", "%Y%m%d")
_SHORT_ORDERS = ("%d %m %y", "%m %d %y", "%d %b %y")
_CLOCK = re.compile(
    r"(\d\d?):(\d\d)(?::(\d\d(?:\.\d+)?))? ?([AP]M)? ?(?:Z|UTC|GMT|([-+]\d\d):?(\d\d)?)?", re.IGNORECASE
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
    """None unless they are dates in a known spelling. Each distinct date and clock time is parsed once."""
    dates: dict[str, int] = {}
    clocks: dict[str, int] = {}
    day, time = [], []
    for stamp in filter(None, stamps):
        colon = stamp.find(":")
        split = max(colon - 2, 0) if colon >= 0 else len(stamp)
        day.append(dates.setdefault(stamp[:split], len(dates)))
        time.append(clocks.setdefault(stamp[split:], len(clocks)))
    if not dates:
        return None
    words = [" ".join(re.findall(r"\d+|[^\W\d_]{3,}", date)) for date in dates]
    readings = [days for order in (*_ORDERS, *_SHORT_ORDERS) if (days := _days(words, order))]
    within = np.array([_since_midnight(clock.lstrip("T ")) for clock in clocks])
    if not readings or np.isnan(within).any():
        return None
    days = min(readings, key=np.ptp)  # 01/02 and 01/03 are rather a day apart than a month
    return np.array(days, dtype=float)[day] * _DAY + within[time]


def _days(dates: list[str], order: str) -> list[int]:
    try:
        return [datetime.strptime(date, order).toordinal() for date in dates]
    except ValueError:
        return []


def _since_midnight(clock: str) -> float:
    """In s, by UTC where the clock names its offset. A spreadsheet leaves midnight out."""
    if not (found := _CLOCK.fullmatch(clock)):
        return np.nan if clock else 0.0
    hour, minute, second, half, ahead, ahead_minutes = found.groups("")
    hours = int(hour) % 12 + 12 * (half.upper() == "PM") if half else int(hour)
    offset = int(ahead or 0) * 60 + int(ahead[:1] + (ahead_minutes or "0"))
    return (hours * 60 + int(minute) - offset) * 60 + float(second or 0)
