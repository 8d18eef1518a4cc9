"""Models by name: how a class gets its name, and how a name and parameters become a model."""

from collections.abc import Mapping
from dataclasses import MISSING, fields, is_dataclass
from typing import Any

from wfopt_mdao.plant.validation import InputError, one_of


def is_built_in(model: Any) -> bool:
    """Of a model or its class."""
    return model.__module__.startswith("wfopt_mdao.")


def register(known: dict[str, Any], kind: Any) -> None:
    """Enter a class that has a `name` of its own. A user may define one again, as in a notebook."""
    if "name" not in vars(kind):
        return
    # The built-in models are imported on first use, so either of the two may come first.
    if kind.name in known and is_built_in(known[kind.name]) != is_built_in(kind):
        own = known[kind.name] if is_built_in(kind) else kind
        raise InputError(f"{own.__name__} needs another name, since {kind.name!r} is a built-in model's")
    known[kind.name] = kind


def build(what: str, known: Mapping[str, Any], name: str, parameters: Mapping[str, Any]) -> Any:
    kind = known[one_of(what, name, known)]
    declared = {field.name: field for field in fields(kind)} if is_dataclass(kind) else {}
    for key in parameters:
        if key not in declared and not is_built_in(kind) and hasattr(kind, key):
            raise InputError(
                f"{kind.__name__}.{key} is no parameter until it has a type, as in `{key}: float`, "
                f"and the class has @dataclass(frozen=True)"
            )
        one_of(f"{name} parameter", key, declared)
    for key, field in declared.items():
        if key not in parameters and field.init and field.default is field.default_factory is MISSING:
            raise InputError(f"{what} {name!r} needs the parameter {key}")
    return known[name](**parameters)
