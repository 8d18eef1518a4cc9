"""Digests that tell one case from another, whatever files it was read from."""

import hashlib
from collections.abc import Iterator, Mapping
from dataclasses import MISSING, fields, is_dataclass
from numbers import Real
from typing import Any

import numpy as np
import shapely

from wfopt_mdao.plant.case import Case

_BITS = 30  # of each number; the rest can differ between machines
_REMARKS = ("name", "notes")


def fingerprint(case: Case) -> dict[str, str]:
    """A digest for each part of the case that is set, by the name of its field."""
    return {name: hashlib.sha256(b"\0".join(_pieces(part))).hexdigest()[:16] for name, part in _parts(case)}


def _parts(value: Any) -> Iterator[tuple[str, Any]]:
    """A dataclass's fields, less those at their default: so a new field changes no earlier digest."""
    for field in sorted(fields(value), key=lambda field: field.name):
        if field.init and field.name not in _REMARKS and field.metadata.get("digest", True):
            part = getattr(value, field.name)
            default = field.default if field.default_factory is MISSING else field.default_factory()
            default = field.metadata.get("digest_default", default)  # of a field whose default has changed
            if default is MISSING or list(_pieces(part)) != list(_pieces(default)):
                yield field.name, part


def _pieces(value: Any) -> Iterator[bytes]:
    if value is None or isinstance(value, str):
        yield repr(value).encode()
    elif isinstance(value, Real | np.ndarray | np.bool_):
        digits, powers = np.frexp(np.asarray(value, dtype=float))
        yield (np.ldexp(np.round(digits * 2**_BITS), powers) + 0.0).astype("<f8").tobytes()
    elif isinstance(value, shapely.Geometry):
        yield from _pieces(shapely.get_coordinates(value))
    elif isinstance(value, list | tuple):
        yield b"["
        for each in value:
            yield from _pieces(each)
        yield b"]"
    elif isinstance(value, Mapping):
        yield from _pieces(sorted(value.items(), key=lambda item: str(item[0])))
    elif is_dataclass(value):
        yield from _pieces(list(_parts(value)))
    else:
        yield type(value).__name__.encode()
