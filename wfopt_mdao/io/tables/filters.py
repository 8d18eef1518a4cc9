"""The key `filter`, which picks the rows of a table or the features of a layer."""

import math
import unicodedata
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from wfopt_mdao.io.sections import Section
from wfopt_mdao.plant.validation import InputError, number


def read_filter(section: Section) -> dict[str, Any]:
    """For each header or property: a value, a list of values, or `min` and `max`."""
    wanted = section.section("filter").with_text_keys()
    for key, value in wanted.values.items():
        if isinstance(value, dict):
            limits = wanted.section(key, ("min", "max"))
            with limits.located():
                for name, limit in limits.values.items():
                    number(name, limit)
    return wanted.values


def comparable(value: object) -> float | str:
    """A value without what formats disagree on: letter case, and numbers or yes held as text."""
    text = str(value).strip().casefold()
    try:
        return float({"true": "1", "yes": "1", "false": "0", "no": "0"}.get(text, text))
    except ValueError:
        return unicodedata.normalize("NFKC", text)


def passing(
    name: str, wanted: Any, values: Sequence[Any], place: Callable[[int], str], what: str = "row"
) -> list[bool]:
    """Whether each of `values` is as `wanted`. None is an empty one. At least one must pass."""
    compared = [comparable(value) for value in values]
    if isinstance(wanted, dict):
        low, high = wanted.get("min", -math.inf), wanted.get("max", math.inf)
        for index, value in enumerate(compared):
            if isinstance(value, str) and values[index] is not None:
                raise InputError(f"{place(index)} has {name} {value!r}, but min and max need a number")
        passes = [isinstance(value, float) and low <= value <= high for value in compared]
    else:
        choices = {comparable(each) for each in (wanted if isinstance(wanted, list) else [wanted])}
        passes = [value in choices for value in compared]
    if not any(passes):
        raise InputError(f"no {what} has {name} {wanted!r}; there is {listed(map(str, values), 8)}")
    return passes


def listed(names: Iterable[str], most: int = 3) -> str:
    distinct = list(dict.fromkeys(names))
    return ", ".join(distinct[:most]) + (f" and {len(distinct) - most} more" if len(distinct) > most else "")
