"""The options and variables that the cost components and their group share."""

from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np

from wfopt_mdao.components.real_valued import RealValued
from wfopt_mdao.components.units import EUR
from wfopt_mdao.economics.cost import CostModel
from wfopt_mdao.formula.formulas import Formula
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.economics import Economics
from wfopt_mdao.plant.validation import Array, InputError

# The unit and description of each variable that has a value for each turbine, and then of the others.
EACH = {
    "hub_heights": ("m", "Height of each hub above the ground, or the mean sea level"),
    "water_depths": ("m", "Depth of the seabed below the mean sea level, at each turbine"),
    "monopile_diameters": ("m", "Outer diameter of each monopile"),
    "monopile_penetrations": ("m", "Length of each monopile in the soil"),
    "monopile_masses": ("kg", "Steel in each monopile"),
    "transition_piece_masses": ("kg", "Steel in each transition piece"),
    "grout_masses": ("kg", "Grout between each monopile and its transition piece"),
    "tower_masses": ("kg", "Steel in each tower"),
    "scour_volumes": ("m**3", "Rock round each monopile"),
    "turbine_costs": (EUR, "Each rotor and nacelle with its warranty; onshore, the whole turbine installed"),
    "tower_costs": (EUR, "Each tower"),
    "foundation_costs": (EUR, "Each monopile, transition piece and scour protection"),
    "installation_costs": (EUR, "Transport and installation of each turbine and foundation"),
    "removal_costs": (EUR, "Removal and disposal of each turbine and foundation"),
}
TOTALS = {
    "AEP_farm": ("W*h", "Annual energy production of the farm"),
    "cable_cost": (EUR, "The collection cables, laid"),
    "cable_loss": (None, "Fraction of the energy lost in the collection cables"),
    "total_length_cables": ("m", "Length of the collection cables"),
    "capex": (EUR, "All investment, paid at the start"),
    "opex": (f"{EUR}/yr", "Operation and maintenance"),
    "decommissioning": (EUR, "All removal and disposal, paid at the end"),
    "AEP_delivered": ("W*h", "Annual energy that reaches the grid"),
    "LCOE": (f"{EUR}/(MW*h)", "Levelized cost of the energy that reaches the grid"),
    "COE": (f"{EUR}/(MW*h)", "All investment over one year's energy at the turbines (Reddy 2021)"),
}
# For `check_partials`, by unit. OpenMDAO's one step for all, 1e-6, is lost in rounding beside 1e8 EUR.
_CHECK_STEPS = {"m": 1e-3, "m**3": 1.0, "kg": 1e3, EUR: 1e3, f"{EUR}/yr": 1e3, "W*h": 1e5, None: 1e-5}


def declare_cost_options(options: Any) -> None:
    options.declare("case", types=Case, recordable=False, desc="The turbines and their hub heights")
    options.declare(
        "economics",
        default=None,
        types=Economics,
        allow_none=True,
        recordable=False,
        desc="The cost model and its figures; by default the case's",
    )
    options.declare("strict", default=True, types=bool, desc="Refuse even one depth that is on land")


def economics_in(options: Any) -> Economics:
    economics = options["economics"] or options["case"].economics
    if economics is None:
        raise InputError("the case has no economics, so the costs need the option economics")
    return economics


class CostComponent(RealValued):
    """A mix-in for a component that works on the costs of a case's own turbines."""

    options: Any
    add_input: Any
    add_output: Any
    declare_partials: Any

    def initialize(self) -> None:
        declare_cost_options(self.options)

    @property
    def _economics(self) -> Economics:
        return economics_in(self.options)

    def _setup_costs(self, inputs: Sequence[str], outputs: Sequence[str]) -> None:
        """Make `self._model`, and declare these variables of `EACH` and `TOTALS`."""
        case, economics = self.options["case"], self._economics
        self._model = CostModel(economics, case.fleet.turbines[: case.count], self.options["strict"])
        defaults = {
            "hub_heights": case.fleet.hub_heights[: case.count],
            "water_depths": economics.depth or 0.0,  # zeros are refused as a missing depth
            "monopile_diameters": 5.0,
            "cable_loss": economics.assumed_cable_loss,
        }
        for add, names in ((self.add_input, inputs), (self.add_output, outputs)):
            for name in names:
                units, description = (EACH | TOTALS)[name]
                value = np.full(case.count if name in EACH else 1, defaults.get(name, 0.0))
                add(name, value, units=units, desc=description)
        for name in inputs:
            self.set_check_partial_options(name, step=_CHECK_STEPS[(EACH | TOTALS)[name][0]], step_calc="abs")

    def _declare_diagonal(self, pairs: Iterable[tuple[str, str]]) -> None:
        each = np.arange(self.options["case"].count)
        for of, wrt in pairs:
            self.declare_partials(of, wrt, rows=each, cols=each)

    def _given(self, inputs: Any) -> dict[str, Array]:
        """The inputs by name, with the turbines' figures. Depths are checked."""
        named = dict(inputs.items())
        if "water_depths" in named:
            if self.options["case"].terrain and not named["water_depths"].any():
                raise InputError("water_depths is all 0; for the case's terrain, connect a WaterDepth to it")
            return named | self._model.given(named["hub_heights"], named["water_depths"])
        return named | self._model.figures


class FormulaComponent(CostComponent):
    """A mix-in for an explicit component that is one `Formula`, turbine by turbine."""

    def _setup_formula(self, formula: Formula) -> None:
        self._formula = formula
        self._setup_costs([name for name in EACH if name in formula.inputs], formula.outputs)
        self._declare_diagonal(formula.pairs)

    def compute(self, inputs: Any, outputs: Any) -> None:
        for name, values in self._formula(self._given(inputs)).items():
            outputs[name] = values

    def compute_partials(self, inputs: Any, partials: Any) -> None:
        for pair, values in self._formula.partials(self._given(inputs)).items():
            partials[pair] = values
