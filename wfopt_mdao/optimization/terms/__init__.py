"""One file for each objective and each constraint. They are found by looking, so none is listed here."""

from importlib import import_module
from inspect import isabstract, isclass
from pkgutil import iter_modules
from typing import Any

from wfopt_mdao.optimization.study.terms import Constraint, Objective
from wfopt_mdao.plant.case import Case


def objective_of(case: Case) -> Objective:
    """The one of the file that the case's `objective` names."""
    return _defined(case.optimize.objective, Objective)[-1].of(case)


def constraints_of(case: Case) -> list[Constraint]:
    kinds = [kind for module in iter_modules(__path__) for kind in _defined(module.name, Constraint)]
    return sorted(filter(None, (kind.of(case) for kind in kinds)), key=lambda each: not each.is_geometry)


def _defined(name: str, base: type) -> list[Any]:
    module = import_module(f"{__name__}.{name}")
    classes = (each for each in vars(module).values() if isclass(each) and each.__module__ == module.__name__)
    return [each for each in classes if issubclass(each, base) and not isabstract(each)]
