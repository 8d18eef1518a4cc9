"""The sparsity of a stage's Jacobian, so that a dozen reverse passes give all the rows of its geometry."""

from collections.abc import Mapping

import numpy as np
from openmdao.utils.coloring import Coloring

from wfopt_mdao.geometry.spacing import Pairs
from wfopt_mdao.openmdao_private import reverse_coloring


def stage_coloring(responses: Mapping[str, int], variables: Mapping[str, int], pairs: Pairs) -> Coloring:
    """By the sizes of the responses and of the variables, in the problem's order. x and y come first."""
    count, pattern = next(iter(variables.values())), []
    for name, size in responses.items():
        block = np.zeros((size, sum(variables.values())), dtype=bool)
        if turbines := {"boundary_distances": [np.arange(count)], "turbine_spacing": list(pairs.T)}.get(name):
            for each in turbines:
                own = np.flatnonzero(each < count)  # a fixed turbine has no column
                block[own, each[own]] = block[own, count + each[own]] = True
        else:
            block[:] = True
        pattern.append(block)
    return reverse_coloring(np.vstack(pattern), responses, variables)
