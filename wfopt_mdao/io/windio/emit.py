"""Plain data as YAML, and arrays as netCDF. PyYAML is too slow for long lists, and writes `1e3` bare."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass
from io import BytesIO
from typing import Any

import numpy as np
import yaml

_MOST_INLINE = 50_000  # numbers; windIO's own loader takes several seconds over so many
_WORD = re.compile(r"(?!(?i:true|false|null|yes|no|on|off)$)[A-Za-z][\w-]*", re.ASCII)


@dataclass(frozen=True)
class Include:
    name: str
    contents: bytes


def variable(data: Any, *dims: str) -> dict[str, Any]:
    return {"dims": list(dims), "data": data}


def dataset(name: str, arrays: dict[str, Any]) -> dict[str, Any] | Include:
    """Coordinates and `variable`s as they are or, if they are large, as a netCDF file of that name."""
    named = {key: each if isinstance(each, dict) else variable(each, key) for key, each in arrays.items()}
    if sum(np.size(each["data"]) for each in named.values()) <= _MOST_INLINE:
        return arrays
    from scipy.io import netcdf_file  # slow to import, and seldom needed

    with netcdf_file(buffer := BytesIO(), "w", version=2) as file:
        for key, each in named.items():
            for dim, size in zip(each["dims"], np.shape(each["data"]), strict=True):
                if dim not in file.dimensions:
                    file.createDimension(dim, size)
            file.createVariable(key, "d", tuple(each["dims"])).data[...] = each["data"]
        file.flush()
        return Include(name, buffer.getvalue())


def files(name: str, heading: list[str], document: dict[str, Any]) -> dict[str, bytes]:
    """The document under `name`, and each file that it includes."""
    included: dict[str, bytes] = {}
    lines = [
        *(f"# {''.join(filter(str.isprintable, line))}" for line in heading),
        *_block(document, included),
        "",
    ]
    return {name: "\n".join(lines).encode(), **included}


def _block(mapping: dict[Any, Any], included: dict[str, bytes]) -> Iterator[str]:
    for key, value in mapping.items():
        if isinstance(value, Include):
            included[value.name] = value.contents
            yield f"{key}: !include {value.name}"
        elif isinstance(value, dict) and value:
            yield f"{_flow(key)}:"
            yield from (f"  {line}" for line in _block(value, included))
        elif isinstance(value, list) and value and isinstance(value[0], dict):
            yield f"{_flow(key)}:"
            for item in value:
                yield from (f"  {' ' if k else '-'} {line}" for k, line in enumerate(_block(item, included)))
        else:
            yield f"{_flow(key)}: {_flow(value)}"


def _flow(value: Any) -> str:
    if isinstance(value, str):
        quote = {"default_style": '"', "allow_unicode": True, "width": np.inf}
        return value if _WORD.fullmatch(value) else yaml.safe_dump(str(value), **quote).rstrip("\n")  # type: ignore[call-overload]
    if isinstance(value, list | tuple):
        return f"[{', '.join(map(_flow, value))}]"
    text = json.dumps(value.tolist() if isinstance(value, np.ndarray | np.generic) else value, default=str)
    if "e-" in text or "e+" in text:  # YAML 1.1 takes 1e-05 for text
        text = re.sub(r"(?<![\d.])(\d)e", r"\1.0e", text)
    return text.replace("NaN", ".nan")
