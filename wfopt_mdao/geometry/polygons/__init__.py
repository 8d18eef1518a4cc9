"""Polygons from maps: their repair, and setbacks from them."""
