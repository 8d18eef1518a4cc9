"""Optimizing a design. Begin reading at `run.optimize`.

A `study` holds one objective and the constraints, which are the `terms`. One of the `methods` proposes
designs, the `local` solvers improve them, and the study's incumbent keeps the best.
"""

from wfopt_mdao.exports import exports

__all__, __getattr__, __dir__ = exports(
    __name__,
    {
        "methods.topology.candidates": "candidate_points close_pairs",
        "methods.yaw": "optimize_yaw",
        "result": "Result",
        "runtime.checkpoint": "Interrupted",
        "runtime.clock": "Progress",
        "study": "Constraint Objective",
    },
)
