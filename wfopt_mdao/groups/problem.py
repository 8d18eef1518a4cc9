"""A case as an OpenMDAO problem."""

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np
import openmdao.api as om
import shapely
from numpy.typing import ArrayLike
from scipy.spatial import KDTree

from wfopt_mdao.arrays import Array
from wfopt_mdao.components.boundary_constraint import BoundaryConstraint
from wfopt_mdao.components.noise_level import NoiseLevel
from wfopt_mdao.components.shadow_flicker import ShadowFlicker
from wfopt_mdao.components.site_suitability import SiteSuitability
from wfopt_mdao.components.spacing_constraint import SpacingConstraint
from wfopt_mdao.geometry.boundary import Boundary
from wfopt_mdao.geometry.regions.exact import ExactBoundary
from wfopt_mdao.groups.farm import FarmGroup
from wfopt_mdao.openmdao_private import subsystems
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.settings import ASSEMBLIES
from wfopt_mdao.plant.site import Site
from wfopt_mdao.plant.validation import InputError, one_of

if TYPE_CHECKING:
    from wfopt_mdao.economics.cables import Network

POSITIONS, SUBSTATIONS = ("x_turbines", "y_turbines"), ("x_substations", "y_substations")


def build_problem(
    case: Case,
    flow: str = "implicit",
    *,
    boundary: Boundary | None = None,
    pairs: ArrayLike | None = None,
    yaw_schedule: bool = False,
    power_turbines: bool = False,
    network: "Network | None" = None,
    strict: bool = True,
    free: Sequence[str] = (),
    thrust_turbines: bool = False,
    siting: bool = True,
    setup: bool = True,
) -> om.Problem:
    """The farm with its spacing and boundary distances, all variables promoted, at the case's layout.

    The boundary is the exact one, and spacing is that of all pairs, those with a fixed turbine last, unless
    others are given. To add design variables, responses or a driver, call `setup()` again afterwards, or pass
    `setup=False`. `free` names figures of the flow and of the costs that are to be inputs.

    With `siting`, it has the components of any noise, flicker and suitability in the case. A case with
    economics also has `LCOE`, and one with prices `revenue` and `NPV`. Its cables keep the topology of
    `network`, by default the one that `appraise` finds. Unless `strict`, a turbine may step onto land, and is
    priced as in the shallowest water.
    """
    if network is not None and case.collection is None:
        raise InputError("a network needs a case with economics.cables")
    if network is not None and network.n_turbines != case.count:
        raise InputError(f"the network has {network.n_turbines} turbines, and the case {case.count}")
    free, priced = [free] if isinstance(free, str) else free, []
    if case.economics:
        from wfopt_mdao.economics.free import OF_TURBINE, free_figures

        priced = [name for name in free if name in OF_TURBINE or name in free_figures(case.economics)]
    problem = om.Problem(reports=False)
    model, n = problem.model, case.count
    farm = FarmGroup(
        case=case,
        flow=one_of("flow", flow, ASSEMBLIES),
        yaw_schedule=yaw_schedule,
        power_turbines=power_turbines,
        thrust_turbines=thrust_turbines,
        free=[name for name in free if name not in priced or name == "rotor_diameter"],
    )
    model.add_subsystem("farm", farm, promotes=["*"])
    add_geometry(model, case, boundary, pairs)
    fixed = np.column_stack([case.fleet.x, case.fleet.y])[n:]
    x, y = (case.layout.x, case.layout.y) if case.layout else _grid(case, fixed)
    model.set_input_defaults("x_turbines", np.array(x), units="m")
    model.set_input_defaults("y_turbines", np.array(y), units="m")
    if siting:
        _add_siting(model, case)
    if case.market and flow == "fused" and not case.wind.has_local_climates:
        raise InputError(
            "a market needs the power in each condition, which flow='fused' does not keep; use 'implicit'"
        )
    if case.economics:
        _add_economics(model, case, np.column_stack([x, y]), network, strict, priced)
    elif case.market:
        _add_market(model, case)
    if setup:
        problem.setup()
    return problem


def add_geometry(
    model: om.Group, case: Case, boundary: Boundary | None = None, pairs: ArrayLike | None = None
) -> None:
    """The components of the spacing and of the boundary, promoted, unless the model has them."""
    n, kinds = case.count, {type(system) for system in subsystems(model)}
    if SpacingConstraint not in kinds:
        fixed = np.column_stack([case.fleet.x, case.fleet.y])[n:]
        metric = case.spacing_metric if case.spacing_ellipse else None
        spacing = SpacingConstraint(
            n_turbines=n, min_spacing=case.min_spacing_m, pairs=pairs, fixed=fixed, metric=metric
        )
        model.add_subsystem("spacing", spacing, promotes=["*"])
    if boundary is None and case.site is not None:
        boundary = ExactBoundary(case.site)
    if boundary is not None and BoundaryConstraint not in kinds:
        model.add_subsystem("boundary", BoundaryConstraint(n_turbines=n, boundary=boundary), promotes=["*"])


def add_positions(
    model: om.Group, site: Site, length: float, bounded: bool = True, names: tuple[str, str] = POSITIONS
) -> None:
    """Design variables about the site's middle in units of `length`, and if `bounded`, near its box."""
    for name, (low, high) in zip(names, np.reshape(site.bounds, (2, 2)).T, strict=True):
        limits = {"lower": low - length, "upper": high + length} if bounded else {}
        model.add_design_var(name, ref0=(low + high) / 2, ref=(low + high) / 2 + length, **limits)


def _add_siting(model: om.Group, case: Case) -> None:
    for section, kind in (
        ("noise", NoiseLevel),
        ("flicker", ShadowFlicker),
        ("suitability", SiteSuitability),
    ):
        if getattr(case, section):
            model.add_subsystem(section, kind(case=case), promotes=["*"])


def _add_economics(
    model: om.Group, case: Case, points: Array, network: "Network | None", strict: bool, free: list[str]
) -> None:
    # A case without economics waits for none of these imports.
    from wfopt_mdao.components.collection_grid import CollectionGrid
    from wfopt_mdao.components.net_present_value import NetPresentValue
    from wfopt_mdao.components.substation_clearance import SubstationClearance
    from wfopt_mdao.components.water_depth import WaterDepth
    from wfopt_mdao.economics.appraisal import Appraiser, final_effort
    from wfopt_mdao.groups.cost import CostGroup

    appraiser, n = Appraiser(case), case.count
    if appraiser.economics.offshore and case.terrain:
        seabed = WaterDepth(n_turbines=n, terrain=case.terrain, strict=strict)
        model.add_subsystem("seabed", seabed, promotes=["*"])
    if case.collection:
        network = network or appraiser.route(points, None, final_effort(n) if case.layout else "normal")
        assert network is not None
        clearance = SubstationClearance(
            n_turbines=n, n_substations=len(network.substations), clearance=case.collection.clearance
        )
        model.add_subsystem("cables", CollectionGrid(network=network), promotes=["*"])
        model.add_subsystem("clearance", clearance, promotes=["*"])
        model.set_input_defaults("loss_factor", appraiser.loss_factor)
        for name, values in zip(SUBSTATIONS, network.substations.T, strict=True):
            model.set_input_defaults(name, values.copy(), units="m")
    shared = {"case": case, "strict": strict, "free": free}
    if case.market:
        _add_market(model, case)
    model.add_subsystem(
        "cost", CostGroup(**shared), promotes=[*[("AEP_farm", "AEP_generated")] * bool(case.market), "*"]
    )
    if case.market and case.market.prices is not None:
        model.add_subsystem("worth", NetPresentValue(**shared), promotes=["*"])


def _add_market(model: om.Group, case: Case) -> None:
    from wfopt_mdao.components.revenue import Revenue  # it defines the unit EUR

    model.add_subsystem("market", Revenue(case=case), promotes=["*"])


def _grid(case: Case, fixed: Array) -> tuple[Array, Array]:
    """For a case with only a count: the widest square grid that has as many free points on the site."""
    side = 5 * case.turbine.diameter * np.sqrt(case.count)  # with no site, five diameters apart
    area = case.site.area if case.site else shapely.box(0, 0, side, side)
    (west, south, east, north), step = area.bounds, np.sqrt(area.area / case.count)
    boxes = shapely.bounds(shapely.get_parts(area))
    while True:
        axes = np.arange(west + step / 2, east, step), np.arange(south + step / 2, north, step)
        # Only the nodes around each parcel, since small ones far apart need a fine grid.
        spans = [np.searchsorted(axis, boxes[:, k::2]) for k, axis in enumerate(axes)]
        nodes = [
            np.mgrid[slice(*rows), slice(*columns)].reshape(2, -1)
            for columns, rows in zip(*spans, strict=True)
        ]
        row, column = np.unique(np.hstack(nodes), axis=1)
        x, y = axes[0][column], axes[1][row]
        inside = shapely.contains_xy(area, x, y)
        if len(fixed) and step > case.min_spacing_m / 4:  # any finer, and there is no room to be found
            inside &= KDTree(fixed).query(np.stack([x, y], axis=-1))[0] >= case.min_spacing_m
        if inside.sum() >= case.count:
            return x[inside][: case.count], y[inside][: case.count]
        step *= 0.97
