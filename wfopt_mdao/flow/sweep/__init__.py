"""The downwind Gauss-Seidel sweep, its tangent and its adjoint: one copy for every wake model.

Sorted downwind, each turbine depends only on those before it. So one pass solves the flow exactly, and
one pass upwind gives the whole gradient. `steps` says what happens at a turbine and between two,
`program` differentiates and compiles that, `kernel` walks the farm with a `job`, and `runner` shares out
the work.
"""

from wfopt_mdao.flow.sweep.program import ADJOINT, TANGENT, VALUE
from wfopt_mdao.flow.sweep.runner import Sweep

__all__ = ["ADJOINT", "TANGENT", "VALUE", "Sweep"]
