"""Monopile, transition piece, tower and scour protection (Cirillo 2018, ch. 3).

The thesis leaves the equations to its tool, WINDOW (github.com/sebasanper/WINDOW_openMDAO), which is the
source of the constants here. docs/theory/costs.md lists where we depart from it.
"""
