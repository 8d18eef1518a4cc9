"""Setbacks as users write them: `250`, `3 D`, `1.1 tip heights + 50 m`, or a list, of which the greatest."""

import re
from dataclasses import dataclass

from wfopt_mdao.io.tables.columns import X, plain
from wfopt_mdao.plant.validation import InputError, number

_DIAMETERS = ("d", "rd", "diameter", "rotordiameter")
_TIPS = ("tip", "tipheight")
_TERM = re.compile(r"\s*(\d+\.?\d*|\.\d+)\s*(?:[x×*]\s*)?([a-zA-Z _]*)")


@dataclass(frozen=True)
class Size:
    """Of the largest turbine that a site must take, in m."""

    diameter: float
    tip_height: float


def setback_m(given: object, size: Size) -> float:
    if isinstance(given, list) and given:
        return max(setback_m(each, size) for each in given)
    if not isinstance(given, str):
        return number("setback", given, least=0)
    units = {**X.units, **dict.fromkeys(_DIAMETERS, size.diameter), **dict.fromkeys(_TIPS, size.tip_height)}
    total = 0.0
    for text in given.split("+"):
        term = _TERM.fullmatch(text)
        unit = plain(term[2]) if term else ""
        if not term or not (
            factor := units.get(unit) or (len(unit) > 2 and units.get(unit.removesuffix("s")))
        ):
            raise InputError(f"a setback is such as 250 m, 3 D or 1.1 tip heights + 50 m, not {given!r}")
        total += float(term[1]) * factor
    return total
