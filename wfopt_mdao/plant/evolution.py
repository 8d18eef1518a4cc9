"""What a case asks of an evolutionary search."""

from dataclasses import dataclass


@dataclass(frozen=True)
class EvolutionSettings:
    pass
