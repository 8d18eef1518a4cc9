"""The case's method on a user's own OpenMDAO model."""
