"""The ground as a smooth surface through its samples."""

from wfopt_mdao.geometry.terrain.surface import Surface, surface_of

__all__ = ["Surface", "surface_of"]
