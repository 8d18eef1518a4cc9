"""Wind farm design with OpenMDAO components and analytic derivatives."""

from wfopt_mdao import released
from wfopt_mdao.exports import exports

__version__ = "0.2.0"

released.install()

__all__, __getattr__, __dir__ = exports(
    __name__,
    {
        "groups.problem": "build_problem",
        "io.case_file": "load_case",
        "optimization.assessment": "assess",
        "optimization.drivers.layout.driver": "LayoutDriver",
        "optimization.recipe": "add_layout run_stages",
        "optimization.run": "optimize",
        "plant.case": "Case",
        "plant.layout": "Layout",
        "plant.losses": "Losses",
        "plant.resource_grid": "ResourceGrid",
        "plant.site": "Site",
        "plant.terrain": "Terrain",
        "plant.turbine": "Turbine",
        "plant.validation": "InputError",
        "plant.wake": "WakeSettings",
        "plant.wind": "WindResource",
    },
)
