"""The rotor's diameter, the rating, the hub height and the layout of least LCOE, found together.

The farm is synthetic. So is the split of a turbine's price: at the start, 35 % goes with the rotor's diameter
to the power 2.5, and the rest with the rating.
"""

import argparse
from dataclasses import replace

import numpy as np
import openmdao.api as om
import shapely

from wfopt_mdao import (
    Case,
    Layout,
    Site,
    WakeSettings,
    WindResource,
    add_layout,
    build_problem,
    load_case,
    run_stages,
)
from wfopt_mdao.components.turbine_curves import TurbineCurves
from wfopt_mdao.optimization.drivers.choice import make_driver
from wfopt_mdao.plant.economics import Economics
from wfopt_mdao.plant.settings import Stage

SPACING, CLEARANCE = 4.0, 25.0  # rotor diameters between turbines, and m under a blade's tip
SIZES = ("rotor_diameter", "rated_power", "hub_height")


def farm(side: int, directions: int) -> Case:
    turbine, speeds = load_case("borssele-lcoe").turbine, np.arange(3, 25.1, 0.25)
    table = {
        "wind_speed": speeds,
        "power": turbine.power_curve(speeds) + 1,
        "ct": turbine.thrust_curve(speeds),
    }
    shares = [5, 5, 6, 6, 6, 6, 8, 12, 16, 13, 9, 8]
    return Case(
        turbine=replace(turbine, **table, interpolation="smooth"),
        wind=WindResource.from_sectors(
            range(0, 360, 30), shares, 10.5, 2.2, directions=directions, height=120, shear=0.1
        ),
        site=Site([shapely.box(0, 0, 1400 * (side - 1), 1400 * (side - 1))]),
        layout=Layout(*(1300.0 * np.mgrid[:side, :side].reshape(2, -1) + 50)),
        wake=WakeSettings(preset="niayifar2016"),
        economics=Economics(depth=30),
    )


def compose(case: Case, sizes_are_free: bool) -> om.Problem:
    free = ["rotor_diameter", "rated_power", "turbine_price", "power_curve", "thrust_curve"]
    problem, turbine = build_problem(case, "fused", free=free, setup=False), case.turbine
    model, diameter, rating = problem.model, turbine.diameter, turbine.rated_power
    rotor = {"val": diameter, "units": "m"}
    sizing = om.ExecComp(
        [
            f"turbine_price = {rating} * (0.35 * (rotor_diameter / {diameter})**2.5 + 0.65 * "
            f"rated_power / {rating})",
            f"hub_heights = hub_height * ones({case.count})",
            "tip_clearance = hub_height - rotor_diameter / 2",
        ],
        rotor_diameter=rotor,
        rated_power={"val": rating, "units": "W"},
        hub_height={"val": turbine.hub_height, "units": "m"},
        turbine_price={"units": "EUR"},
        hub_heights={"shape": (case.count,), "units": "m"},
        do_coloring=False,
    )
    pairs = {"shape": (case.count * (case.count - 1) // 2,)}
    apart = om.ExecComp(
        "diameters_apart = turbine_spacing / rotor_diameter",
        turbine_spacing=pairs | {"units": "m"},
        diameters_apart=pairs,
        rotor_diameter=rotor,
        has_diag_partials=True,
    )
    for name, system in {"curves": TurbineCurves(case=case), "sizing": sizing, "apart": apart}.items():
        model.add_subsystem(name, system, promotes=["*"])
    model.options["auto_order"] = True
    add_layout(model, case, aggregate="spacing")
    model.add_constraint("diameters_apart", lower=SPACING)
    if sizes_are_free:
        model.add_design_var("rotor_diameter", 120, 320, ref=20)
        model.add_design_var("rated_power", 4e6, 25e6, ref=2e6)
        model.add_design_var("hub_height", 80, 220, ref=20)
        model.add_constraint("tip_clearance", lower=CLEARANCE, ref=20)
    model.add_objective("LCOE", ref=0.1)
    problem.driver = make_driver("slsqp", maxiter=300, tol=1e-4)
    return problem.setup()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="four turbines, and a coarse rose")
    case = farm(2, 36) if parser.parse_args().quick else farm(5, 180)
    print("| Free | Diameter, m | Rating, MW | Hub, m | GWh | LCOE, €/MWh |\n|---|--:|--:|--:|--:|--:|")
    for label, sizes_are_free in (("Layout", False), ("Layout and turbine", True)):
        problem = compose(case, sizes_are_free)
        run_stages(problem, case, [Stage(2)])
        diameter, rating, height, aep, lcoe = (problem[name].item() for name in (*SIZES, "AEP_farm", "LCOE"))
        print(
            f"| {label} | {diameter:.0f} | {rating / 1e6:.1f} | {height:.0f} | {aep / 1e9:.1f} | {lcoe:.2f} |"
        )


if __name__ == "__main__":
    main()
