"""Coordinate systems, and the formats of map layers that `io.gis` tells apart."""
