"""What a case asks of a regular layout."""

from dataclasses import dataclass


@dataclass(frozen=True)
class RegularSettings:
    pass
