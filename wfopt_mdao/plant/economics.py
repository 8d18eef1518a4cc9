"""Everything that the cost of energy needs beyond the farm itself."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field
from typing import Any

from wfopt_mdao.plant.cables import Collection
from wfopt_mdao.plant.design_basis import DesignBasis, Sea, Soil, Storm, Structure
from wfopt_mdao.plant.figures import FRACTION, Figures, figure
from wfopt_mdao.plant.prices import OnshorePrices, Operation, Prices, Transmission
from wfopt_mdao.plant.turbine import Turbine
from wfopt_mdao.plant.validation import InputError, assign, number, one_of

MODELS = ("offshore", "onshore")
DEEPEST = 200.0  # m; far beyond any monopile, and well within what the sizing can solve


@dataclass(frozen=True, kw_only=True)
class Finance(Figures):
    """Defaults are those of WINDOW's example."""

    interest: float = figure(0.075, FRACTION, least=-0.1, most=0.5)  # real, a year
    lifetime: float = figure(25.0, "years", least=1, most=100)


@dataclass(frozen=True, kw_only=True)
class TurbineFigures(Figures):
    """Of an offshore turbine's rotor and nacelle. What is not given is scaled from a 10 MW turbine."""

    # Offshore without the tower; on land, the whole turbine installed.
    price: float | None = figure(None, "EUR")
    # On land, the hub that this is for; by default the type's.
    price_height: float | None = figure(None, "m", above=0)
    transport: float | None = figure(None, "EUR")  # to the harbour
    mass: float | None = figure(None, "kg", least=2000)
    thrust: float | None = figure(None, "N", least=5000)  # the greatest in operation
    thrust_speed: float | None = figure(None, "m/s", above=0, most=40)  # the wind at that thrust
    yaw_diameter: float | None = figure(None, "m", least=0.1, most=20)  # and so the tower's at its top
    yaw_to_hub: float | None = figure(None, "m", least=0, most=20)
    eccentricity: float | None = figure(None, "m", least=0, most=20)  # of the mass, from the tower's axis
    parked_drag_area: float | None = figure(None, "m²")  # area times drag coefficient

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.price and self.price < 1000:
            raise InputError(f"price is in EUR, not millions, so {self.price:g} is too low for a turbine")

    def of(self, turbine: Turbine) -> dict[str, float]:
        """Every figure. The defaults are WINDOW's, taken to hold for 10 MW and a rotor of 198 m."""
        scaled = scaled_figures(turbine.diameter, turbine.rated_power)
        known = scaled | {name: value for name, value in asdict(self).items() if value is not None}
        # The blades that give the thrust also catch the storm, so their area goes as thrust over U².
        # At 10 MW: blades of solidity 0.0516 with a coefficient of 0.4, and a nacelle of 14 m² with 1.2.
        blades = known["thrust"] / 1.5e6 * (11.4 / known["thrust_speed"]) ** 2
        quote = {"quote": self.price or 0.0, "price_height": turbine.hub_height}
        return {"parked_drag_area": 652.0 * blades} | quote | known


def scaled_figures(diameter: Any, rated_power: Any) -> dict[str, Any]:
    power, size = rated_power / 10e6, diameter / 198
    return {
        "price": 10e6 * power,
        "transport": 55e3 + 159e3 * size + 775e3 * size**2.64,  # WINDOW's formula, for 100 km
        "mass": 589e3 * power,
        # At like coefficients, power goes as D² U³ and thrust as D² U².
        "thrust": 1.5e6 * (power * size) ** (2 / 3),
        "thrust_speed": 11.4 * (power / size**2) ** (1 / 3),
        "yaw_diameter": 5.5 * size,
        "yaw_to_hub": 5.0 * size,
        "eccentricity": 1.9 * size,
    }


@dataclass(frozen=True, eq=False, kw_only=True)
class Economics:
    """A cost model and its figures.

    The fields from `depth` on are the offshore model's, but for a turbine's price.
    """

    model: str = "offshore"
    finance: Finance = field(default_factory=Finance)
    operation: Operation = field(default_factory=Operation)
    collection: Collection | None = None
    cable_loss: float | None = None  # the fraction lost, where no `collection` gives it
    onshore: OnshorePrices = field(default_factory=OnshorePrices)
    depth: float | None = None  # m, everywhere, for a site without bathymetry
    turbine: TurbineFigures = field(default_factory=TurbineFigures)  # for a farm of one type
    turbines: Mapping[str, TurbineFigures] = field(default_factory=dict)  # by the type's name
    sea: Sea = field(default_factory=Sea)
    storm: Storm = field(default_factory=Storm)
    soil: Soil = field(default_factory=Soil)
    structure: Structure = field(default_factory=Structure)
    prices: Prices = field(default_factory=Prices)
    transmission: Transmission = field(default_factory=Transmission)

    def __post_init__(self) -> None:
        one_of("model", self.model, MODELS)
        assign(self, turbines=dict(self.turbines))
        if self.depth is not None:
            if not self.offshore:
                raise InputError("depth has no meaning in the onshore model")
            assign(self, depth=number("depth", self.depth, above=0, most=DEEPEST))
        if self.cable_loss is not None:
            if self.collection:
                raise InputError("cable_loss is for a farm without cables; theirs is computed")
            assign(self, cable_loss=number("cable_loss", self.cable_loss, least=0, most=0.5))
        if self.turbines and self.turbine != TurbineFigures():
            raise InputError("give the figures under turbine or, by type, under turbines, but not both")

    @property
    def offshore(self) -> bool:
        return self.model == "offshore"

    @property
    def assumed_cable_loss(self) -> float:
        """Without cables: as given, or else WINDOW's 1 % offshore and Reddy's none onshore."""
        return (0.01 if self.offshore else 0.0) if self.cable_loss is None else self.cable_loss

    @property
    def basis(self) -> DesignBasis:
        return DesignBasis(self.sea, self.storm, self.soil, self.structure)

    def figures_of(self, turbines: Sequence[Turbine]) -> list[dict[str, float]]:
        """The `TurbineFigures` of each of a farm's turbines, complete."""
        types = dict.fromkeys(turbines)
        names = list(dict.fromkeys(turbine.name for turbine in types))
        if len(names) > 1 and self.turbine != TurbineFigures():
            raise InputError(
                f"the farm has several types ({', '.join(names)}), so economics.turbine is ambiguous; "
                "give each type's figures by its name under economics.turbines"
            )
        figures = {turbine: self.turbines.get(turbine.name, self.turbine).of(turbine) for turbine in types}
        return [figures[turbine] for turbine in turbines]
