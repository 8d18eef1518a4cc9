"""WAsP's observed wind climate (`.tab`): a histogram of speed for each sector.

Line 1 is a title. Line 2 gives the place and the height; line 3 the count of sectors, a factor on the speeds
and the first sector's centre; line 4 each sector's percent. Every further line gives the upper edge of a
speed bin, and its per mille in each sector.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from wfopt_mdao.io.tables.numerals import parse_simple
from wfopt_mdao.io.text import FileError, read_text
from wfopt_mdao.plant.validation import Array

_ROUNDING = 0.02  # of a sum that should be whole


@dataclass(frozen=True)
class Histogram:
    height: float | None  # m
    direction: Array  # (S,), deg
    speed: Array  # (K,), the middle of each bin, m/s
    probability: Array  # (S, K)


def read_tab(path: Path, notes: list[str]) -> Histogram:
    lines = [(k, line) for k, line in enumerate(read_text(path, notes).split("\n"), 1) if line.strip()]
    if lines[0][0] == 1:  # the title, which may be empty
        del lines[0]
    if len(lines) < 4:
        raise FileError(path, cause="ends before its first speed bin, so it is no whole WAsP .tab file")
    height = _numbers(path, *lines[0], 3, "latitude, longitude and height")[2]
    k, line = lines[1]
    if len(words := line.split()) == 4:
        if parse_simple(words[3], "."):
            cause = f"the variant with the flag {words[3]} is not read; export percent and per mille"
            raise FileError(path, f"line {k}", cause)
        line = " ".join(words[:3])
    count, factor, offset = _numbers(path, k, line, 3, "the count of sectors, a speed factor and an offset")
    if not (count.is_integer() and 1 <= count <= 360 and factor > 0):
        raise FileError(path, f"line {k}", "expected 1 to 360 sectors, and a speed factor above 0")
    sectors = int(count)
    shares = _numbers(path, *lines[2], sectors, "the percent of each sector")
    rows = np.array(
        [_numbers(path, *each, sectors + 1, "a speed and each sector's per mille") for each in lines[3:]]
    )
    for (k, _), row in zip(lines[2:], [shares, *rows], strict=True):
        if row.min() < 0:
            raise FileError(path, f"line {k}", f"{row.min():g} is negative")
    edges, counts = factor * np.append(0, rows[:, 0]), rows[:, 1:].T
    for row in np.flatnonzero(np.diff(edges)[1:] <= 0) + 1:
        raise FileError(path, f"line {lines[3 + row][0]}", "the speeds must rise from line to line")
    if abs(shares.sum() / 100 - 1) > _ROUNDING:
        raise FileError(path, f"line {lines[2][0]}", f"the sectors sum to {shares.sum():g} %, not 100")
    totals = counts.sum(axis=1)
    for sector in np.flatnonzero((shares > 0) & (np.abs(totals / 1000 - 1) > _ROUNDING)):
        cause = f"its bins sum to {totals[sector]:g} per mille, not 1000; is the file cut short?"
        raise FileError(path, f"sector {sector + 1}", cause)
    probability = counts * (shares / shares.sum() / np.where(totals > 0, totals, 1))[:, None]
    direction = (offset + np.arange(sectors) * 360 / sectors) % 360
    return Histogram(height if height > 0 else None, direction, (edges[:-1] + edges[1:]) / 2, probability)


def _numbers(path: Path, k: int, line: str, count: int, what: str) -> Array:
    """The format has no thousands, so a comma is a decimal one."""
    values = np.array([parse_simple(word.replace(",", "."), ".") for word in line.split()])
    if values.size != count or not np.isfinite(values).all():
        raise FileError(path, f"line {k}", f"expected {count} numbers ({what}), not {line.strip()[:40]!r}")
    return values
