"""The ways to place turbines. None knows the objective, or any constraint but the site and the spacing."""

from collections.abc import Callable
from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.settings import OptimizeSettings, SearchBudget

if TYPE_CHECKING:
    from wfopt_mdao.optimization.runtime.job import Job


class Traits(NamedTuple):
    module: str  # with `place_turbines(job)`
    is_free: bool  # whether any legal layout is an answer; if so, and it has ended, a resumed run skips it
    is_endless: Callable[[OptimizeSettings], bool] = lambda settings: False  # it takes all the time given
    compiles_search: bool = False


TRAITS = {
    "stages": Traits("stages", True),
    "search": Traits(
        "search.rounds", True, lambda settings: not isinstance(settings.search, SearchBudget), True
    ),
    "regular": Traits("regular.best_grid", False),
    "topology": Traits(
        "topology.best_subset",
        False,
        lambda settings: bool(settings.topology and settings.topology.improve is True),
    ),
    "evolution": Traits("evolution.generations", False),
}


def method(name: str) -> "Callable[[Job], None]":
    """Imported on first use, since some are slow to import or need an extra."""
    return import_module(f"{__name__}.{TRAITS[name].module}").place_turbines


def uses_search(case: Case) -> bool:
    return "position" in case.optimize.variables and TRAITS[case.optimize.method].compiles_search
