"""What the energy sells for, and how uncertain it is."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.plant.validation import InputError, assign, finite_vector, number

SPREAD = "models"  # in place of a figure: the spread between wake models


@dataclass(frozen=True, eq=False)
class Market:
    prices: float | Array | None = None  # EUR/MWh at the meter: one, or one for each of the wind's conditions
    export_limit_mw: float | None = None  # at the meter

    def __post_init__(self) -> None:
        if self.prices is not None:
            assign(
                self,
                prices=finite_vector("prices", self.prices)
                if np.ndim(self.prices)
                else number("prices", self.prices, above=0),
            )
        if self.export_limit_mw is not None:
            assign(self, export_limit_mw=number("export_limit_mw", self.export_limit_mw, above=0))
        elif self.prices is None:
            raise InputError("a market needs prices, or export_limit_mw")


@dataclass(frozen=True, eq=False)
class Uncertainty:
    """Independent standard deviations, as fractions, under any names."""

    wind_speed: Mapping[str, float] = field(default_factory=dict)
    energy: Mapping[str, float | str] = field(default_factory=dict)  # one may be `SPREAD`
    annual_variability: float | None = None  # of a year's mean wind speed; by default that of the series

    def __post_init__(self) -> None:
        given = [
            *self.wind_speed.items(),
            *((name, each) for name, each in self.energy.items() if each != SPREAD),
        ]
        for name, value in (*given, ("annual_variability", self.annual_variability or 0)):
            if number(f"the uncertainty {name}", value, least=0) > 0.3:
                raise InputError(
                    f"the uncertainty {name} is {value:g}; give a fraction, such as 0.02 for 2 %"
                )
        assign(self, wind_speed=dict(self.wind_speed), energy=dict(self.energy))
