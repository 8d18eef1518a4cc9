"""Compile the router ahead of a run."""

import numpy as np

from wfopt_mdao.economics.cables.routing import route
from wfopt_mdao.plant.cables import Collection


def compile_router() -> None:
    """By joining two turbines to a substation."""
    substations = np.zeros((1, 2))
    route([[0.0, 900.0], [900.0, 0.0]], substations, 1e6, Collection(substations), "best")
