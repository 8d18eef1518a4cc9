"""windIO's labelled arrays: a number, a list, or `dims` with `data`."""

import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.io.windio.nodes import ForeignSection
from wfopt_mdao.io.yaml_file import Keys
from wfopt_mdao.plant.validation import InputError

# The unit that windIO fixes, and how files spell it.
METRES = ("m", r"m|met(er|re)s?")
SPEED = ("m/s", r"m ?/ ?s(ec)?|m[ .]?s(\^|\*\*)?-1|met(er|re)s?[ _]per[ _]second|mps")
DEGREES = ("degrees", r"(n-)?deg(rees?)?([ _]?(true|t|n|north|from north))?|°")
DENSITY = ("kg/m³", r"kg ?/ ?m(\^|\*\*)?[3³]|kg[ .]?m(\^|\*\*)?-3")
FRACTION = ("fractions", r"1|-|none|dimensionless|fraction|%|percent")


@dataclass(frozen=True)
class Variable:
    dims: tuple[str, ...]
    data: Array

    def along(self, dims: Sequence[str]) -> Array:
        """The data with these axes in this order. One that it lacks has a length of 1."""
        for dim in set(self.dims) - set(dims):
            raise InputError(f"values that vary with {dim} are not modelled here")
        present = [self.dims.index(dim) for dim in dims if dim in self.dims]
        return np.expand_dims(
            self.data.transpose(present), [k for k, d in enumerate(dims) if d not in self.dims]
        )


def read_variable(
    owner: ForeignSection, key: str, unit: tuple[str, str], along: str | None = None
) -> Variable:
    """A plain list lies `along` that dimension, or else is its own. A dimension of one value is dropped."""
    if isinstance(owner[key], Keys):
        node = owner.node(key)
        data, dims = node.array("data") * _scale(node, unit), node.get("dims")
    else:
        data = owner.array(key)
        dims = [along or key] if data.ndim == 1 else None
    if not (isinstance(dims, list) and all(isinstance(dim, str) for dim in dims)):
        is_along = along and data.ndim == 1 and _length(owner, along) == data.size
        dims = (
            [along]
            if is_along and along == "time"
            else [_dimension_of(owner, key, size) for size in data.shape]
        )
    if len(set(dims)) != data.ndim or len(dims) != data.ndim:
        raise owner.error(f"its dims are [{', '.join(dims)}], but its data have the shape {data.shape}", key)
    if not data.size:
        raise owner.error("it has no values", key)
    for dim, size in zip(dims, data.shape, strict=True):
        if (length := _length(owner, dim)) not in (None, size):
            raise owner.error(f"it has {size} values along {dim}, but {dim} has {length}", key)
    return Variable(
        tuple(dim for dim, size in zip(dims, data.shape, strict=True) if size > 1), data.squeeze()
    )


def _length(owner: ForeignSection, dim: str) -> int | None:
    """Of the coordinate of that name, if there is one."""
    values = owner.values.get(dim)
    if isinstance(values, Keys) and values.get("dims") == [dim]:
        values = values.get("data")
    if isinstance(values, int | float):
        return 1
    return len(values) if isinstance(values, list) or np.ndim(values) == 1 else None  # type: ignore[arg-type]


def _dimension_of(owner: ForeignSection, key: str, size: int) -> str:
    """For `dims` that are missing, or are lengths, as in one of windIO's examples."""
    fitting = [dim for dim in owner.values if dim != key and _length(owner, dim) == size]
    if len(fitting) != 1:
        raise owner.error("name its dims, as in dims: [wind_direction, wind_speed]", key)
    return fitting[0]


def _scale(node: ForeignSection, unit: tuple[str, str]) -> float:
    attributes = node.get("attrs", {})
    if not isinstance(attributes, dict):
        raise node.error("expected keys such as units", "attrs")
    given = str(node.get("units") or attributes.get("units") or "").strip().lower()
    if given and not re.fullmatch(unit[1], given):
        raise node.error(f"its unit is {given!r}, but windIO's is {unit[0]}")
    if attributes.get("standard_name") == "wind_to_direction":
        raise node.error("it is where the wind blows to, but windIO's direction is where it comes from")
    return 0.01 if given in ("%", "percent") else 1.0
