"""Figures on energy that both the report and the command give. Imports no Matplotlib."""

from collections.abc import Mapping
from typing import NamedTuple

from wfopt_mdao.flow.breakdown import Breakdown
from wfopt_mdao.plant.case import Case
from wfopt_mdao.report.text import percent, percent_change

_LABELS = {"yaw": "Yaw misalignment", "own_wakes": "Own wakes", "fixed_wakes": "Fixed farms' wakes"}


class LossStep(NamedTuple):
    label: str
    loss: float  # Wh
    before: float  # Wh, what the earlier steps leave


def loss_steps(energy: Breakdown) -> list[LossStep]:
    """The steps from gross to net, in order. Of those that take nothing, only the own wakes are listed."""
    steps, remaining = [], energy.gross
    for name, loss in energy.losses.items():
        if loss or name == "own_wakes":
            steps.append(LossStep(_LABELS.get(name, name.capitalize()), loss, remaining))
            remaining -= loss
    return steps


def model_rows(
    after: Mapping[str, float], before: Mapping[str, float], unwaked: float
) -> list[tuple[str, ...]]:
    """A table of the wake models, with its header.

    Energies are in GWh, and `unwaked` is net of other losses.
    """
    header = ("Wake model", "AEP (GWh)", "Wake loss", *(("At the start (GWh)", "Gain") if before else ()))
    return [header] + [
        (name, f"{aep:,.3f}", percent(unwaked - aep, unwaked))
        + ((f"{before[name]:,.3f}", percent_change(aep, before[name])) if before else ())
        for name, aep in after.items()
    ]


def installed_power(case: Case) -> float:
    """In W, of the case's own turbines, whether they run or not."""
    return sum(turbine.rated_power for turbine in case.fleet.turbines[: case.count])
