"""The stress equation that sets the pile's diameter, and all that follows from that diameter."""

from functools import reduce

import numpy as np

from wfopt_mdao.economics.support.loads import SLEEVE, STEEL, Load, Support, tube, worst
from wfopt_mdao.economics.support.scour import scour_volume
from wfopt_mdao.formula.expression import Value
from wfopt_mdao.formula.formulas import Values, larger, smaller
from wfopt_mdao.plant.design_basis import DesignBasis

_MODULUS, _POISSON = 210e9, 0.3  # of steel; Pa
_GROUT = 2600.0  # kg/m³
_OUTFITTING = 1.07  # flanges, ladders and platforms, as in the IEA 15 MW design
_CONCENTRATION = 1.2  # of bending stress in the transition piece
_THINNEST = 1 / 250  # a wall, in diameters; our assumption
_SOIL_RESISTANCE = 0.8  # the share of the soil's resistance that is counted on
_BLUM = 1.1  # the penetration, over the length at which the moments balance
_STATIONS, _WEIGHTS = np.polynomial.legendre.leggauss(4)  # of the tower's sections, from -1 to 1


def stress_factor(basis: DesignBasis, given: Values) -> Values:
    """Stress at the seabed over the allowed stress, less one (Cirillo 2018, eq. 3.4)."""
    support, factors = Support(basis, given), basis.structure
    moment, weight = worst(support.seabed_loads(), factors.fatigue_factor)
    outer, inner = support.diameter, support.diameter - 2 * support.wall
    stress = weight / tube(outer, support.wall) + moment / (np.pi / 32 * (outer**4 - inner**4) / outer)
    return {"stress_factors": factors.material_factor * stress / factors.yield_stress - 1}


def quantities(basis: DesignBasis, given: Values) -> Values:
    """Masses in kg, the pile's length in the soil in m, and the volume of rock in m³."""
    support, fatigue = Support(basis, given), basis.structure.fatigue_factor
    penetration = reduce(larger, (_penetration(support, load) for load in support.seabed_loads()))
    length = penetration + support.depth + support.skirt + support.overlap

    moment, weight = worst(support.waterline_loads(), fatigue)
    wall = _wall(support, support.width, _CONCENTRATION * moment, weight)
    piece = tube(support.width, wall) * (support.platform - support.skirt)

    # The tower's volume of steel, by Gauss's quadrature over its height.
    half, tower = (support.top - support.platform) / 2, 0.0
    for station, share in zip(_STATIONS, _WEIGHTS, strict=True):
        level = support.platform + half * (1 + station)
        diameter = support.tower_diameter(level)
        tower += (
            share
            * half
            * tube(diameter, _wall(support, diameter, *worst(support.tower_loads(level), fatigue)))
        )

    # The ring of grout, in m.
    gap = larger(np.maximum(SLEEVE / 2 - wall, 0.0), 0.025)  # our least, where a thick wall leaves none
    return {
        "monopile_penetrations": penetration,
        "monopile_masses": STEEL * tube(support.diameter, support.wall) * length,
        "transition_piece_masses": _OUTFITTING * STEEL * piece,
        "grout_masses": _GROUT * tube(support.diameter + 2 * gap, gap) * support.overlap,
        "tower_masses": _OUTFITTING * STEEL * tower,
        "scour_volumes": scour_volume(basis, support.depth, support.diameter),
    }


def _penetration(support: Support, load: Load) -> Value:
    """Blum's method: about the toe, the soil's moment, (Kp - Ka) γ D L³ / 6, equals F L + M."""
    soil = support.basis.soil
    sine = np.sin(np.radians(soil.friction_angle))
    passive = (1 + sine) / (1 - sine)
    resistance = _SOIL_RESISTANCE * (passive - 1 / passive) * soil.submerged_weight * support.diameter / 6
    p, q = load.shear / resistance, load.moment / resistance
    length = (q + p * np.sqrt(p + q ** (2 / 3))) ** (1 / 3)  # within 2 % above the root of L³ = p L + q
    for _ in range(2):  # Newton's method
        length = (2 * length**3 + q) / (3 * length**2 - p)
    return _BLUM * length


def _wall(support: Support, diameter: Value, moment: Value, weight: Value) -> Value:
    """The wall in m at which stress, with the weight's second-order moment, meets the buckling stress."""
    factors, radius = support.basis.structure, diameter / 2
    allowed = factors.yield_stress / factors.material_factor
    # The walls at which the weight alone yields, the moment alone yields, and the whole column buckles.
    axial, bending = weight / (2 * np.pi * radius * allowed), moment / (np.pi * radius**2 * allowed)
    euler = weight * 4 * (support.hub + support.depth) ** 2 / (np.pi**3 * _MODULUS * radius**3)
    strength: Value = 1.0
    for _ in range(4):  # strength depends but weakly on the wall: each pass leaves a quarter of the error
        total = (axial + bending) / strength + euler  # t = (axial + bending / (1 - euler / t)) / strength
        wall = larger((total + np.sqrt(total**2 - 4 * axial / strength * euler)) / 2, _THINNEST * diameter)
        strength = _strength(radius / wall, bending / (axial + bending), factors.yield_stress)
    return wall


def _strength(slenderness: Value, bending_share: Value, yield_stress: float) -> Value:
    """The stress at which a shell of this radius over wall buckles, as a fraction of the yield stress."""
    axial = 0.83 / np.sqrt(1 + slenderness / 100)  # what imperfections leave of the elastic stress
    imperfection = axial + bending_share * 0.1887 * (1 - axial)
    elastic = _MODULUS / (slenderness * np.sqrt(3 * (1 - _POISSON**2)))
    return smaller(1.5 - 0.913 * np.sqrt(np.sqrt(yield_stress / (imperfection * elastic))), 1.0)
