"""The colours and the ticks that the plots share."""

from typing import Any, Literal

from matplotlib.ticker import MaxNLocator

LEGAL = "#dcebf5"  # pale blue: where turbines may stand
BORDER = "#56748c"  # slate: the site's border, and the main line or bar of a chart
INK = "#1c2833"  # near black: turbines and text
FIXED = "#b3b3b3"  # grey: fixed turbines, and losses other than to wakes
ACCENT = "#c0603a"  # orange: what is to stand out
LOSS = "#e8b293"  # pale orange: wake loss
ALARM = "#c62828"  # red: a broken constraint


def round_ticks(most: int | Literal["auto"], **options: Any) -> MaxNLocator:
    """At `most` so many intervals, each of 1, 2 or 5 times a power of ten."""
    return MaxNLocator(most, steps=[1, 2, 5, 10], **options)
