"""What a case asks of the choice of turbines among candidate points."""

from dataclasses import dataclass


@dataclass(frozen=True)
class TopologySettings:
    pass
