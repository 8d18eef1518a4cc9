"""Compile the search ahead of a run."""

import numpy as np
import shapely

from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.jit import is_compiled, rare_collections
from wfopt_mdao.optimization.methods.search.moves import anneal
from wfopt_mdao.optimization.methods.search.pool import Chain
from wfopt_mdao.optimization.methods.search.searcher import KINDS, MovesOrder, Quota, Searcher, StartsOrder
from wfopt_mdao.optimization.methods.search.terms import Terms
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.site import Site
from wfopt_mdao.plant.turbine import Turbine
from wfopt_mdao.plant.wind import WindResource


def search_is_compiled() -> bool:
    return is_compiled(anneal)  # the last kernel that a search needs


@rare_collections()
def compile_search(turbine: Turbine) -> None:
    """By one start of each kind, and one move, for two turbines."""
    site = Site([shapely.box(0, 0, 9 * turbine.diameter, 9 * turbine.diameter)])
    case = Case(
        turbine=turbine, wind=WindResource(np.zeros(1), np.full(1, 8), np.ones(1)), site=site, count=2
    )
    searcher, stop = Searcher(case, 0), np.zeros(1, dtype=bool)
    even = Terms(np.empty((0, 0)), 0.0, 0.0, 1.0, np.empty((0, 2)), 0.0, 0.0)
    for turn in range(len(KINDS)):
        (found,), _ = searcher.starts(StartsOrder(Quota((0, turn), even, count=1), np.empty(0), None), stop)
    searcher.moves(MovesOrder(Quota((0,), even, count=1), Chain(found, found, 1.0, 1), 1.0, found), stop)
    FarmFlow(case).energy(*found.points.T)
