"""The report's parts on noise, flicker and site suitability."""

import numpy as np

from wfopt_mdao.plant.siting import FlickerRules, NoiseRules
from wfopt_mdao.report.canvas import embedded, panels
from wfopt_mdao.report.chapters.subject import Subject
from wfopt_mdao.report.layout import marker_size, plot_layout
from wfopt_mdao.report.markup import Html, facts, table, tag
from wfopt_mdao.report.rules import binding, siting_rows, unchecked
from wfopt_mdao.report.siting import plot_contours, plot_layers, plot_receptors, plot_turbulence

_MOST_ROWS = 200
_LEVELS = {"noise": (35.0, 40.0, 45.0, 50.0), "flicker": (10.0, 30.0, 100.0)}


def rules_checked(subject: Subject) -> Html:
    broken = [margin.name for margin in subject.margins if margin.broken.any()]
    rows = [
        *([("Broken", ", ".join(broken))] if broken else []),
        ("Binding", ", ".join(binding(subject.margins)) or "No rule is at its limit"),
        ("Not checked", "; ".join(unchecked(subject.case, subject.margins)).capitalize()),
    ]
    return facts(rows + siting_rows(subject.placed, subject.result.figures))


def noise_map(subject: Subject) -> Html | None:
    if not (rules := subject.case.noise):
        return None
    caption = (
        f"The loudest sound level in dB(A), "
        f"{rules.height:g} m above the ground and downwind of every turbine. It follows "
        f"ISO 9613-2 with a ground factor of {rules.ground:g}, "
        f"{rules.temperature:g} °C and {rules.humidity:g} % humidity, and no barriers."
    )
    return _map(subject, "noise", rules.limit, caption)


def flicker_map(subject: Subject) -> Html | None:
    if not (rules := subject.case.flicker):
        return None
    caption = (
        f"Shadow flicker in hours a year at latitude {rules.latitude:.2f}°. It is the astronomical "
        f"worst case: the sun shines "
        f"whenever it is {rules.min_elevation:g}° above the horizon, and every rotor faces it."
    )
    return _map(subject, "flicker", rules.hours_per_year, caption)


def _map(subject: Subject, rule: str, limit: float | None, caption: str) -> Html:
    case, layout = subject.placed, subject.result.layout
    assert case.receptors
    figure, (axes,) = panels(1, 5.2, below=0.95)
    plot_layout(axes, layout, case.site, fixed=case.fixed.values(), size=0.4 * marker_size(len(layout)))
    plot_contours(axes, case, rule, _LEVELS[rule], limit)
    plot_layers(axes, case.site.layers if case.site else {})
    own = [margin for margin in subject.margins if margin.name.lower().startswith(rule)]
    over = [margin.labels[row] for margin in own for row in np.flatnonzero(margin.broken)]
    plot_receptors(axes, case.receptors, np.isin([f"receptor {name}" for name in case.receptors.names], over))
    figure.legend(*axes.get_legend_handles_labels(), loc="lower center", ncols=6)
    return embedded(figure, rule, caption + (" The red line is the general limit." if limit else ""))


def receptor_table(subject: Subject) -> Html | None:
    case, figures = subject.case, subject.result.figures
    if not (receptors := case.receptors) or not (case.noise or case.flicker):
        return None
    noise, flicker = case.noise or NoiseRules(), case.flicker or FlickerRules()
    columns = {
        "Noise (dB(A))": (figures.get("noise_db"), receptors.each("noise_limit", noise.limit)),
        "At night (dB(A))": (
            figures.get("night_noise_db"),
            receptors.each("night_noise_limit", noise.night_limit),
        ),
        "Flicker (h a year)": (
            figures.get("flicker_hours"),
            receptors.each("flicker_limit", flicker.hours_per_year),
        ),
        "Worst day (min)": (
            figures.get("flicker_minutes_per_day"),
            receptors.each("", flicker.minutes_per_day),
        ),
    }
    shown = {name: (np.array(values), limits) for name, (values, limits) in columns.items() if values}
    spare = np.min(
        [np.nan_to_num((limits - values) / (limits + 1e-9), nan=np.inf) for values, limits in shown.values()],
        axis=0,
    )

    def cell(value: float, limit: float) -> Html:
        return tag(
            "span",
            f"{value:.1f}" + ("" if np.isnan(limit) else f" of {limit:g}"),
            class_="bad" if value > limit + 1e-3 else "",
        )

    order = np.sort(np.argsort(spare, kind="stable")[:_MOST_ROWS])
    rows = [
        (receptors.names[k], *(cell(values[k], limits[k]) for values, limits in shown.values()))
        for k in order
    ]
    remark = "Each figure is followed by its limit." + f" These are the {_MOST_ROWS} nearest to theirs." * (
        len(receptors) > _MOST_ROWS
    )
    return tag(
        "div", table(("Receptor", *shown), rows, "l" + "r" * len(shown)), tag("p", remark, class_="small")
    )


def turbulence(subject: Subject) -> Html | None:
    if not (rules := subject.case.suitability):
        return None
    figure, (axes,) = panels(1, 2.6)
    plot_turbulence(axes, subject.placed)
    caption = (
        f"Each turbine's effective turbulence against its class. It follows Frandsen's method in IEC "
        f"61400-1, for a Wöhler "
        f"exponent of {rules.woehler:g}. It is a screening, "
        f"and takes the place of no supplier's assessment of loads."
    )
    return embedded(figure, "turbulence", caption)
