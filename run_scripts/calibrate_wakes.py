"""Fit a wake model's parameters to each turbine's measured power, by gradients.

The table has the columns direction and speed, and then the power in kW of each of the case's turbines, in
their order. An empty cell is a gap. Without a table, the data are synthetic, from known parameters and with
noise.
"""

import argparse
from dataclasses import replace
from pathlib import Path

import numpy as np
import openmdao.api as om

from wfopt_mdao import Case, WakeSettings, WindResource, load_case
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.groups.farm import FarmGroup
from wfopt_mdao.optimization.drivers.choice import make_driver

KNOWN, NOISE = {"wake_ka": 0.3, "wake_ceps": 0.23}, 0.01  # of the synthetic data; the noise is relative


def in_conditions(case: Case, direction: np.ndarray, speed: np.ndarray) -> Case:
    turbulence, shares = case.wind.turbulence_near(direction, speed), np.full(speed.size, 1 / speed.size)
    return replace(
        case, wind=WindResource(direction, speed, shares, turbulence, case.wind.height, case.wind.shear)
    )


def synthetic(case: Case, rows: int) -> tuple[Case, np.ndarray]:
    rng = np.random.default_rng(0)
    case = in_conditions(case, rng.uniform(0, 360, rows), rng.uniform(6, 12, rows))
    parameters = {name.removeprefix("wake_"): value for name, value in KNOWN.items()}
    power = FarmFlow(replace(case, wake=replace(case.wake, parameters=parameters))).power(
        case.layout.x, case.layout.y
    )
    return case, power * rng.normal(1, NOISE, power.shape)


class Misfit(om.ExplicitComponent):
    """The mean square of the errors in power, in units of a hundredth of the greatest."""

    def __init__(self, measured: np.ndarray) -> None:
        super().__init__()
        known = np.isfinite(measured)
        self.measured = np.nan_to_num(measured)
        self.weights = known / known.sum() / (np.nanmax(measured) / 100) ** 2

    def setup(self) -> None:
        self.add_input("power_turbines", shape=self.measured.shape, units="W")
        self.add_output("misfit")
        self.declare_partials("*", "*")

    def compute(self, inputs, outputs) -> None:
        outputs["misfit"] = np.sum(self.weights * (inputs["power_turbines"] - self.measured) ** 2)

    def compute_partials(self, inputs, partials) -> None:
        partials["misfit", "power_turbines"] = (
            2 * self.weights * (inputs["power_turbines"] - self.measured)
        ).ravel()


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", nargs="?", help="by default Lillgrund, under niayifar2016")
    parser.add_argument("--measured", type=Path, help="the table, as CSV with one line of headers")
    parser.add_argument("--free", nargs="+", default=list(KNOWN), help="the parameters to fit")
    parser.add_argument("--quick", action="store_true", help="fewer synthetic rows")
    options = parser.parse_args()
    case = load_case(options.case or "lillgrund")
    case = case if options.case else replace(case, wake=WakeSettings(preset="niayifar2016"))
    if options.measured:
        table = np.genfromtxt(options.measured, delimiter=",", skip_header=1, ndmin=2)
        if table.shape[1] != 2 + case.count:
            raise SystemExit(f"the table needs direction, speed and {case.count} columns of power")
        case, measured = in_conditions(case, table[:, 0], table[:, 1]), 1e3 * table[:, 2:].T
    else:
        case, measured = synthetic(case, 300 if options.quick else 3000)

    problem = om.Problem(driver=make_driver("slsqp", tol=1e-9), reports=False)
    problem.model.add_subsystem(
        "farm", FarmGroup(case=case, free=options.free, power_turbines=True), promotes=["*"]
    )
    problem.model.add_subsystem("misfit", Misfit(measured), promotes=["*"])
    starts = {name: FarmFlow(case, [name]).inputs[name].start.item() for name in options.free}
    for name, start in starts.items():
        problem.model.add_design_var(name, *sorted([start / 2, 2 * start]), ref=abs(start))
    problem.model.add_objective("misfit")
    converged = problem.setup(mode="rev").run_driver().success

    print("| Parameter | Published | Fitted | Of the synthetic data |\n|---|--:|--:|--:|")
    for name, start in starts.items():
        print(
            f"| {name} | {start:.4g} | {problem[name].item():.4g} | "
            f"{'' if options.measured else KNOWN.get(name, start)} |"
        )
    print(f"\nThe RMS error left is {np.sqrt(problem['misfit'].item()):.2f} % of the greatest power.")
    if not converged:
        raise SystemExit(problem.driver.message)


if __name__ == "__main__":
    main()
