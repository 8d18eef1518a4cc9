"""What things cost, in euros of 2016.

Defaults are WINDOW's (github.com/sebasanper/WINDOW_openMDAO) at its own rates of inflation and exchange,
unless marked. docs/reference/prices.md gives each in its original currency and year.
"""

from dataclasses import dataclass

from wfopt_mdao.plant.figures import FRACTION, Figures, figure
from wfopt_mdao.plant.validation import InputError

EUR_PER_USD = 0.89


@dataclass(frozen=True, kw_only=True)
class Prices(Figures):
    """Of an offshore farm. Masses are of steel, and heights are the hub's."""

    tower: float = figure(2.59, "EUR/kg")
    transition_piece: float = figure(4.55, "EUR/kg")
    monopile: float = figure(2.73, "EUR/kg")
    grout: float = figure(0.132, "EUR/kg")
    scour_protection: float = figure(279.0, "EUR/m³")
    boat_landing: float = figure(74_300.0, "EUR")
    turbine_transformer: float = figure(3.43, "EUR/kW")
    warranty: float = figure(0.15, FRACTION, least=0, most=1)  # of the turbine's price
    monopile_installation: float = figure(1.45, "EUR/kg")
    turbine_installation: float = figure(3520.0, "EUR/m")  # of the height plus 50 m
    engineering: float = figure(45.8, "EUR/kW")
    harbour: float = figure(25.4, "EUR/kW")
    measuring_mast: float = figure(3.43e6, "EUR")
    onshore_premises: float = figure(1.98e6, "EUR")
    management: float = figure(0.03, FRACTION, least=0, most=0.5)  # of investment and of decommissioning
    turbine_removal: float = figure(3210.0, "EUR/m")  # of the height plus 50 m
    turbine_disposal: float = figure(0.155, "EUR/kg")
    monopile_removal: float = figure(1.45, "EUR/kg")
    scour_removal: float = figure(34.2, "EUR/m³")
    site_clearance: float = figure(16_600.0, "EUR")  # for each turbine
    cable_removal: float = figure(54.9, "EUR/m")


@dataclass(frozen=True, kw_only=True)
class Transmission(Figures):
    """From the offshore substations to the grid."""

    distance: float = figure(60e3, "m")
    efficiency: float = figure(0.95, FRACTION, least=0.5, most=1)
    platform: float = figure(3.4e6, "EUR")  # each; with the next, our line through WINDOW's curve at 30 m
    platform_per_kw: float = figure(72.0, "EUR/kW")
    transformers: float = figure(2.67e6, "EUR")  # at both ends, for a substation of 100 MW
    circuit_power: float = figure(370e6, "W", least=1e6)  # our assumption
    cable: float = figure(950.0, "EUR/m")  # of one circuit; WINDOW's formula at 370 MW and 220 kV
    cable_laying: float = figure(184.0, "EUR/m")
    landfall: float = figure(2.24e6, "EUR")
    cable_removal: float = figure(50.8, "EUR/m")
    platform_removal: float = figure(689e3, "EUR")  # each

    def __post_init__(self) -> None:
        super().__post_init__()
        if 0 < self.distance < 300:
            raise InputError(
                f"distance is {self.distance:g} m; give it in m, not km, or 0 for no export cable"
            )


@dataclass(frozen=True, kw_only=True)
class Operation(Figures):
    """Yearly operation and maintenance."""

    per_mwh: float = figure(16.0, "EUR/MWh")  # of the energy at the turbines
    per_kw: float = figure(0.0, "EUR/kW a year")


@dataclass(frozen=True, kw_only=True)
class OnshorePrices(Figures):
    """A turbine, installed, costs `price` × `rating` × diameter^a × height^b, with lengths in m.

    This is the bivariate model of Reddy 2021, from his WindFLO (github.com/sohailrreddy/WindFLO).
    """

    price: float = figure(1230 * EUR_PER_USD, "EUR/kW")
    rating: float = figure(1.510, "kW", above=0)
    diameter_exponent: float = figure(1.521, "", least=0, most=4)
    height_exponent: float = figure(0.076, "", least=0, most=4)
