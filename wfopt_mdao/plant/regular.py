"""What a case asks of a regular layout."""

from dataclasses import dataclass
from typing import TypeAlias

from wfopt_mdao.plant.validation import InputError, assign, number, whole_number

# Give one number to fix a quantity, or its least and greatest. It is kept as the pair.
Range: TypeAlias = tuple[float, float]

MOST_SKEW = 80.0  # degrees


@dataclass(frozen=True)
class RegularSettings:
    """Turbines on the nodes of one grid of straight, evenly spaced rows. None leaves a quantity free."""

    spacing_along: Range | None = None  # rotor diameters, between neighbours in a row
    spacing_across: Range | None = None  # rotor diameters, between rows, at right angles to them
    rotation: Range | None = None  # degrees clockwise from north, of the rows
    skew: Range | None = None  # degrees by which the columns lean forward along the rows; 0 is rectangular
    spare_nodes: float = 0.1  # for each turbine, the legal nodes that a screened grid may leave empty
    grids: int | None = None  # how many are screened; None: by the time limit, if there is one
    polished: int = 12  # how many of the best go on to gradients
    compare: bool = True  # whether to look for a free layout too, and report what regularity costs

    def __post_init__(self) -> None:
        assign(
            self,
            spacing_along=_range("spacing_along", self.spacing_along, above=0),
            spacing_across=_range("spacing_across", self.spacing_across, above=0),
            rotation=_range("rotation", self.rotation, least=-360, most=360),
            skew=_range("skew", self.skew, least=-MOST_SKEW, most=MOST_SKEW),
            spare_nodes=number("spare_nodes", self.spare_nodes, least=0, most=4),
            grids=None if self.grids is None else whole_number("grids", self.grids, least=1),
            polished=whole_number("polished", self.polished),
        )
        if not isinstance(self.compare, bool):
            raise InputError(f"compare must be true or false, not {self.compare!r}")


def _range(name: str, value: object, **limits: float) -> Range | None:
    if value is None:
        return None
    ends = value if isinstance(value, list | tuple) else (value, value)
    if len(ends) != 2:
        raise InputError(f"{name} must be one number, or [least, greatest], not {value}")
    low, high = (number(name, end, **limits) for end in ends)
    if low > high:
        across_north = f"; across north, write [{low - 360:g}, {high:g}]" * (name == "rotation" and low > 180)
        raise InputError(f"{name} must be [least, greatest], not [{low:g}, {high:g}]{across_north}")
    return low, high
