"""The key `filter`, which picks the rows of a table or the features of a layer."""

import math
import unicodedata
from collections.abc import Iterable
from typing import Any

from wfopt_mdao.io.sections import Section
from wfopt_mdao.plant.validation import InputError, number


def read_filter(section: Section) -> dict[str, Any]:
    """For each header or property: a value, a list of values, or any of `min`, `max` and `not`."""
    wanted = section.section("filter").with_text_keys()
    for key, value in wanted.values.items():
        if isinstance(value, dict):
            limits = wanted.section(key, ("min", "max", "not"))
            with limits.located():
                for name, limit in limits.given("min", "max").items():
                    number(name, limit)
    return wanted.values


def comparable(value: object) -> float | str:
    """A value without what formats disagree on: letter case, and numbers or yes held as text."""
    text = str(value).strip().casefold()
    try:
        return float({"true": "1", "yes": "1", "false": "0", "no": "0"}.get(text, text))
    except ValueError:
        return unicodedata.normalize("NFKC", text)


class Sieve:
    """What a filter wants of one header or property."""

    def __init__(self, name: str, wanted: Any) -> None:
        self._name, self._wanted = name, wanted
        rules = wanted if isinstance(wanted, dict) else {"is": wanted}
        self._is, self._not = (_set(rules[key]) if key in rules else None for key in ("is", "not"))
        is_range = rules.keys() & {"min", "max"}
        self._range = (rules.get("min", -math.inf), rules.get("max", math.inf)) if is_range else None
        self._seen: dict[Any, bool] = {}

    def passes(self, value: Any, place: str) -> bool:
        """None is an empty value."""
        if (key := str(value)) not in self._seen:
            self._seen[key] = self._judged(value, place)
        return self._seen[key]

    def require_any(self, what: str) -> None:
        if not any(self._seen.values()):
            raise InputError(f"no {what} has {self._name} {self._wanted!r}; there is {listed(self._seen, 8)}")

    def _judged(self, value: Any, place: str) -> bool:
        given = comparable(value)
        if self._not and given in self._not:
            return False
        if not self._range:
            return self._is is None or given in self._is
        if isinstance(given, str) and value is not None:
            raise InputError(f"{place} has {self._name} {given!r}, but min and max need a number")
        return isinstance(given, float) and self._range[0] <= given <= self._range[1]


def _set(values: Any) -> set[float | str]:
    return {comparable(each) for each in (values if isinstance(values, list) else [values])}


def listed(names: Iterable[str], most: int = 3) -> str:
    distinct = list(dict.fromkeys(names))
    return ", ".join(distinct[:most]) + (f" and {len(distinct) - most} more" if len(distinct) > most else "")
