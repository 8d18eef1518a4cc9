"""WAsP's observed wind climate (`.tab`): a histogram of speed for each sector.

Line 1 is a title. Line 2 gives the place and the height; line 3 the count of sectors, a factor on the speeds
and the first sector's centre; line 4 each sector's percent. Every further line gives the upper edge of a
speed bin, and its per mille in each sector. A file of counts may leave line 4 out.
"""

from pathlib import Path

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.io.tables.numerals import parse_simple
from wfopt_mdao.io.text import FileError, read_text
from wfopt_mdao.io.wind.data import WindData
from wfopt_mdao.plant.wind import FINE

_ROUNDING = 0.02  # of a sum that should be whole


def read_tab(path: Path, notes: list[str]) -> WindData:
    lines = [(k, line) for k, line in enumerate(read_text(path, notes).split("\n"), 1) if line.strip()]
    if lines[0][0] == 1:  # the title, which may be empty
        del lines[0]
    if len(lines) < 4:
        raise FileError(path, cause="ends before its first speed bin, so it is no whole WAsP .tab file")
    height = _numbers(path, *lines[0], 3, "latitude, longitude and height", signed=True)[2]
    k, line = lines[1]
    if len(words := line.split()) == 4:
        if parse_simple(words[3], "."):
            cause = f"the variant with the flag {words[3]} is not read; export percent and per mille"
            raise FileError(path, f"line {k}", cause)
        line = " ".join(words[:3])
    count, factor, offset = _numbers(
        path, k, line, 3, "the count of sectors, a speed factor and an offset", signed=True
    )
    if not (count.is_integer() and 1 <= count <= 360 and factor > 0):
        raise FileError(path, f"line {k}", "expected 1 to 360 sectors, and a speed factor above 0")
    sectors = int(count)
    has_shares = len(lines[2][1].split()) != sectors + 1
    bins = lines[2 + has_shares :]
    rows = np.array(
        [_numbers(path, *each, sectors + 1, "a speed and each sector's per mille") for each in bins]
    )
    edges, counts = factor * np.append(0, rows[:, 0]), rows[:, 1:].T
    for row in np.flatnonzero(np.diff(edges)[1:] <= 0) + 1:
        raise FileError(path, f"line {bins[row][0]}", "the speeds must rise from line to line")
    totals = counts.sum(axis=1)
    shares = _numbers(path, *lines[2], sectors, "the percent of each sector") if has_shares else totals
    _check_sums(path, lines[2][0], shares, totals, has_shares)
    probability = counts * (shares / shares.sum() / np.where(totals > 0, totals, 1))[:, None]
    direction, speed = (offset + np.arange(sectors) * 360 / sectors) % 360, (edges[:-1] + edges[1:]) / 2
    if sectors == 1:  # of all directions alike
        direction, probability = np.array([0.0, 180]), probability.repeat(2, axis=0) / 2
    columns = direction.repeat(speed.size), np.tile(speed, direction.size), probability.ravel()
    return WindData(
        path,
        "bins",
        columns,
        {"directions": FINE, "interpolation": "smooth"} | ({"height": height} if height > 0 else {}),
    )


def _check_sums(path: Path, line: int, shares: Array, totals: Array, has_shares: bool) -> None:
    """Each sector's bins sum to 1000; or they are counts, whose sums agree with the sectors' shares."""
    wrong = np.flatnonzero((shares > 0) & (np.abs(totals / 1000 - 1) > _ROUNDING))
    if not totals.any() or (not has_shares and not wrong.size and totals.size > 1):
        raise FileError(path, f"line {line}", "expected the percent of each sector, and then its bins")
    agree = np.allclose(totals / totals.sum() * shares.sum(), shares, rtol=1e-3, atol=6e-4 * shares.sum())
    is_own_sum = np.allclose(totals, shares, rtol=1e-3)
    if abs(shares.sum() / 100 - 1) > _ROUNDING and not is_own_sum:
        raise FileError(path, f"line {line}", f"the sectors sum to {shares.sum():g} %, not 100")
    # Equal sums agree with equal shares even in a file that is cut short.
    for sector in () if is_own_sum or (agree and np.ptp(shares) > 0) else wrong:
        cause = f"its bins sum to {totals[sector]:g} per mille, not 1000; is the file cut short?"
        raise FileError(path, f"sector {sector + 1}", cause)


def _numbers(path: Path, k: int, line: str, count: int, what: str, signed: bool = False) -> Array:
    """The format has no thousands, so a comma is a decimal one."""
    values = np.array([parse_simple(word.replace(",", "."), ".") for word in line.split()])
    if values.size != count or not np.isfinite(values).all():
        raise FileError(path, f"line {k}", f"expected {count} numbers ({what}), not {line.strip()[:40]!r}")
    if not signed and values.min() < 0:
        raise FileError(path, f"line {k}", f"{values.min():g} is negative")
    return values
