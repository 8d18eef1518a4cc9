"""The sea, storm, soil and steel that support structures are sized for.

Defaults are the example inputs of WINDOW (github.com/sebasanper/WINDOW_openMDAO) unless marked.
"""

from dataclasses import dataclass
from typing import NamedTuple

from wfopt_mdao.plant.figures import Figures, figure
from wfopt_mdao.plant.validation import InputError


@dataclass(frozen=True, kw_only=True)
class Sea(Figures):
    """Wave heights are significant ones. Levels are measured up from the mean sea level."""

    wave_height_50_year: float = figure(5.0, "m", above=0, most=25)
    wave_height_1_year: float = figure(3.3, "m", above=0, most=25)
    high_tide: float = figure(2.05, "m", least=0, most=10)
    low_tide: float = figure(-1.6, "m", least=-10, most=0)
    high_surge: float = figure(2.5, "m", least=0, most=10)
    low_surge: float = figure(-0.5, "m", least=-10, most=0)
    current: float = figure(0.8, "m/s", least=0, most=5)  # of 50 years, averaged over the depth
    current_angle: float = figure(20.0, "degrees", least=0, most=90)  # against the waves, for scour
    density: float = figure(1025.0, "kg/m³", least=950, most=1300)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.wave_height_1_year > self.wave_height_50_year:
            raise InputError(
                f"wave_height_1_year, {self.wave_height_1_year:g} m, exceeds "
                f"wave_height_50_year, {self.wave_height_50_year:g} m; give both"
            )


@dataclass(frozen=True, kw_only=True)
class Storm(Figures):
    """The highest ten-minute mean wind of 50 years."""

    speed: float = figure(50.0, "m/s", above=0, most=100)  # our assumption: five times a mean of 10 m/s
    height: float = figure(119.0, "m", above=0)
    shear: float = figure(0.1, "", least=0, most=0.5)


@dataclass(frozen=True, kw_only=True)
class Soil(Figures):
    """Uniform sand. Half of its mass is in grains below `d50`, and nine tenths below `d90`."""

    friction_angle: float = figure(35.0, "degrees", least=10, most=50)
    submerged_weight: float = figure(10e3, "N/m³", least=1e3, most=30e3)
    d50: float = figure(0.0002, "m", least=1e-6, most=0.05)
    d90: float = figure(0.0005, "m", least=1e-6, most=0.2)

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.d90 < self.d50:
            raise InputError(f"d90, {self.d90:g} m, is less than d50, {self.d50:g} m; give both")


@dataclass(frozen=True, kw_only=True)
class Structure(Figures):
    """The steel's strength, and the partial safety factors."""

    yield_stress: float = figure(345e6, "Pa", least=100e6, most=700e6)  # S355 in thick plates (EN 10025-2)
    load_factor: float = figure(1.35, "", least=1, most=3)
    weight_factor: float = figure(1.1, "", least=1, most=3)
    material_factor: float = figure(1.1, "", least=1, most=3)
    # On operating loads, in place of an analysis (Cirillo 2018).
    fatigue_factor: float = figure(1.5, "", least=1, most=3)


class DesignBasis(NamedTuple):
    sea: Sea = Sea()
    storm: Storm = Storm()
    soil: Soil = Soil()
    structure: Structure = Structure()
