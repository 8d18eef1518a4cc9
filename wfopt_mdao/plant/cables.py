"""The collection grid's settings: substations, cable types and the zones that cables may not enter."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import shapely
from shapely import MultiPolygon, Polygon

from wfopt_mdao.arrays import Array
from wfopt_mdao.plant.site import Shape, Site
from wfopt_mdao.plant.validation import InputError, assign, number, one_of, whole_number

_BEYOND = 1e4  # m; how far the ground outside the site is barred
TOPOLOGIES = ("branched", "radial", "hybrid")


@dataclass(frozen=True)
class CableType:
    """A three-phase cable. With no `resistance`, that follows from the collection's `resistivity`."""

    cross_section: float  # mm², of one conductor
    current: float  # A, the most that it carries
    price: float  # EUR/m, without laying
    resistance: float | None = None  # Ω/km, of one conductor
    name: str = ""

    def __post_init__(self) -> None:
        section = number("cross_section", self.cross_section, above=0)
        assign(
            self,
            cross_section=section,
            current=number("current", self.current, above=0),
            price=number("price", self.price, least=0),
            resistance=None if self.resistance is None else number("resistance", self.resistance, least=0),
            name=str(self.name) or f"{section:g} mm²",
        )


# The public example input of WINDOW, the tool of Cirillo (2018): github.com/sebasanper/WINDOW_openMDAO.
CATALOGUE = (
    CableType(95, 300, 206),
    CableType(120, 340, 221),
    CableType(150, 375, 236),
    CableType(185, 420, 256),
    CableType(240, 480, 287),
    CableType(300, 530, 316),
    CableType(400, 590, 356),
    CableType(500, 655, 406),
    CableType(630, 715, 459),
    CableType(800, 775, 521),
    CableType(1000, 825, 579),
)


@dataclass(frozen=True, eq=False)
class Crossing:
    """Lines, such as pipelines, that a cable may cross at a price."""

    lines: shapely.Geometry
    price: float  # EUR, for each crossing

    def __post_init__(self) -> None:
        assign(self, price=number("price", self.price, least=0))


@dataclass(frozen=True, eq=False)
class Collection:
    """The rules and prices of the cables that join turbines to substations.

    `forbidden` is the union of `zones` as one Shapely geometry, or None.
    """

    substations: Array  # (S, 2), m
    free_substations: bool = False  # whether their positions are design variables
    clearance: float = 500.0  # m from a substation to any turbine; Cirillo (2018), section 2.3.3
    voltage_kv: float = 66.0  # between phases; WINDOW's example
    power_factor: float = 1.0  # our assumption
    catalogue: Sequence[CableType] = CATALOGUE
    max_types: int = 3  # in one network; Cirillo (2018), chapter 3
    topology: str = "branched"
    zones: Sequence[Shape] = ()
    laying_cost: float = 365.0  # EUR/m; what WINDOW adds to each cable's price
    resistivity: float = 0.022  # Ω mm²/m; our assumption: copper at 90 °C
    within: Polygon | MultiPolygon | None = None  # the ground that cables may not leave
    crossings: Sequence[Crossing] = ()
    max_feeders: int | None = None  # at each substation
    max_cables: int | None = None  # at each turbine, its own included
    notes: tuple[str, ...] = ()  # what was repaired
    forbidden: Polygon | MultiPolygon | None = field(init=False, repr=False, default=None)

    def __post_init__(self) -> None:
        if not isinstance(self.free_substations, bool):
            raise InputError(f"free_substations must be true or false, not {self.free_substations!r}")
        assign(
            self,
            substations=_positions(self.substations),
            clearance=number("clearance", self.clearance, least=0),
            voltage_kv=number("voltage_kv", self.voltage_kv, above=0, most=1000),
            power_factor=number("power_factor", self.power_factor, above=0, most=1),
            catalogue=_catalogue(self.catalogue),
            max_types=whole_number("max_types", self.max_types, least=1),
            topology=one_of("topology", self.topology, TOPOLOGIES),
            zones=(self.zones,) if isinstance(self.zones, Shape) else tuple(self.zones),
            laying_cost=number("laying_cost", self.laying_cost, least=0),
            resistivity=number("resistivity", self.resistivity, least=0, most=1),
        )
        assign(self, crossings=tuple(self.crossings))
        for name, least in (("max_feeders", 1), ("max_cables", 2)):
            if getattr(self, name) is not None:
                assign(self, **{name: whole_number(name, getattr(self, name), least=least)})
        if 0 < self.resistivity < 1e-4:
            raise InputError(f"resistivity is in Ω mm²/m, such as 0.022, not {self.resistivity:g}")
        if self.zones:
            try:
                union = Site(self.zones)
            except InputError as error:
                raise InputError(str(error).replace("included", "zones:")) from None
            repairs = (note.replace("included shape", "cable zone") for note in union.notes)
            assign(self, zones=union.include, forbidden=union.area, notes=(*self.notes, *repairs))

    @cached_property
    def barred(self) -> Polygon | MultiPolygon | None:
        """The zones, and the ground round `within`."""
        if self.within is None:
            return self.forbidden
        outside = self.within.envelope.buffer(_BEYOND, join_style="mitre").difference(self.within)
        return outside if self.forbidden is None else outside.union(self.forbidden)

    def most_children(self, n_turbines: int, n_substations: int) -> np.ndarray:
        """How many cables may arrive at each turbine, and then at each substation."""
        arriving = 1 if self.topology == "radial" else (self.max_cables or n_turbines + 1) - 1
        return np.repeat([arriving, self.max_feeders or n_turbines], [n_turbines, n_substations]).astype(
            np.int64
        )

    def check_feeders(self, rated_powers: Sequence[float]) -> None:
        """Refuse turbines that `max_feeders` of the largest type cannot carry."""
        each = self.capacities.max()
        needed = math.ceil(
            sum(rated_powers)
            / (each // rated_powers[0] * rated_powers[0] if len({*rated_powers}) == 1 else each)
            - 1e-9
        )
        if self.max_feeders and needed > self.max_feeders * len(self.substations):
            raise InputError(
                f"max_feeders is {self.max_feeders} at each substation, "
                f"but the turbines need {needed} feeders of the "
                "largest type; add a larger type or a substation, or raise voltage_kv"
            )

    @property
    def amperes_per_watt(self) -> float:
        return 1 / (math.sqrt(3) * 1e3 * self.voltage_kv * self.power_factor)

    @property
    def capacities(self) -> Array:
        """The most power that each type carries, in W."""
        return np.array([cable.current for cable in self.catalogue]) / self.amperes_per_watt

    @property
    def laid_prices(self) -> Array:
        """Each type's price with its laying, in EUR/m."""
        return np.array([cable.price for cable in self.catalogue]) + self.laying_cost

    @property
    def resistances(self) -> Array:
        """Of one conductor of each type, in Ω/m."""
        return np.array(
            [
                self.resistivity / cable.cross_section if cable.resistance is None else cable.resistance / 1e3
                for cable in self.catalogue
            ]
        )

    def check_rating(self, rated_power: float) -> None:
        """Refuse a turbine of `rated_power`, in W, that no type can carry."""
        largest = max(self.catalogue, key=lambda cable: cable.current)
        if (current := rated_power * self.amperes_per_watt) > largest.current:
            raise InputError(
                f"the catalogue has no cable for even one turbine: {rated_power / 1e6:g} MW at "
                f"{self.voltage_kv:g} kV is {current:.1f} A, and the largest type ({largest.name}) carries "
                f"{largest.current:g} A; add a larger type or raise voltage_kv"
            )


def _positions(values: object) -> Array:
    try:
        positions = np.array(values, dtype=float, ndmin=2)
    except (TypeError, ValueError):
        positions = np.empty(0)
    if positions.shape[1:] != (2,) or not len(positions) or not np.isfinite(positions).all():
        raise InputError("substations must be a list of one or more [x, y] positions, in numbers")
    first, second = np.nonzero(np.triu((positions[:, None] == positions).all(axis=2), 1))
    if first.size:
        raise InputError(f"substations {first[0] + 1} and {second[0] + 1} stand on one spot")
    positions.flags.writeable = False
    return positions


def _catalogue(cables: Sequence[CableType]) -> tuple[CableType, ...]:
    if not len(cables) or not all(isinstance(cable, CableType) for cable in cables):
        raise InputError("catalogue must be a list of one or more cable types")
    names = [cable.name for cable in cables]
    if len(set(names)) < len(names):
        raise InputError(f"catalogue has two types called {max(names, key=names.count)!r}; name them apart")
    return tuple(cables)
