"""Coordinate systems, and the formats of map layers that `io.maps.source` tells apart."""
