"""The farm's flow and energy as one group, in any of three assemblies."""

import openmdao.api as om

from wfopt_mdao.components.annual_energy import AnnualEnergy
from wfopt_mdao.components.flow_solve import FlowSolve
from wfopt_mdao.components.fused_energy import FusedEnergy
from wfopt_mdao.components.local_energy import LocalEnergy
from wfopt_mdao.components.shared.farm_system import FarmSystem
from wfopt_mdao.components.turbine_power import TurbinePower
from wfopt_mdao.components.turbine_thrust import TurbineThrust
from wfopt_mdao.components.wake_deficit import WakeDeficit
from wfopt_mdao.components.wake_superposition import WakeSuperposition
from wfopt_mdao.components.weighted_mean import WeightedMean
from wfopt_mdao.flow.mixture import is_mixture, members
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
            "thrust_turbines", default=False, types=bool, desc="Output each turbine's thrust"
        )
        self.options.declare(
            "wake_deficit",
            default=None,
            types=(om.ExplicitComponent, om.ImplicitComponent, om.Group),
            allow_none=True,
            recordable=False,
            desc="A system to take the place of WakeDeficit in the coupled assembly",
        )

    def setup(self) -> None:
        flow, case = self.options["flow"], self.options["case"]
        shared = {name: self.options[name] for name in ("case", "yaw_schedule", "free")}
        asked = [name for name in ("power_turbines", "thrust_turbines") if self.options[name]]
        if self.options["wake_deficit"] is not None and (flow != "coupled" or is_mixture(case)):
            raise InputError(
                f"a wake_deficit of your own needs flow='coupled', not {flow!r}, and one certain flow"
            )
        if flow == "fused":
            if asked:
                raise InputError(f"flow='fused' keeps no {asked[0]}; use flow='implicit'")
            self.add_subsystem("energy", FusedEnergy(**shared), promotes=["*"])
            return
        local = case.wind.has_local_climates
        each = local or self.options["power_turbines"]
        if is_mixture(case):
            self._add_members(shared, each)
        else:
            self.add_subsystem(
                "flow", FlowSolve(**shared) if flow == "implicit" else self._cycle(shared), promotes=["*"]
            )
            self.add_subsystem("power", TurbinePower(**shared, power_turbines=each), promotes=["*"])
            if self.options["thrust_turbines"]:
                self.add_subsystem("thrust", TurbineThrust(**shared), promotes=["*"])
        energy = LocalEnergy if local else AnnualEnergy
        self.add_subsystem("energy", energy(case=case, free=shared["free"]), promotes=["*"])

    def _add_members(self, shared: dict, each: bool) -> None:
        """A group for each, whose states stay its own; and the means of their outputs."""
        case, thrust = shared["case"], self.options["thrust_turbines"]
        weights, cases = zip(*members(case), strict=True)
        design = ["?_turbines", "hub_heights", "yaw_*", "wec_factor", *dict.fromkeys(shared["free"])]
        for index, member in enumerate(cases):
            options = shared | {"case": member, "power_turbines": each, "thrust_turbines": thrust}
            self.add_subsystem(
                f"member_{index}", FarmGroup(flow=self.options["flow"], **options), promotes_inputs=design
            )
        shape = case.count, len(case.wind)
        outputs = {
            "power_farm": (shape[1:], "W"),
            "power_turbines": each and (shape, "W"),
            "thrust_turbines": thrust and (shape, "N"),
        }
        for name, like in outputs.items():
            if like:
                mean = WeightedMean(weights=weights, shape=like[0], units=like[1])
                self.add_subsystem(f"mean_{name}", mean, promotes_outputs=[("mean", name)])
                for index in range(len(cases)):
                    self.connect(f"member_{index}.{name}", f"mean_{name}.member_{index}")

    def configure(self) -> None:
        """Refuse a wake system that leaves an effect unconnected, which would then count as zero."""
        own = self.options["wake_deficit"]
        if own is None:
            return
        given = {found["prom_name"] for found in own.get_io_metadata("output").values()}
        merged = self.flow.superposition.get_io_metadata("input")
        for name, found in merged.items():
            if len(found["shape"]) == 3 and name not in given:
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
        if case.wake.has_blockage:  # it goes upwind too, and only converges
            limits |= {"maxiter": 10 * limits["maxiter"]}
        cycle.nonlinear_solver = om.NonlinearBlockGS(
            atol=1e-10 if case.wake.has_blockage else 1e-12, rtol=0.0, **limits
        )
        cycle.linear_solver = om.LinearBlockGS(atol=1e-300, rtol=1e-13, **limits)
        return cycle
