"""Optimizing a design. Begin reading at `run.optimize`.

A `study` holds one objective and the constraints, which are the `terms`. One of the `methods` proposes
designs, the `local` solvers improve them, and the study's incumbent keeps the best.
"""
