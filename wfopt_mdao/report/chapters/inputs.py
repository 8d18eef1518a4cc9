"""The report's parts on what went in: settings, notes, files and versions."""

import platform
from collections import Counter
from collections.abc import Iterator
from dataclasses import fields, is_dataclass
from typing import Any

import numpy as np
import shapely

from wfopt_mdao.flow.physics import Physics
from wfopt_mdao.io.provenance import versions
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.settings import OptimizeSettings
from wfopt_mdao.plant.wake import PRESETS, WakeSettings
from wfopt_mdao.report.chapters.subject import Subject
from wfopt_mdao.report.markup import Html, callout, facts, joined, table, tag
from wfopt_mdao.report.text import counted


def notes(subject: Subject) -> Html:
    every = list(dict.fromkeys([*subject.case.notes, *subject.result.notes]))
    return callout("note", "What was assumed or repaired", every, most=100)


def settings(subject: Subject) -> Html:
    case = subject.placed
    rows = [
        *_turbines(case),
        ("Wind", _wind(case)),
        *_ground(case),
        *(("Wakes", _wake(each)) for each in case.wake.members),
    ]
    if case.losses.efficiency < 1:
        rows.append(("Losses", _listed({name: loss for name, loss in case.losses.each.items() if loss})))
    rows += [
        ("Operating rule", _listed({key: value or None for key, value in vars(rule).items()}))
        for rule in case.operation
    ]
    rows += [
        (name.capitalize(), _listed(section))
        for name in ("noise", "flicker", "suitability")
        if (section := getattr(case, name))
    ]
    if subject.result.variables:
        rows.append(("Optimize", _optimize_settings(case.optimize)))
    return facts(rows)


def provenance(subject: Subject) -> Html:
    given, result = subject.provenance, subject.result
    rows: list[tuple[str, str]] = [("Command", tag("code", given.command))] if given.command else []
    if result.variables:
        rows.append(("Seed", str(result.seed)))
    if result.variables and given.command:
        timed = f"{given.time_limit or 0:g} s. How far a run gets in that time depends on the machine"
        rows.append(("Time limit", timed if given.time_limit else "None"))
        rows.append(("Workers", str(given.workers or "All cores")))
    rows.append(("Software", ", ".join(f"{name} {version}" for name, version in versions().items())))
    rows.append(("Machine", f"{platform.system()} on {platform.machine()}"))
    return tag("div", tag("h3", "To repeat the run"), facts(rows), class_="together")


def input_files(subject: Subject) -> Html | None:
    if not (given := subject.provenance).files:
        return None
    rows = [(file.name, f"{file.size:,}", tag("code", file.sha256)) for file in given.files]
    quoted = [tag("h3", given.files[0].name), tag("pre", given.case_text)] if given.case_text else []
    return joined([table(("File", "Bytes", "SHA-256"), rows, "lrl"), *quoted])


def _wake(wake: WakeSettings) -> str:
    """With every parameter, whether the case or the model gives it."""
    physics = Physics(wake)
    used = {"model": wake.model, "superposition": wake.superposition, "rotor_average": physics.rotor_average}
    given = {key: value for key, value in wake.changes().items() if not key.endswith("parameters")}
    models = {f"{part} parameters": vars(model) for part, model in physics.parts.items()}
    return _listed({"preset": wake.name if wake.name in PRESETS else None} | used | given | models)


def _turbines(case: Case) -> Iterator[tuple[str, str]]:
    own = case.fleet.turbines[: case.count]
    for turbine, count in Counter(own).items():
        heights = case.fleet.hub_heights[np.flatnonzero([each is turbine for each in own])]
        hubs = " to ".join(dict.fromkeys(f"{height:.4g}" for height in (heights.min(), heights.max())))
        size = f"{turbine.rated_power / 1e6:.4g} MW, rotor {turbine.diameter:g} m, hub {hubs} m"
        yield "Turbines", f"{count:,} × {turbine.name}: {size}"


def _wind(case: Case) -> str:
    wind = case.wind
    kind = (
        "records of a series"
        if wind.is_series
        else f"conditions in {np.unique(wind.direction).size:,} directions"
    )
    turbulence = dict.fromkeys(f"{pick(wind.turbulence_intensity):.3g}" for pick in (np.min, np.max))
    parts = [
        f"{len(wind):,} {kind}",
        f"turbulence intensity {' to '.join(turbulence)}",
        f"shear {wind.shear:g} from {wind.height:g} m" if wind.shear else "no shear",
        f"air density {wind.air_density:g} kg/m³" if wind.air_density else "",
        "differing from place to place by a grid" if wind.grid else "",
    ]
    return ", ".join(filter(None, parts))


def _ground(case: Case) -> Iterator[tuple[str, str]]:
    if site := case.site:
        pieces, zones = shapely.get_num_geometries(site.area), len((site.unlimited or site).exclude)
        parts = [f"{site.area.area / 1e6:,.2f} km² of legal area in {counted(pieces, 'piece')}"]
        if zones:
            parts.append(counted(zones, "exclusion zone"))
        yield "Site", ", ".join(filter(None, [*parts, *(limit.name for limit in site.limits), site.crs]))
    if terrain := case.terrain:
        low, high = np.nanmin(terrain.elevation), np.nanmax(terrain.elevation)
        samples = f"{terrain.elevation.size:,} samples from {low:z,.1f} to {high:z,.1f} m"
        yield "Terrain", f"{samples}, {terrain.method} interpolation"


def _optimize_settings(settings: OptimizeSettings) -> str:
    """Without the bounds of variables that were not free."""
    bounds = {
        "yaw_bounds": "yaw",
        "tip_clearance": "hub_height",
        "max_hub_height": "hub_height",
        "types": "type",
        "mixed": "type",
    }
    unused = {key for key, variable in bounds.items() if variable not in settings.variables}
    return _listed({key: value for key, value in vars(settings).items() if key not in unused})


def _listed(value: Any, inner: bool = False) -> str:
    """Settings as a case file has them, less those that are left to the run."""
    if is_dataclass(value):
        value = {field.name: getattr(value, field.name) for field in fields(value)}
    if isinstance(value, dict):
        texts = {key: _listed(each, True) for key, each in value.items() if each is not None}
        text = ", ".join(f"{key}: {each}" for key, each in texts.items() if each)
        return "{" + text + "}" if inner and text else text
    if isinstance(value, list | tuple | np.ndarray):
        many = len(value) > 8
        return f"{len(value):,} values" if many else f"[{', '.join(_listed(each, True) for each in value)}]"
    if isinstance(value, bool):
        return str(value).lower()
    return f"{value:.10g}" if isinstance(value, float) else str(value)
