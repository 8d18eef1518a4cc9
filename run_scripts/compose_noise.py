"""Our farm in a larger OpenMDAO model: what a limit on the noise at three houses costs in energy.

The houses and the turbines' sound power are synthetic, and the acoustics only serve as an example.
"""

import argparse
from dataclasses import replace
from typing import Any

import numpy as np
import openmdao.api as om

from wfopt_mdao import Case, build_problem, load_case
from wfopt_mdao.optimization.drivers.choice import make_driver

HOUSES = np.array([[1600.0, 0.0], [-800.0, 1400.0], [-500.0, -1550.0]])  # m
SOUND_POWER, LIMIT = 105.0, 47.0  # dB(A), of a turbine and at a house


class Noise(om.ExplicitComponent):
    """Each hub is a point source, whose sound spreads over a hemisphere."""

    def initialize(self) -> None:
        self.options.declare("case", types=Case, recordable=False, desc="Gives the turbines")

    def setup(self) -> None:
        case = self.options["case"]
        self.add_input("x_turbines", np.zeros(case.count), units="m", desc="Turbine positions, east")
        self.add_input("y_turbines", np.zeros(case.count), units="m", desc="Turbine positions, north")
        self.add_output("noise_levels", np.zeros(len(HOUSES)), desc="At each house, in dB(A)")
        self.declare_partials("*", "*")

    def compute(self, inputs: Any, outputs: Any) -> None:
        squares = self._offsets(inputs)[2]
        outputs["noise_levels"] = SOUND_POWER + 10 * np.log10(np.sum(1 / (2 * np.pi * squares), axis=1))

    def compute_partials(self, inputs: Any, partials: Any) -> None:
        east, north, squares = self._offsets(inputs)
        rate = -20 / np.log(10) / squares**2 / np.sum(1 / squares, axis=1, keepdims=True)
        partials["noise_levels", "x_turbines"] = rate * east
        partials["noise_levels", "y_turbines"] = rate * north

    def _offsets(self, inputs: Any) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """From each house to each hub: east, north and the squared distance, each (houses, turbines)."""
        east, north = inputs["x_turbines"] - HOUSES[:, :1], inputs["y_turbines"] - HOUSES[:, 1:]
        return east, north, east**2 + north**2 + self.options["case"].turbine.hub_height ** 2


def compose(case: Case, limit: float | None) -> om.Problem:
    problem = build_problem(case, flow="fused", setup=False)
    model, diameter = problem.model, case.turbine.diameter
    model.add_subsystem("noise", Noise(case=case), promotes=["*"])
    model.add_design_var("x_turbines", ref=diameter)
    model.add_design_var("y_turbines", ref=diameter)
    model.add_objective("AEP_farm", ref=-1e9)
    model.add_constraint("boundary_distances", upper=0, ref=diameter)
    model.add_constraint("turbine_spacing", lower=case.min_spacing_m, ref=diameter)
    if limit is not None:
        model.add_constraint("noise_levels", upper=limit)
    problem.driver = make_driver("slsqp", maxiter=500)
    return problem.setup()


def print_row(label: str, problem: om.Problem) -> None:
    print(f"| {label} | {problem['AEP_farm'].item() / 1e9:.2f} | {problem['noise_levels'].max():.2f} |")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--quick", action="store_true", help="16 wind directions, not 360")
    case = load_case("iea37-16")
    case = case if parser.parse_args().quick else replace(case, wind=case.wind.fine())
    print(f"The limit is {LIMIT:g} dB(A).\n\n| Layout | AEP, GWh | Loudest, dB(A) |\n|---|--:|--:|")
    given = compose(case, None)
    given.run_model()
    print_row("Given", given)
    for label, limit in (("With no limit", None), ("Within the limit", LIMIT)):
        problem = compose(case, limit)
        for factor in (3, 2, 1):  # wider wakes first, which smooths away small optima
            problem["wec_factor"] = factor
            converged = problem.run_driver().success
        if not converged:
            raise SystemExit(f"{label}: {problem.driver.message}")
        print_row(label, problem)


if __name__ == "__main__":
    main()
