"""Numbers as people and spreadsheets write them."""

import math
import re

_GROUPING = re.compile(r"(?<=\d)[ '’\u00a0\u202f\u2009](?=\d{3}(?!\d))")
_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")  # 1.234 is a thousand in half of the world
_NUMERAL = re.compile(r"[-+]?[\d.,]*\d[\d.,]*([eE][-+]?\d+)?")
_POINTS = ("N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE", "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW")
COMPASS = {point: 22.5 * index for index, point in enumerate(_POINTS)}
_FULL_WIDTH = str.maketrans("０１２３４５６７８９．，－％", "0123456789.,-%")
OTHER = {".": ",", ",": "."}


def bare(cell: str) -> str:
    """The cell without a trailing sign of percent or degrees, and without spaces among its digits."""
    cell = cell.translate(_FULL_WIDTH)
    return _GROUPING.sub("", cell.replace("−", "-").rstrip("%°º").strip())


def is_ambiguous(numeral: str) -> bool:
    return bool(_AMBIGUOUS.fullmatch(numeral))


def decimal_mark(numeral: str) -> str | None:
    """The decimal mark that a numeral proves its file to use, if any."""
    marks = [char for char in numeral if char in ".,"]
    if not marks or is_ambiguous(numeral) or not _NUMERAL.fullmatch(numeral):
        return None
    mark = OTHER[marks[-1]] if marks.count(marks[-1]) > 1 else marks[-1]
    return None if math.isnan(parse(numeral, mark)) else mark


def parse(numeral: str, mark: str) -> float:
    """The value, or NaN. The other mark may only stand between groups of three digits."""
    if not _NUMERAL.fullmatch(numeral):
        return math.nan
    whole, _, fraction = numeral.partition(mark)
    if OTHER[mark] in whole and not re.fullmatch(rf"[-+]?[1-9]\d{{0,2}}(\{OTHER[mark]}\d{{3}})+", whole):
        return math.nan
    try:
        return float(whole.replace(OTHER[mark], "") + ("." + fraction if mark in numeral else ""))
    except ValueError:
        return math.nan
