"""Curves and surfaces in two or three dimensions, as point clouds and meshes."""
