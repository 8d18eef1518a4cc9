"""Frozen groups of numbers, each with its unit and its limits."""

from dataclasses import dataclass, field, fields
from typing import Any

from wfopt_mdao.plant.validation import InputError, assign, number

FRACTION = "fraction"


def figure(default: float | None, unit: str, **limits: float) -> Any:
    """A field of `Figures`. The limits are those of `number`; without any, it may not be negative."""
    return field(default=default, metadata={"unit": unit, "limits": limits or {"least": 0}})


@dataclass(frozen=True, kw_only=True)
class Figures:
    def __post_init__(self) -> None:
        for each in fields(self):
            value, unit = getattr(self, each.name), each.metadata["unit"]
            if value is None and each.default is None:
                continue
            try:
                assign(self, **{each.name: number(each.name, value, **each.metadata["limits"])})
            except InputError as error:
                hint = "a fraction, such as 0.03 for 3 %" if unit == FRACTION else f"in {unit}"
                raise InputError(f"{error} (it is {hint})" if unit else str(error)) from None
