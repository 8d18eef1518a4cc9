"""The clock, tasks, checkpoints and results of a run."""
