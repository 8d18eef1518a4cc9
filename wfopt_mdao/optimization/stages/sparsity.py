"""The sparsity of a stage's Jacobian, so that a dozen reverse passes give all its rows."""

import numpy as np
from openmdao.utils.coloring import Coloring, _compute_coloring
from scipy.sparse import coo_matrix

from wfopt_mdao.geometry.spacing import Pairs
from wfopt_mdao.groups.problem import POSITIONS, SUBSTATIONS
from wfopt_mdao.optimization.stages.objective import SUBSTATION_LIMITS


def stage_coloring(objective: str, count: int, pairs: Pairs, hubs: int, substations: int) -> Coloring:
    """For `count` turbines, and so many free `hubs` and `substations`, in the order of a stage's problem."""
    turbines = np.arange(count)
    rows = np.concatenate([0 * turbines, 1 + turbines, 1 + count + np.repeat(np.arange(len(pairs)), 2)])
    columns = np.concatenate([turbines, turbines, pairs.ravel()])
    rows, columns = rows[columns < count], columns[columns < count]  # a fixed turbine has no column
    rows = np.concatenate([rows, rows, np.zeros(hubs, dtype=int)])  # only the objective depends on a hub
    columns = np.concatenate([columns, count + columns, 2 * count + np.arange(hubs)])
    sizes = {objective: 1, "boundary_distances": count, "turbine_spacing": len(pairs)}
    widths = dict.fromkeys(POSITIONS, count) | ({"hub_heights": hubs} if hubs else {})
    if substations:  # in the objective, in the clearance's aggregate, and each in a row of its own
        row, own = sum(sizes.values()), sum(widths.values()) + np.arange(2 * substations)
        near = np.append(np.arange(2 * count), own)
        rows = np.concatenate([rows, 0 * own, row + 0 * near, row + 1 + np.tile(np.arange(substations), 2)])
        columns = np.concatenate([columns, own, near, own])
        sizes |= zip(SUBSTATION_LIMITS, (1, substations), strict=True)
        widths |= dict.fromkeys(SUBSTATIONS, substations)
    coloring = _compute_coloring(coo_matrix((np.ones(rows.size, dtype=bool), (rows, columns))), "rev")
    coloring._row_vars = [name for name in sizes if sizes[name]]
    coloring._row_var_sizes = [sizes[name] for name in coloring._row_vars]
    coloring._col_vars, coloring._col_var_sizes = list(widths), list(widths.values())
    return coloring
