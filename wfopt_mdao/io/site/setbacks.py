"""Setbacks as users write them: `250`, `3 D`, `1.1 tip heights + 50 m`, or a list, of which the greatest."""

import re

from wfopt_mdao.io.tables.units import LENGTH, plain
from wfopt_mdao.plant.site import Size
from wfopt_mdao.plant.validation import InputError, number

_DIAMETERS = ("d", "rd", "diameter", "rotordiameter")
_TIPS = ("tip", "tipheight")
_TERM = re.compile(r"\s*(\d+\.?\d*|\.\d+)\s*(?:[x×*]\s*)?([a-zA-Z _]*)")


def setback_m(given: object, size: Size) -> float:
    if isinstance(given, list) and given:
        return max(setback_m(each, size) for each in given)
    if not isinstance(given, str):
        return number("setback", given, least=0)
    units = {**LENGTH, **dict.fromkeys(_DIAMETERS, size.diameter), **dict.fromkeys(_TIPS, size.tip_height)}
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
