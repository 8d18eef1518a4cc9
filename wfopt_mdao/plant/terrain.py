"""The ground's elevation."""

from dataclasses import dataclass


@dataclass(frozen=True, eq=False)
class Terrain:
    pass
