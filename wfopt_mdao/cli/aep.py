"""`wfopt aep`: the annual energy production of a layout, and its cost."""

import json
from argparse import Namespace
from dataclasses import replace
from typing import TYPE_CHECKING, Any

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.cli import console
from wfopt_mdao.cli.costs import cable_rows, lcoe_text, print_costs
from wfopt_mdao.economics.statement import Statement, statement_of
from wfopt_mdao.flow.breakdown import GWH, Breakdown, energy_breakdown, energy_record
from wfopt_mdao.flow.comparison import aep_by_model
from wfopt_mdao.flow.equations import HOURS_PER_YEAR
from wfopt_mdao.io.case_file import load_case
from wfopt_mdao.io.layouts import read_layout
from wfopt_mdao.io.yaw_table import read_yaw_table
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.validation import InputError
from wfopt_mdao.report.energy import installed_power, loss_steps, model_rows, unwaked, value_rows
from wfopt_mdao.report.rules import siting_rows
from wfopt_mdao.report.text import counted, percent
from wfopt_mdao.siting.figures import layout_figures, spacing_notes

if TYPE_CHECKING:
    from wfopt_mdao.economics.appraisal import Appraisal

FORMAT_VERSION = 1  # of the JSON


def run(options: Namespace) -> console.Status:
    if options.out is not None:
        return _run_to_folder(options)
    if options.force:
        raise InputError("--force replaces the result in a folder, so it needs --out DIR")
    case, yaw = _inputs(options)
    console.tell_notes(case.notes)
    console.tell_if_compiling(cables=case.collection is not None)
    energy, appraisal = energy_breakdown(case, yaw), None
    if case.economics:
        from wfopt_mdao.economics.appraisal import appraise

        appraisal = appraise(case, energy.net, power=energy.power)
    figures = _of_layout(case, appraisal)
    console.tell_notes(
        [*spacing_notes(case, figures), *figures.get("violations", appraisal.faults if appraisal else ())]
    )
    _print(
        case,
        statement_of(case, energy, appraisal, yaw),
        appraisal,
        figures | _compared(options, case, energy, yaw),
        options.json,
    )
    return console.Status.DONE


def _run_to_folder(options: Namespace) -> console.Status:
    # Imported here, since the figures alone need none of it.
    from wfopt_mdao.cli.views import write_views, written_text
    from wfopt_mdao.io import results
    from wfopt_mdao.io.provenance import Provenance
    from wfopt_mdao.io.text import noting_files
    from wfopt_mdao.optimization.assessment import assess

    with noting_files() as opened:
        case, yaw = _inputs(options)
    provenance = Provenance.of(opened, command=options.command_line)
    optional = [name for name in results.optional_files(case, yaw is not None) if name != results.SWEEP]
    with results.output_folder(options.out, optional, options.force, inputs=opened) as folder:
        console.tell_notes(case.notes)
        console.tell_if_compiling(cables=case.collection is not None)
        result = assess(case, yaw)
        assert result.breakdown is not None
        compared = _compared(options, case, result.breakdown, yaw)
        result = replace(result, **compared)
        results.write_result(result, folder, case)
        write_views(case, result, folder, provenance)
    assert result.statement is not None
    faults = result.appraisal.faults if result.appraisal else ()
    console.tell_notes(
        [*spacing_notes(case, result.figures), *(result.violations if case.has_siting_rules else faults)]
    )
    verdict = {"feasible": result.feasible, "violations": result.violations} if case.has_siting_rules else {}
    _print(case, result.statement, result.appraisal, result.figures | verdict | compared, options.json)
    if not result.feasible:
        console.tell_notes([f"the layout is not feasible; {results.REPORT} shows where"])
    (console.tell if options.json else print)(written_text(result, folder))
    return console.Status.DONE


def _inputs(options: Namespace) -> tuple[Case, Array | None]:
    case = case_with_layout(options)
    return case, None if options.yaw is None else read_yaw_table(options.yaw, case)


def _of_layout(case: Case, appraisal: "Appraisal | None") -> dict[str, Any]:
    """Under a summary's keys. A case with rules of siting is also judged."""
    assert case.layout
    points, heights = np.column_stack([case.layout.x, case.layout.y]), case.fleet.hub_heights[: case.count]
    if not case.has_siting_rules:
        return layout_figures(case, points, heights)
    from wfopt_mdao.optimization.study import Study

    study = Study(case)
    found = study.findings(replace(study.design(points), heights=heights), case.layout.names, appraisal)
    return found["figures"] | {key: found[key] for key in ("feasible", "violations")}


def _compared(options: Namespace, case: Case, energy: Breakdown, yaw: Array | None) -> dict[str, Any]:
    if not options.compare:
        return {}
    return {
        "aep_by_model_gwh": {name: aep / GWH for name, aep in aep_by_model(case, energy.net, yaw).items()}
    }


def print_models(after: dict[str, float], before: dict[str, float], unwaked: float) -> None:
    if after:
        print("Under other wake models (the first is the case's):")
        console.print_figures(model_rows(after, before, unwaked))


def _print(
    case: Case, statement: Statement, appraisal: "Appraisal | None", figures: dict[str, Any], as_json: bool
) -> None:
    energy = statement.energy
    if as_json:
        record = _record(energy) | (appraisal.record() if appraisal else {})
        print(json.dumps(record | statement.record() | figures, allow_nan=False))
        return
    _print_summary(case, statement, appraisal, figures)
    _print_chain(statement)
    _print_fixed(energy)
    print_models(figures.get("aep_by_model_gwh", {}), {}, unwaked(energy))
    print_costs(appraisal)


def case_with_layout(options: Namespace) -> Case:
    """The case with its own layout or that of `--layout`, whose notes it gains."""
    case = load_case(options.case)
    notes = list(case.notes)
    layout = case.layout if options.layout is None else read_layout(options.layout, case, notes)
    if layout is None:
        raise InputError(
            f"{options.case}: layout: gives only a count of turbines, and this command needs a layout; "
            "name one with --layout FILE, or find one with `wfopt optimize`"
        )
    if len(layout) != case.count:
        found = counted(len(layout), "turbine")
        notes.append(f"{options.layout} has {found}, where the case has {case.count}")
    if options.layout and case.site and case.site.drawn_for:  # its setbacks follow the turbines' size
        added, case = notes[len(case.notes) :], load_case(options.case, layout)
        notes = list(dict.fromkeys([*case.notes, *added]))
    return replace(case, layout=layout, notes=tuple(notes))


def _record(energy: Breakdown) -> dict[str, Any]:
    each = (energy.turbine_aep / GWH).tolist()
    return {"format_version": FORMAT_VERSION, **energy_record(energy), "turbine_aep_gwh": each}


def _print_summary(
    case: Case, statement: Statement, appraisal: "Appraisal | None", figures: dict[str, Any]
) -> None:
    energy = statement.energy
    capacity = installed_power(case)
    off = case.count - case.fleet.running[: case.count].sum()
    print(
        f"{case.name}: {counted(case.count, 'turbine')}{f' ({off} switched off)' if off else ''}, "
        f"{capacity / 1e6:,.6g} MW, {counted(len(case.wind), 'wind condition')}"
    )
    rows = [
        ("AEP", _mwh(energy.net)),
        ("Without wakes", _mwh(energy.no_wake)),
        ("Wake loss", console.loss_text(energy.waked, energy.no_wake)),
        ("Capacity factor", percent(energy.net, capacity * HOURS_PER_YEAR)),
        *value_rows(statement),
        *([("LCOE", lcoe_text(appraisal.lcoe_per_mwh))] if appraisal else []),
        *cable_rows(appraisal),
        *siting_rows(case, figures),
        *([("Feasible", "yes" if figures["feasible"] else "no")] if "feasible" in figures else []),
    ]
    console.print_columns(rows, indent="  ")


def _print_chain(statement: Statement) -> None:
    """Only where there is more to say than the wake loss."""
    energy = statement.energy
    if len(steps := loss_steps(energy, statement.losses)) == 1:
        return
    rows = [(step.label, _mwh(-step.loss), percent(step.loss, step.before)) for step in steps]
    rows.insert(net := len(loss_steps(energy)), ("Net", _mwh(energy.net), ""))
    rows += [("At the meter", _mwh(statement.metered), "")] * (net < len(steps))
    print("From gross to net (each share is of the energy before that loss):")
    console.print_figures([("Gross", _mwh(energy.gross), ""), *rows])


def _print_fixed(energy: Breakdown) -> None:
    rows = [("", "Without ours", "With ours", "Loss", "")]
    for name, farm in energy.fixed.items():
        share = console.loss_text(farm.aep, farm.aep_without_ours)
        rows.append((name, _mwh(farm.aep_without_ours), _mwh(farm.aep), _mwh(farm.loss), share))
    if energy.fixed:
        print("Fixed farms (after wakes, before other losses):")
        console.print_figures(rows)


def _mwh(watt_hours: float) -> str:
    return console.energy_text(watt_hours / GWH + 0.0)  # never minus zero
