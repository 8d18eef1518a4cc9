"""The error that bad input raises, and the checks that plant objects share."""

import math
from collections.abc import Iterable
from difflib import get_close_matches
from numbers import Real
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wfopt_mdao.arrays import Array


class InputError(ValueError):
    """Input that cannot be used. The message is one line, and names the cause."""


def assign(instance: object, **fields: Any) -> None:
    """Set fields of a frozen dataclass, from its `__post_init__`."""
    for name, value in fields.items():
        object.__setattr__(instance, name, value)


def finite_vector(name: str, values: ArrayLike, size: int | None = None) -> Array:
    """A read-only copy of a list of finite numbers. Where `size` is given, one number stands for all."""
    try:
        vector = np.array(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be a list of numbers") from None
    if size is not None and vector.ndim == 0:
        vector = np.full(size, vector)
    if vector.ndim != 1:
        raise InputError(f"{name} must be a flat list of numbers")
    if size is not None and vector.size != size:
        raise InputError(f"{name} has {vector.size} values, where {size} are needed")
    if (bad := np.flatnonzero(~np.isfinite(vector))).size:
        raise InputError(f"{name} must be finite, but value {bad[0] + 1} is {vector[bad[0]]}")
    vector.flags.writeable = False
    return vector


def number(
    name: str, value: object, *, above: float = -math.inf, least: float = -math.inf, most: float = math.inf
) -> float:
    """A finite number within limits."""
    if isinstance(value, bool) or not isinstance(value, Real) or not math.isfinite(value):
        raise InputError(f"{name} must be a number, not {value!r}")
    result = float(value)
    for broken, rule in (
        (result <= above, f"above {above:g}"),
        (result < least, f"at least {least:g}"),
        (result > most, f"at most {most:g}"),
    ):
        if broken:
            raise InputError(f"{name} must be {rule}, not {result:g}")
    return result


def whole_number(name: str, value: object, *, least: int = 0) -> int:
    result = number(name, value, least=least)
    if not result.is_integer():
        raise InputError(f"{name} must be a whole number, not {result:g}")
    return int(result)


def one_of(what: str, value: object, known: Iterable[str]) -> str:
    """`value` if it is known; else an error that suggests the nearest known one."""
    names = list(known)
    if isinstance(value, str) and value in names:
        return value
    near = get_close_matches(str(value).lower(), names, n=1)
    hint = f"did you mean {near[0]!r}?" if near else f"choose from {', '.join(names) or 'nothing'}"
    raise InputError(f"unknown {what} {value!r}; {hint}")
