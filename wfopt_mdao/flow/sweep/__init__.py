"""The downwind Gauss-Seidel sweep, its tangent and its adjoint: one copy for every wake model.

Sorted downwind, each turbine depends only on those before it. So one pass solves the flow exactly, and
one pass upwind gives the whole gradient. `steps` says what happens at a turbine and between two,
`program` differentiates and compiles that, `kernel` walks the farm with a `job`, and `runner` shares out
the work. The words that these use:

    lane     One condition's place in a vector of `LANES` numbers, which the processor works on at once.
    group    The conditions that are solved together: up to `DEPTH` vectors of one direction.
    chunk    Some groups in a row, which one thread takes.
    slot     A named quantity in every lane of a group. `d s` is the tangent or adjoint of slot `s`.
    record   One turbine's slots.
    start    The step that places every turbine in the wind, and zeroes its sums.
    turn     The step in which one turbine merges the wakes that reached it, and reads its curves.
    cast     The step in which it then adds its own wake to the sums of its targets.
    reach    How far to the side a wake is felt. The targets are the turbines downwind within it.
    tape     What each cast keeps of each pair, for its derivative.
    seed     A derivative that is given, from which the others follow.
    total    A slot that is returned summed over the conditions.
    field    A slot that is returned for each condition.
"""

from wfopt_mdao.flow.sweep.program import ADJOINT, TANGENT, VALUE
from wfopt_mdao.flow.sweep.runner import Sweep

__all__ = ["ADJOINT", "TANGENT", "VALUE", "Sweep"]
