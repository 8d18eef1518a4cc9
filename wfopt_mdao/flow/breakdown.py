"""Where a farm's energy goes between gross and net, and what the farm takes from its neighbours."""

from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wfopt_mdao.arrays import Array
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.validation import InputError

GWH = 1e9  # Wh


@dataclass(frozen=True)
class FixedFarm:
    """A fixed farm's energy in Wh, after wakes. The case's `losses` are not its own, and do not apply."""

    aep: float
    aep_without_ours: float  # in its own wakes and those of the other fixed farms

    @property
    def loss(self) -> float:
        return self.aep_without_ours - self.aep


@dataclass(frozen=True)
class Breakdown:
    """A year's energy of the case's own turbines, in Wh. `gross` less all `losses` is `net`."""

    gross: float  # each running turbine alone, facing the wind
    # In turn: `yaw`, `own_wakes`, `fixed_wakes`, any `blockage`, each operating rule, and each of the
    # `Losses`.
    losses: dict[str, float]
    net: float
    turbine_aep: Array  # net
    fixed: dict[str, FixedFarm]
    power: Array = field(default_factory=lambda: np.empty(0))  # W in each condition, before the `Losses`

    @property
    def no_wake(self) -> float:
        """Each running turbine alone, at its yaw."""
        return self.gross - self.losses["yaw"]

    @property
    def waked(self) -> float:
        """After the wakes, and after any blockage."""
        return self.no_wake - sum(
            self.losses.get(name, 0.0) for name in ("own_wakes", "fixed_wakes", "blockage")
        )


def energy_breakdown(case: Case, yaw: ArrayLike | None = None) -> Breakdown:
    """Of the case's layout. `yaw`, by turbine or as a schedule (turbines, conditions), replaces its own.

    Wakes do not add, so the order matters: own wakes count as if no fixed turbine stood.
    """
    if (layout := case.layout) is None:
        raise InputError("energy needs a layout, and the case gives only a count of turbines")
    flow, x, y, efficiency = FarmFlow(case), layout.x, layout.y, case.losses.efficiency
    power, energy = flow.farm_power(x, y, yaw=yaw)
    rules = case.operation
    ruled = [replace(case, operation=case.operation[:count]) for count in range(len(case.operation))]
    steps = [*(FarmFlow(each).energy(x, y, yaw=yaw) for each in ruled), energy]  # with one more rule each
    case, flow = (ruled[0], FarmFlow(ruled[0])) if ruled else (case, flow)
    gross, yawed = flow.free_energy(x, y, yaw=0.0).aep, np.any(flow.yaw if yaw is None else yaw)
    unblocked = replace(case, wake=case.wake.each_with(blockage="none")) if case.wake.has_blockage else case
    waked = steps[0] if unblocked is case else FarmFlow(unblocked).energy(x, y, yaw=yaw)
    alone = FarmFlow(replace(unblocked, fixed={})).energy(x, y, yaw=yaw) if case.fixed else waked
    left = {
        "yaw": flow.free_energy(x, y, yaw=yaw).aep if yawed else gross,
        "own_wakes": alone.aep / efficiency,
        "fixed_wakes": waked.aep / efficiency,
    }
    if case.wake.has_blockage:
        left["blockage"] = steps[0].aep / efficiency
    left |= {rule.name: step.aep / efficiency for rule, step in zip(rules, steps[1:], strict=True)}
    losses = dict(zip(left, (-np.diff([gross, *left.values()]) + 0.0).tolist(), strict=True))
    remaining = energy.aep / efficiency
    for name, share in case.losses.each.items():
        losses[name] = share * remaining
        remaining -= losses[name]

    fixed = {}
    if case.fixed:
        stopped = replace(case, layout=replace(layout, running=np.zeros(case.count, dtype=bool)))
        both = np.array([energy.fixed_aep, FarmFlow(stopped).energy(x, y).fixed_aep]) / efficiency
        starts = np.cumsum([0, *map(len, case.fixed.values())])[:-1]
        sums = np.add.reduceat(both, starts, axis=1).T.tolist()
        fixed = {name: FixedFarm(*pair) for name, pair in zip(case.fixed, sums, strict=True)}
    return Breakdown(gross, losses, energy.aep, energy.turbine_aep, fixed, power)


def energy_record(breakdown: Breakdown) -> dict[str, Any]:
    """Under the keys that every JSON output shares."""
    return {
        "aep_gwh": breakdown.net / GWH,
        "aep_no_wake_gwh": breakdown.no_wake / GWH,
        "aep_gross_gwh": breakdown.gross / GWH,
        "losses_gwh": {name: loss / GWH for name, loss in breakdown.losses.items()},
        "fixed": {
            name: {
                "aep_gwh": farm.aep / GWH,
                "aep_without_ours_gwh": farm.aep_without_ours / GWH,
                "loss_gwh": farm.loss / GWH,
            }
            for name, farm in breakdown.fixed.items()
        },
    }
