"""The options and variables that the cost components and their group share."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.components.shared.real_valued import RealValued
from wfopt_mdao.components.shared.units import EUR
from wfopt_mdao.economics.cost import CostModel
from wfopt_mdao.economics.free import OF_TURBINE, free_figures, resized, with_figures
from wfopt_mdao.formula.expression import symbol
from wfopt_mdao.formula.formulas import Formula, Values
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.economics import Economics
from wfopt_mdao.plant.validation import InputError, one_of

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
    "revenue": (f"{EUR}/yr", "What the metered energy sells for"),
    "NPV": (EUR, "Net present value, before tax"),
    "COE": (f"{EUR}/(MW*h)", "All investment over one year's energy at the turbines (Reddy 2021)"),
}
# For `check_partials`, by unit. OpenMDAO's one step for all, 1e-6, is lost in rounding beside 1e8 EUR.
_CHECK_STEPS = {"m": 1e-4, "m**3": 1.0, "kg": 1e3, EUR: 1e3, f"{EUR}/yr": 1e3, "W*h": 1e5, None: 1e-5}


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
    options.declare("free", default=(), types=(list, tuple), desc="Fixed figures to turn into inputs")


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

    @property
    def _sizes(self) -> tuple[str, ...]:
        return tuple(name for name in ("rotor_diameter", "rated_power") if name in self.options["free"])

    def _setup_costs(self, inputs: Sequence[str], outputs: Sequence[str]) -> None:
        """Make `self._model`, and declare those of the inputs that are in `EACH` or `TOTALS`, or free."""
        case, economics = self.options["case"], self._economics
        self._model = CostModel(economics, case.fleet.turbines[: case.count], self.options["strict"])
        figures = free_figures(economics)
        for name in dict.fromkeys(self.options["free"]):
            if one_of("free figure", name, [*OF_TURBINE, *figures]) in figures:
                section, key, units = figures[name]
                value = getattr(getattr(economics, section), key)
            elif len(set(case.fleet.turbines[: case.count])) > 1:
                raise InputError(f"{name} can be free only where the case's own turbines are of one type")
            else:
                value, units = self._model.figures[OF_TURBINE[name][0]][0], OF_TURBINE[name][1]
            if name in inputs:
                self.add_input(name, value, units=units, desc="A figure of the cost model")
                self.set_check_partial_options(name, step=1e-4 * (abs(value) or 1.0), step_calc="abs")
        inputs = [name for name in EACH | TOTALS if name in inputs]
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

    def _declare_pairs(self, pairs: Iterable[tuple[str, str]]) -> None:
        each = np.arange(self.options["case"].count)
        for of, wrt in pairs:
            self.declare_partials(
                of, wrt, **{"rows": each, "cols": each} if of in EACH and wrt in EACH else {}
            )

    def _given(self, inputs: Any) -> dict[str, Array]:
        """The inputs by name, with the turbines' figures. Depths are checked."""
        named = dict(inputs.items())
        if "water_depths" in named:
            if self.options["case"].terrain and not named["water_depths"].any():
                raise InputError("water_depths is all 0; for the case's terrain, connect a WaterDepth to it")
            return named | self._model.given(named["hub_heights"], named["water_depths"])
        return named | self._model.figures


class FormulaComponent(CostComponent):
    """A mix-in for an explicit component that is one `Formula`: turbine by turbine, or of their sums."""

    def _record(self, function: Callable[[Economics, Values], Values]) -> None:
        free = tuple(self.options["free"])
        economics = with_figures(self._economics, {name: symbol(name) for name in free})
        self._setup_formula(
            Formula(lambda given: function(economics, resized(given, free)), (*EACH, *TOTALS, *free))
        )

    def _setup_formula(self, formula: Formula) -> None:
        self._formula, self._is_summed = formula, formula.outputs[0] in TOTALS
        self._setup_costs(formula.inputs, formula.outputs)
        self._declare_pairs(formula.pairs)

    def _point(self, inputs: Any) -> Values:
        given = self._given(inputs)
        if not self._is_summed:
            return given
        return {name: each.sum() if name in EACH else each.mean() for name, each in given.items()}

    def compute(self, inputs: Any, outputs: Any) -> None:
        for name, values in self._formula(self._point(inputs)).items():
            outputs[name] = values

    def compute_partials(self, inputs: Any, partials: Any) -> None:
        for pair, values in self._formula.partials(self._point(inputs)).items():
            partials[pair] = values
