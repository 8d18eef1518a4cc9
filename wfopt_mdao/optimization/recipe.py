"""The gradient stages on a user's own model, under any driver."""

from collections.abc import Sequence
from contextlib import suppress
from copy import copy
from typing import Any

import openmdao.api as om

from wfopt_mdao.geometry.boundary import Boundary
from wfopt_mdao.groups.problem import add_geometry, add_positions
from wfopt_mdao.optimization.local.defaults import stages_for
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.settings import AGGREGATES, Stage
from wfopt_mdao.plant.site import Site
from wfopt_mdao.plant.validation import InputError, one_of


def add_layout(
    model: om.Group, case: Case, aggregate: str = "none", boundary: Boundary | None = None
) -> None:
    """Make the positions design variables, scaled and bounded, and constrain the site and the spacing.

    The two constraints' components are added unless the model has them; `boundary` is then by default the
    exact one.
    """
    one_of("aggregate", aggregate, AGGREGATES)
    length = case.turbine.diameter
    add_geometry(model, case, boundary)
    add_positions(model, _site(case), length)
    model.add_constraint("boundary_ks" if aggregate == "all" else "boundary_distances", upper=0, ref=length)
    if aggregate != "none":
        model.add_constraint("spacing_ks", upper=0, ref=length)
    elif len(case.fleet.names) > 1:
        model.add_constraint("turbine_spacing", lower=case.min_spacing_m, ref=length)


def run_stages(problem: om.Problem, case: Case, stages: Sequence[Stage] | None = None) -> list[Any]:
    """Run the problem's driver for each stage, and at last with true wakes and no relaxation.

    Returns each run's result. A model that has no `wec_factor` or `boundary_relaxation` goes without.
    """
    results = []
    for index, stage in enumerate([*(stages_for(case, _site(case)) if stages is None else stages), Stage()]):
        for name, value in (("wec_factor", stage.wec), ("boundary_relaxation", stage.relax)):
            with suppress(KeyError):
                problem.set_val(name, value)
        results.append(copy(problem.run_driver(case_prefix=f"stage{index + 1}")))  # the driver reuses its own
    return results


def _site(case: Case) -> Site:
    if case.site is None:
        raise InputError("the case has no site: give it one, so that the turbines have somewhere to go")
    return case.site
