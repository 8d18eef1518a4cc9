"""Drivers, stages and searches."""
