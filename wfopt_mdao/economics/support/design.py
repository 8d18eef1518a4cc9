"""The supports of many turbines at once, with their derivatives."""

from collections.abc import Mapping
from functools import lru_cache

import numpy as np
from numpy.typing import ArrayLike

from wfopt_mdao.arrays import Array
from wfopt_mdao.economics.brent import brent
from wfopt_mdao.economics.free import resized
from wfopt_mdao.economics.support.loads import Support
from wfopt_mdao.economics.support.sizing import quantities, stress_factor
from wfopt_mdao.formula.formulas import Formula, Values
from wfopt_mdao.plant.design_basis import DesignBasis
from wfopt_mdao.plant.economics import DEEPEST
from wfopt_mdao.plant.validation import InputError

PLACE = ("hub_heights", "water_depths")
DIAMETER = "monopile_diameters"
_BRACKET = 0.1, 100.0  # m, of the diameter
_NO_DEPTH = "the offshore cost model needs the water depth: give economics.depth in m, or a bathymetry"

Slopes = dict[tuple[str, str], Array]  # by (output, input)


def checked_depths(depths: ArrayLike | None, strict: bool = True) -> Array:
    """Depths that a monopile can be sized for.

    Unless `strict`, some but not all may be on land or too deep, as in the course of an optimization.
    """
    if depths is None or not np.any(depths):
        raise InputError(_NO_DEPTH)
    values = np.asarray(depths, dtype=float)
    flat = values.ravel()
    if (missing := np.flatnonzero(~np.isfinite(flat))).size:
        raise InputError(f"the water depth of turbine number {missing[0] + 1} is missing")
    wrong = np.flatnonzero((flat <= 0) | (flat > DEEPEST))
    if wrong.size == flat.size or (wrong.size and strict):
        raise InputError(
            f"the water depth of turbine number {wrong[0] + 1} is {flat[wrong[0]]:g} m; "
            f"a monopile needs a depth, positive downward, above 0 and at most {DEEPEST:g} m"
        )
    return values


class SupportDesign:
    """Each method takes `hub_heights`, `water_depths` and the turbines' figures, which broadcast."""

    def __init__(self, basis: DesignBasis, free: tuple[str, ...] = ()) -> None:
        """`free` are those figures of the turbine that are variables too."""
        self.basis, self._free, variables = basis, free, (*PLACE, DIAMETER, *free)
        self.stress = Formula(lambda given: stress_factor(basis, resized(given, free)), variables)
        self.quantities = Formula(lambda given: quantities(basis, resized(given, free)), variables)

    def diameters(self, given: Values) -> Array:
        """The root of the stress equation, by Brent's method."""
        shape = np.broadcast_shapes(*map(np.shape, given.values()))

        def reserve(diameters: Array) -> Array:
            # Stress goes about as D⁻³, so this has the same root and is nearly straight.
            return 1 / np.cbrt(1 + self.stress({**given, DIAMETER: diameters})["stress_factors"]) - 1

        with np.errstate(divide="ignore", invalid="ignore"):  # a tower of no length is refused next
            outline = Support(self.basis, resized({**given, DIAMETER: 1.0}, self._free))
        self._refuse(~(outline.top > outline.platform), given, "leaves no tower above the waves")
        found = brent(reserve, np.full(shape, _BRACKET[0]), np.full(shape, _BRACKET[1]))
        self._refuse(np.isnan(found), given, f"has no monopile of {_BRACKET[0]:g} to {_BRACKET[1]:g} m")
        return found

    def size(self, given: Values) -> dict[str, Array]:
        """The diameters and all `quantities`."""
        diameters = {DIAMETER: self.diameters(given)}
        return diameters | self.quantities({**given, **diameters})

    def slopes(self, given: Values, sizes: Mapping[str, Array]) -> Slopes:
        """Total derivatives of `size` by hub height and depth, along the root of the stress equation."""
        point = {**given, DIAMETER: sizes[DIAMETER]}
        stress, partials = self.stress.partials(point), self.quantities.partials(point)
        slopes: Slopes = {}
        for variable in PLACE:
            growth = -stress["stress_factors", variable] / stress["stress_factors", DIAMETER]
            slopes[DIAMETER, variable] = growth
            for name in self.quantities.outputs:
                slopes[name, variable] = partials.get((name, variable), 0) + partials[name, DIAMETER] * growth
        return slopes

    @staticmethod
    def _refuse(wrong: Array, given: Values, cause: str) -> None:
        if np.any(wrong):
            wrong, *place = np.broadcast_arrays(wrong, *(given[name] for name in PLACE))
            height, depth = (values.flat[np.argmax(wrong)] for values in place)
            raise InputError(f"a hub at {height:g} m, in {depth:g} m of water, {cause}")


@lru_cache(maxsize=16)
def support_design(basis: DesignBasis, free: tuple[str, ...] = ()) -> SupportDesign:
    """One for each basis, so that its formulas are recorded once."""
    return SupportDesign(basis, free)
