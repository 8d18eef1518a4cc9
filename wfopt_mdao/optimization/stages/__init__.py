"""Gradient stages on an OpenMDAO problem: wide wakes and a relaxed boundary first, the exact ones last."""
