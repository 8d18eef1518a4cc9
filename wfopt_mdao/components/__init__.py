"""Thin OpenMDAO wrappers of the flow and the geometry."""
