"""Packages that only an extra installs."""

from importlib import import_module
from types import ModuleType

from wfopt_mdao.plant.validation import InputError


def how_to_install(extra: str) -> str:
    return f'run `pip install ".[{extra}]"` in the wfopt_mdao source folder'


def require(module: str, extra: str) -> ModuleType:
    """The module, or an error that says how to get it."""
    try:
        return import_module(module)
    except ImportError as error:
        raise InputError(f"this needs the extra {extra!r} ({error}): {how_to_install(extra)}") from None
