"""`wfopt aep`: the annual energy production of a layout."""

import json
from argparse import Namespace
from dataclasses import replace

from wfopt_mdao.cli import console
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.io.case_file import load_case
from wfopt_mdao.io.layouts import read_layout
from wfopt_mdao.plant.validation import InputError

FORMAT_VERSION = 1  # of the JSON
HOURS = 8760


def run(options: Namespace) -> console.Status:
    case = load_case(options.case)
    layout = case.layout if options.layout is None else read_layout(options.layout, case)
    if layout is None:
        raise InputError(
            f"{options.case}: layout: gives only a count of turbines, and energy needs a layout; "
            "name one with --layout FILE, or find one with `wfopt optimize`"
        )
    console.tell_notes(case.notes)
    if len(layout) != case.count:
        found = console.counted(len(layout), "turbine")
        console.tell_notes([f"{options.layout} has {found}, where the case has {case.count}"])
    case = replace(case, layout=layout)
    console.tell_if_compiling()

    flow = FarmFlow(case)
    energy = flow.energy(layout.x, layout.y)
    gwh, no_wake_gwh = energy.aep / 1e9, flow.free_energy(layout.x, layout.y).aep / 1e9
    if options.json:
        record = {
            "format_version": FORMAT_VERSION,
            "aep_gwh": gwh,
            "aep_no_wake_gwh": no_wake_gwh,
            "turbine_aep_gwh": (energy.turbine_aep / 1e9).tolist(),
        }
        print(json.dumps(record, allow_nan=False))
        return console.Status.DONE

    capacity = case.count * case.turbine.rated_power  # W
    print(
        f"{case.name}: {console.counted(case.count, 'turbine')}, {capacity / 1e6:,.6g} MW, "
        f"{console.counted(len(case.wind), 'wind condition')}"
    )
    rows = [
        ("AEP", console.energy_text(gwh)),
        ("Without wakes", console.energy_text(no_wake_gwh)),
        ("Wake loss", console.loss_text(gwh, no_wake_gwh)),
        ("Capacity factor", f"{100 * energy.aep / (capacity * HOURS):.2f} %"),
    ]
    console.print_columns(rows, indent="  ")
    return console.Status.DONE
