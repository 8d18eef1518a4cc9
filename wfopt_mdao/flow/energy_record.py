"""A breakdown under the keys that every JSON output shares."""

from typing import Any

from wfopt_mdao.flow.breakdown import Breakdown

GWH = 1e9  # Wh


def energy_record(breakdown: Breakdown) -> dict[str, Any]:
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
