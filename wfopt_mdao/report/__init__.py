"""Plots of cases and results."""
