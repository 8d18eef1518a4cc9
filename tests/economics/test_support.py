"""The support's design, against the same physics done the slow way, and against what must hold."""

from functools import partial

import numpy as np
import pytest
from scipy.integrate import quad
from scipy.optimize import brentq

from wfopt_mdao import InputError, Turbine
from wfopt_mdao.economics.support.design import support_design
from wfopt_mdao.economics.support.loads import Support
from wfopt_mdao.economics.support.scour import mobility, scour_volume
from wfopt_mdao.economics.support.sizing import quantities, stress_factor
from wfopt_mdao.economics.support.waves import design_wave, morison, wave_number
from wfopt_mdao.plant.design_basis import DesignBasis, Sea, Soil, Storm, Structure
from wfopt_mdao.plant.economics import TurbineFigures

BASIS = DesignBasis()
TEN_MW = {
    "hub_heights": 119.0,
    "water_depths": 30.0,
    "mass": 589e3,
    "thrust": 1.5e6,
    "thrust_speed": 11.4,
    "yaw_diameter": 5.5,
    "yaw_to_hub": 5.0,
    "eccentricity": 1.9,
    "parked_drag_area": 652.0,
}
PLATFORM, SKIRT = 2.05 + 2.5 + 0.75 * 9.3, -1.6 - 0.5 - 0.45 * 9.3


def size(**changes):
    return support_design(BASIS).size(TEN_MW | changes)


def slow_wave(height, depth, diameter, current=0.8):
    omega = 2 * np.pi / (11.1 * np.sqrt(height / 9.81))
    k = brentq(lambda k: 9.81 * k * np.tanh(k * depth) - omega**2, 1e-4, 10, xtol=1e-14)

    def u(s):
        return height / 2 * omega * np.cosh(k * s) / np.sinh(k * depth)

    def load(n):
        inertia = quad(lambda s: 2 * 1025 * np.pi / 4 * diameter**2 * omega * u(s) * s**n, 0, depth)[0]
        return np.hypot(
            inertia, quad(lambda s: 1025 / 2 * diameter * (u(s) + current) ** 2 * s**n, 0, depth)[0]
        )

    return load(0), load(1)


def width(pile, z):
    return np.interp(z, [PLATFORM, 114], [pile + 0.3, 5.5])


def slow_loads(pile, level):
    """Factored shear and moment in each case, and the weight, of the 10 MW turbine in 30 m."""

    def wind(n):
        return quad(lambda z: 0.7 * width(pile, z) * (z / 119) ** 0.2 * (z - level) ** n, max(level, 0), 114)[
            0
        ]

    cases = []
    for speed, height in ((11.4, 1.86 * 3.3), (60 / 1.1, 9.3), (60, 1.32 * 5)):
        pressure = 1.225 / 2 * speed**2
        thrust = 1.5e6 if speed == 11.4 else 652 * pressure
        force, moment = slow_wave(height, 30, pile + 0.3) if level < 0 else (0, 0)
        moment += thrust * (119 - level) + pressure * wind(1)
        cases.append((1.35 * (force + thrust + pressure * wind(0)), 1.35 * moment + 1.1 * 9.81 * 589e3 * 1.9))
    steel = quad(lambda z: ring(width(pile, z), width(pile, z) / 200), max(level, PLATFORM), 114)[0]
    steel += ring(pile + 0.3, (pile + 0.3) / 100) * max(PLATFORM - max(level, SKIRT), 0)
    steel += ring(pile, pile / 125) * (30 + SKIRT + 1.44 * pile) * (level < 0)
    return np.array(cases), 1.1 * 9.81 * (589e3 + 7850 * steel)


def ring(diameter, wall):
    return np.pi / 4 * (diameter**2 - (diameter - 2 * wall) ** 2)


def slow_stress(pile):
    (cases, weight), wall = slow_loads(pile, -30), pile / 125
    inertia = np.pi / 64 * (pile**4 - (pile - 2 * wall) ** 4)
    return (weight / ring(pile, wall) + np.max(cases[:, 1] * [1.5, 1, 1]) * pile / 2 / inertia) / (
        345e6 / 1.1
    ) - 1


def slow_section(pile, level, concentration=1.0):
    (cases, weight), r = slow_loads(pile, level), width(pile, level) / 2
    force, moment = weight, concentration * np.max(cases[:, 1] * [1.5, 1, 1])

    def reserve(t):
        axial, bending = force / (2 * np.pi * r * t), moment / (np.pi * r * r * t)
        e_a = 0.83 / np.sqrt(1 + 0.01 * r / t)
        e = (e_a * axial + (0.1887 + 0.8113 * e_a) * bending) / (axial + bending)
        slenderness = np.sqrt(345e6 / (e * 210e9 * t / r / np.sqrt(3 * 0.91)))
        critical = 345e6 * min(1.5 - 0.913 * np.sqrt(slenderness), 1)
        euler = np.pi**2 * 210e9 * np.pi * r**3 * t / (4 * 149**2)
        return critical / 1.1 - axial - bending * euler / (euler - force)

    return ring(2 * r, max(brentq(reserve, 0.012, 1), 2 * r / 250))


@pytest.mark.parametrize("depth", [1.0, 8.0, 30.0, 200.0])
def test_wave_numbers_obey_the_dispersion_relation(depth):
    for omega in np.linspace(0.2, 3, 30):
        k = wave_number(omega, depth)
        assert 9.81 * k * np.tanh(k * depth) == pytest.approx(omega**2, rel=1e-6)


@pytest.mark.parametrize(("depth", "diameter", "current"), [(30, 9, 0.8), (15, 0.5, 0), (90, 1, 3)])
def test_morison_equals_its_integrals(depth, diameter, current):
    found = morison(Sea(current=current), design_wave(9.3, depth), depth, diameter)
    assert found == pytest.approx(slow_wave(9.3, depth, diameter, current), rel=1e-6)


def test_a_wave_breaks_in_shallow_water():
    assert design_wave(9.3, 5.0).height == pytest.approx(0.78 * 5)


def test_the_ten_megawatt_design_equals_one_by_quadrature():
    found, pile = size(), brentq(slow_stress, 3, 20)
    assert found["monopile_diameters"] == pytest.approx(pile, rel=1e-6)
    cases, weight = slow_loads(pile, -30)
    ours = np.array(Support(BASIS, TEN_MW | {"monopile_diameters": pile}).seabed_loads())
    assert ours == pytest.approx(np.column_stack([cases, [weight] * 3]), rel=1e-6)

    passive = np.tan(np.radians(45 + 35 / 2)) ** 2
    soil = 0.8 * (passive - 1 / passive) * 1e4 * pile / 6
    _, second, first = sorted(
        1.1 * np.roots([soil, 0, -shear, -moment]).real.max() for shear, moment in cases
    )
    band = 0.025 * (first + second)  # two cases nearly tie, so the corner between them is rounded
    penetration = first + (band - first + second) ** 2 / (4 * band)
    assert found["monopile_penetrations"] == pytest.approx(penetration, rel=1e-6)
    mass = 7850 * ring(pile, pile / 125) * (penetration + 30 + SKIRT + 1.44 * pile)
    assert found["monopile_masses"] == pytest.approx(mass, rel=1e-6)

    # Rounded corners and four sections stand in for hard maxima and an integral: 1.25 % at most.
    piece = 1.07 * 7850 * slow_section(pile, 0, 1.2) * (PLATFORM - SKIRT)
    assert found["transition_piece_masses"] == pytest.approx(piece, rel=0.0125)
    edges = np.linspace(PLATFORM, 114, 31)
    sections = map(partial(slow_section, pile), (edges[1:] + edges[:-1]) / 2)
    tower = 1.07 * 7850 * np.mean(list(sections)) * (114 - PLATFORM)
    assert found["tower_masses"] == pytest.approx(tower, rel=0.0125)


@pytest.mark.parametrize(
    ("power", "diameter", "height", "depth", "tower", "below"),
    [(15e6, 240, 150, 30, 859e3, 1227e3), (22e6, 284, 170, 34, 1574e3, 1997e3)],
)
def test_masses_are_near_the_reference_designs(power, diameter, height, depth, tower, below):
    """Those of the windIO files of the IEA 15 MW and 22 MW turbines."""
    turbine = Turbine(diameter, height, [3, 25], [power, power], [0.8, 0.1])
    found = size(**TurbineFigures().of(turbine), hub_heights=height, water_depths=depth)
    assert found["tower_masses"] == pytest.approx(tower, rel=0.25)
    assert found["monopile_masses"] + found["transition_piece_masses"] == pytest.approx(below, rel=0.25)


def test_the_armour_is_the_stone_that_just_stays_put():
    wave = design_wave(5.0, 12.0, 1.4)
    speed = 2.5 * wave.frequency / np.sinh(12 * wave.number)
    speed *= 1.5 + np.arctan(speed * 2 * np.pi / wave.frequency / 8 - 7) / np.pi
    stone = brentq(lambda grain: mobility(Sea(), grain, 12.0, speed, wave.frequency) - 1, 1e-3, 3)
    layers = np.log(1 + 11.25**0.5 * 0.8 * stone / 4.5 / 0.0005) / np.log(11.25)
    volume = np.pi / 4 * 64 * (35 * (max(1.7 * stone, 0.3) + 0.3 * layers) + 8 * max(2.5 * stone, 0.3))
    assert scour_volume(BASIS, 12.0, 8.0) == pytest.approx(volume, rel=1e-3)


def test_a_current_moves_gravel_at_the_shields_stress():
    # By hand: 1025 (0.4 × 1.2 / (ln(30 / 0.00167) - 1))² = 3.05 Pa, against 0.055 × 9.81 × 1675 × 0.02.
    assert mobility(Sea(), 0.02, 30.0, 1e-9, 0.5) == pytest.approx(3.05 / 18.07, rel=0.01)


def test_a_still_bed_needs_no_rock():
    calm = Sea(wave_height_50_year=0.5, wave_height_1_year=0.3, current=0)
    assert scour_volume(DesignBasis(sea=calm), 40.0, 8.0) == 0


def test_monopile_mass_rises_with_depth_height_and_a_governing_thrust():
    for name, values in (("water_depths", (1.1, 199)), ("hub_heights", (100, 250)), ("thrust", (3e6, 8e6))):
        assert np.all(np.diff(size(**{name: np.linspace(*values, 500)})["monopile_masses"]) > 0), name


@pytest.mark.parametrize(
    "harsher",
    [
        DesignBasis(sea=Sea(wave_height_50_year=8)),
        DesignBasis(sea=Sea(current=2)),
        DesignBasis(storm=Storm(speed=57)),
        DesignBasis(structure=Structure(fatigue_factor=1.8)),
    ],
)
def test_a_harsher_basis_overstresses_the_pile(harsher):
    assert stress_factor(harsher, TEN_MW | size())["stress_factors"] > 0.001


def test_looser_sand_needs_a_longer_pile():
    loose = quantities(DesignBasis(soil=Soil(friction_angle=28)), TEN_MW | size())
    assert loose["monopile_penetrations"] > 1.05 * size()["monopile_penetrations"]


def test_the_slopes_have_no_jumps_and_sum_to_the_change():
    for name, values in (("water_depths", (6, 70)), ("hub_heights", (100, 200))):
        grid = np.linspace(*values, 20_001)
        sizes = size(**{name: grid})
        slopes = support_design(BASIS).slopes(TEN_MW | {name: grid}, sizes)
        for quantity, found in sizes.items():
            slope = slopes[quantity, name]
            # On a grid four times as fine, a jump stays as it is, and a steady change falls to a quarter.
            assert np.abs(np.diff(slope)).max() < 0.5 * np.abs(np.diff(slope[::4])).max(), (quantity, name)
            assert np.trapezoid(slope, grid) == pytest.approx(found[-1] - found[0], rel=1e-5)


def test_impossible_supports_are_refused():
    with pytest.raises(InputError, match=r"a hub at 15 m, in 30 m of water, leaves no tower"):
        size(hub_heights=np.array([119, 15.0]))
    with pytest.raises(InputError, match=r"has no monopile of 0\.1 to 100 m"):
        size(thrust=1e12)
