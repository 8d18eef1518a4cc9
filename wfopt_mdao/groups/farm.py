"""The farm's flow and energy as one group, in any of three assemblies."""

import openmdao.api as om

from wfopt_mdao.components.annual_energy import AnnualEnergy
from wfopt_mdao.components.farm_system import FarmSystem
from wfopt_mdao.components.flow_solve import FlowSolve
from wfopt_mdao.components.fused_energy import FusedEnergy
from wfopt_mdao.components.local_energy import LocalEnergy
from wfopt_mdao.components.turbine_power import TurbinePower
from wfopt_mdao.components.wake_deficit import WakeDeficit
from wfopt_mdao.components.wake_superposition import WakeSuperposition
from wfopt_mdao.plant.settings import ASSEMBLIES
from wfopt_mdao.plant.validation import InputError

_MOST_PAIR_VALUES = 100_000_000  # of 8 bytes, in each of about ten arrays


class FarmGroup(FarmSystem, om.Group):
    """From `x_turbines`, `y_turbines`, `hub_heights`, `yaw_turbines` and `wec_factor` to `AEP_farm`.

    `implicit` solves the flow in `FlowSolve`. `coupled` iterates `WakeDeficit`, or a component of the
    user's, with `WakeSuperposition`. `fused` is the fastest, and has no outputs by condition.
    """

    def initialize(self) -> None:
        super().initialize()
        self.options.declare("flow", default="implicit", values=ASSEMBLIES, desc="The assembly")
        self.options.declare("power_turbines", default=False, types=bool, desc="Output each turbine's power")
        self.options.declare(
            "wake_deficit",
            default=None,
            types=(om.ExplicitComponent, om.ImplicitComponent, om.Group),
            allow_none=True,
            recordable=False,
            desc="A system to take the place of WakeDeficit in the coupled assembly",
        )

    def setup(self) -> None:
        flow, each = self.options["flow"], self.options["power_turbines"]
        shared = {name: self.options[name] for name in ("case", "yaw_schedule")}
        if self.options["wake_deficit"] is not None and flow != "coupled":
            raise InputError(f"a wake_deficit of your own needs flow='coupled', not {flow!r}")
        if flow == "fused":
            if each:
                raise InputError("flow='fused' keeps no power_turbines; use flow='implicit'")
            self.add_subsystem("energy", FusedEnergy(**shared), promotes=["*"])
            return
        solve = FlowSolve(**shared) if flow == "implicit" else self._cycle(shared)
        self.add_subsystem("flow", solve, promotes=["*"])
        local = shared["case"].wind.has_local_climates
        self.add_subsystem("power", TurbinePower(**shared, power_turbines=each or local), promotes=["*"])
        energy = LocalEnergy if local else AnnualEnergy
        self.add_subsystem("energy", energy(case=shared["case"]), promotes=["*"])

    def configure(self) -> None:
        """Refuse a wake system that leaves an effect unconnected, which would then count as zero."""
        own = self.options["wake_deficit"]
        if own is None:
            return
        given = {found["prom_name"] for found in own.get_io_metadata("output").values()}
        merged = self.flow.superposition.get_io_metadata("input")
        for name in ("wake_deficits", "added_turbulence"):
            if name in merged and name not in given:
                raise InputError(
                    f"the wake_deficit must output {name!r}, but its outputs are {sorted(given)}"
                )

    def _cycle(self, shared: dict) -> om.Group:
        case, own = shared["case"], self.options["wake_deficit"]
        if len(case.fleet.names) ** 2 * len(case.wind) > _MOST_PAIR_VALUES:
            raise InputError(
                f"flow='coupled' keeps every pair in every condition, too many for {case.count} turbines "
                f"and {len(case.wind)} conditions; use 'implicit' or 'fused'"
            )
        cycle = om.Group()
        cycle.add_subsystem("deficit", WakeDeficit(**shared) if own is None else own, promotes=["*"])
        cycle.add_subsystem("superposition", WakeSuperposition(**shared), promotes=["*"])
        # Each pass settles at least one more turbine, so wakes that only go downwind end with no residual.
        limits = {"maxiter": 2 * len(case.fleet.names) + 50, "iprint": -1, "err_on_non_converge": True}
        cycle.nonlinear_solver = om.NonlinearBlockGS(atol=1e-12, rtol=0.0, **limits)
        cycle.linear_solver = om.LinearBlockGS(atol=1e-300, rtol=1e-13, **limits)
        return cycle
