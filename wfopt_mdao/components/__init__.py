"""Thin OpenMDAO wrappers of the flow, the geometry and the economics."""
