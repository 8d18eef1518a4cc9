"""Wind farm design with OpenMDAO components and analytic derivatives."""

from importlib import import_module
from typing import Any

from wfopt_mdao import released

__version__ = "0.2.0"

released.install()

# Imported on first use, so that `wfopt --help` waits for neither OpenMDAO nor Numba.
_HOMES = {
    "Case": "plant.case",
    "InputError": "plant.validation",
    "Layout": "plant.layout",
    "LayoutDriver": "optimization.drivers.layout.driver",
    "Losses": "plant.losses",
    "ResourceGrid": "plant.resource_grid",
    "Site": "plant.site",
    "Terrain": "plant.terrain",
    "Turbine": "plant.turbine",
    "WakeSettings": "plant.wake",
    "WindResource": "plant.wind",
    "add_layout": "optimization.recipe",
    "build_problem": "groups.problem",
    "load_case": "io.case_file",
    "optimize": "optimization.run",
    "run_stages": "optimization.recipe",
}
__all__ = list(_HOMES)


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_HOMES[name]}"), name)
