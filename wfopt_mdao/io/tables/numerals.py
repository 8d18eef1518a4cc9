"""Numbers and compass points as people and spreadsheets write them."""

import math
import re
from collections.abc import Iterable

_GROUPING = re.compile(r"(?<=\d)[ '’\u00a0\u202f\u2009](?=\d{3}(?!\d))")
_AMBIGUOUS = re.compile(r"[-+]?[1-9]\d{0,2}[.,]\d{3}")  # 1.234 is a thousand in half of the world
_NUMERAL = re.compile(r"[-+]?[.,]*\d[\d.,]*([eE][-+]?\d+)?")
_SUFFIX = re.compile(r"(?<=[\d.,])\s?([^\d\s.,]\D{0,11})$")
_POINTS = ("N", "NNE", "NE", "ENE", "E", "ESE", "SE", "SSE", "S", "SSW", "SW", "WSW", "W", "WNW", "NW", "NNW")
_COMPASS = {point: 22.5 * index for index, point in enumerate(_POINTS)}
_LOOKALIKES = str.maketrans("０１２３４５６７８９．，－％−–", "0123456789.,-%--")
_RANGE = re.compile(r"[(\[]?\s*(\d[\d.,]*?)\s*°?\s*(?:-|–|to|\.\.|, |;)\s*(\d[\d.,]*)\s*([^\d)\]]*)[)\]]?")
_PART = r"(\d+(?:[.,]\d+)?)"
_SEXAGESIMAL = re.compile(rf"(-?){_PART}(?:[°º˚d: ]+(?:{_PART}(?:['′’´m: ]+(?:{_PART}[\"″”'′’´]*)?)?)?)?")
OTHER = {".": ",", ",": "."}


class Stored(str):
    """A number that a workbook holds as one. It has a decimal point, whatever its author's country."""

    __slots__ = ()


def split_unit(cell: str) -> tuple[str, str]:
    """The numeral, without spaces among its digits, and what follows it, such as `%` or `m/s`."""
    cell = _GROUPING.sub("", cell.translate(_LOOKALIKES))
    suffix = _SUFFIX.search(cell)
    return (cell[: suffix.start()], suffix[1]) if suffix else (cell, "")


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


def parse_simple(cell: str, mark: str) -> float:
    """The quick way, for a number with no separators and no unit. NaN for any other cell."""
    if mark == "," and type(cell) is not Stored:
        cell = "" if "." in cell else cell.replace(",", ".")
    try:
        return math.nan if "_" in cell else float(cell)
    except ValueError:
        return math.nan


def range_ends(cell: str) -> tuple[float, float, str] | None:
    """The two ends of a bin such as `345-15` or `3.5 to 4.5 m/s`, and its unit."""
    if not (found := _RANGE.fullmatch(cell)):
        return None
    low, high = (parse_simple(end.replace(",", "."), ".") for end in found.group(1, 2))
    return low, high, found[3].strip()


def globe_degrees(cell: str, hemispheres: str) -> float:
    """From degrees, minutes and seconds, or NaN. `hemispheres` is the positive one, then the negative."""
    text = cell.translate(_LOOKALIKES).strip()
    letters = [letter for letter in (text[:1], text[-1:]) if letter and letter.upper() in hemispheres]
    found = _SEXAGESIMAL.fullmatch(text.strip(hemispheres + hemispheres.lower() + " "))
    if not found or len(letters) + bool(found[1]) > 1:
        return math.nan
    parts = [float(part.replace(",", ".")) for part in found.group(2, 3, 4) if part]
    if any(part % 1 for part in parts[:-1]) or any(part >= 60 for part in parts[1:]):
        return math.nan
    negative = found[1] or "".join(letters).upper() == hemispheres[1]
    return sum(part / 60**place for place, part in enumerate(parts)) * (-1 if negative else 1)


def compass_points(cells: Iterable[str]) -> dict[str, float]:
    """Degrees for the cells that are compass points.

    O is east in German and Dutch, and west in French and Spanish. It counts where the others show which.
    """
    letters = {}
    for cell in cells:
        word = re.sub(r"(?<=[A-Z])[- ](?=[A-Z])|(?<=N)ORTH|(?<=S)OUTH|(?<=E)AST|(?<=W)EST", "", cell.upper())
        if re.fullmatch("[NESWOØÖVZ]{1,3}", word):
            letters[cell] = word.translate(str.maketrans("ØÖVZ", "EEWS"))
    unseen = [letter for letter in "EW" if not any(letter in word for word in letters.values())]
    words = {
        cell: word.replace("O", unseen[0]) if len(unseen) == 1 else word for cell, word in letters.items()
    }
    return {cell: _COMPASS[word] for cell, word in words.items() if word in _COMPASS}
