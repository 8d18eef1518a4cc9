"""The ways to place turbines. Each takes a `Job`."""

from collections.abc import Callable
from importlib import import_module

from wfopt_mdao.optimization.job import Job

_MODULES = {
    "stages": "stages.run",
    "search": "search.run",
    "regular": "regular.run",
    "topology": "topology.run",
    "evolution": "evolution.run",
}


def method(name: str) -> Callable[[Job], None]:
    """Imported on first use, since some are slow to import or need an extra."""
    return import_module(f"wfopt_mdao.optimization.{_MODULES[name]}").place_turbines
