"""The report: one HTML file with no script, which needs no other file and no network."""

from collections.abc import Callable
from importlib.resources import files

from wfopt_mdao.io.provenance import Provenance
from wfopt_mdao.optimization.result import Result
from wfopt_mdao.plant.case import Case
from wfopt_mdao.report.canvas import report_style
from wfopt_mdao.report.chapters import costs, energy, inputs, maps, run, siting, summary, worth
from wfopt_mdao.report.chapters.subject import Subject
from wfopt_mdao.report.convergence import History
from wfopt_mdao.report.markup import Html, callout, joined, tag

_Part = Callable[[Subject], Html | None]  # None where the case has nothing of its kind
_CHAPTERS: dict[str, tuple[_Part, ...]] = {
    "Layout": (maps.final_map, maps.before_and_after),
    "Energy": (
        energy.chain,
        worth.exceedance,
        worth.years_and_months,
        energy.wake_models,
        energy.fixed_farms,
        energy.yield_bars,
        maps.turbine_maps,
    ),
    "Wind and wakes": (energy.wind_climate, maps.flow_map, energy.yaw_schedule),
    "Revenue": (worth.revenue,),
    "Costs": (costs.cost_bars, costs.cost_tables, costs.cable_table),
    "Siting": (siting.turbulence, siting.noise_map, siting.flicker_map, siting.receptor_table),
    "Constraints": (siting.rules_checked, run.margin_table, run.margin_plots),
    "Optimization": (worth.type_table, run.convergence, run.count_sweep, run.stage_table, run.method_details),
    "Inputs": (inputs.notes, inputs.settings, inputs.provenance, inputs.input_files),
    "Turbines": (energy.turbine_table,),
}
_HEAD = Html(
    '<meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">'
    '<meta http-equiv="Content-Security-Policy" '
    """content="default-src 'none'; img-src data:; style-src 'unsafe-inline'">"""
    '<link rel="icon" href="data:,">'
)


def report_html(
    case: Case,
    result: Result,
    *,
    provenance: Provenance | None = None,
    history: History = (),
    failures: list[str] | None = None,
) -> bytes:
    """The page, in UTF-8. `result` is from `optimize` or `assess`.

    Given a list of `failures`, a part that cannot be drawn is named there and on the page, and the rest is
    kept. Without one, its exception is raised.
    """
    subject = Subject(case, result, provenance or Provenance(), history)
    with report_style():
        made = {
            title: [_part_html(part, subject, failures) for part in each] for title, each in _CHAPTERS.items()
        }
    chapters = {title: joined(parts) for title, parts in made.items() if any(parts)}
    anchors = {title: title.split()[0].lower() for title in chapters}
    body = tag(
        "body",
        summary.heading(subject),
        tag("nav", *(tag("a", title, href=f"#{anchors[title]}") for title in chapters)),
        summary.key_figures(subject),
        summary.warnings(subject),
        *(tag("section", tag("h2", title), parts, id=anchors[title]) for title, parts in chapters.items()),
    )
    style = Html(files("wfopt_mdao.report").joinpath("page.css").read_text(encoding="utf-8"))
    head = tag("head", _HEAD, tag("title", f"{case.name}: wind farm report"), tag("style", style))
    return f"<!DOCTYPE html>\n{tag('html', head, body, lang='en')}\n".encode(errors="replace")


def _part_html(part: _Part, subject: Subject, failures: list[str] | None) -> Html:
    try:
        return part(subject) or Html()
    except Exception as error:
        if failures is None:
            raise
        failures.append(f"the report lacks its {part.__name__.replace('_', ' ')}: {error!r}")
        return callout("bad", "Could not be drawn", failures[-1:])
