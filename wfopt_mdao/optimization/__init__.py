"""Optimizing a design. Begin reading at `run.optimize`.

It makes a `Job` and hands it to one method: `stages`, `search`, `regular`, `topology` or `evolution`.
The method offers layouts to a `DesignTracker`, which checks them against the `Rules` and keeps the best.
`alternate` then optimizes any free `heights` and `yaw`, and `scoring` makes the `Result`.
"""
