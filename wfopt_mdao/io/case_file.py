"""The case file: YAML that names a study's turbine, wind, site, layout, physics and optimization."""

import os
from dataclasses import astuple, fields, replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from wfopt_mdao.arrays import Array
from wfopt_mdao.flow.physics import feels_turbulence
from wfopt_mdao.io.bundled import case_names, case_path
from wfopt_mdao.io.case.economics import read_economics, require_water
from wfopt_mdao.io.case.market import read_market
from wfopt_mdao.io.case.parts import CaseParts
from wfopt_mdao.io.case.siting import read_siting
from wfopt_mdao.io.case.wake import read_wake
from wfopt_mdao.io.case.yields import read_losses, read_operation, read_uncertainty
from wfopt_mdao.io.layouts import FAR, check_placement
from wfopt_mdao.io.maps.coordinates import Frame
from wfopt_mdao.io.points import read_candidates
from wfopt_mdao.io.sections import Section, read_sections
from wfopt_mdao.io.text import FileError, located
from wfopt_mdao.io.yaml_file import top_keys
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.choices import offers_among
from wfopt_mdao.plant.fleet import Fleet
from wfopt_mdao.plant.layout import Layout
from wfopt_mdao.plant.settings import METHODS, OptimizeSettings, Stage
from wfopt_mdao.plant.site import Site, Size
from wfopt_mdao.plant.spacing import MOST_DIAMETERS, SpacingEllipse
from wfopt_mdao.plant.turbine import Turbine
from wfopt_mdao.plant.validation import InputError, number, one_of

CASE_KEYS = (
    "turbine",
    "wind",
    "site",
    "terrain",
    "layout",
    "turbines",
    "fixed",
    "losses",
    "wake",
    "constraints",
    "receptors",
    "noise",
    "flicker",
    "suitability",
    "operation",
    "uncertainty",
    "market",
    "economics",
    "optimize",
    "name",
    "windio",
    "iea37",
    "floris",
)
SPACING_KEYS = ("min_spacing", "along")
_FOREIGN = (
    ({"wind_farm"}, "windio"),
    ({"modeling_options"}, "windio"),  # Ard's, around one
    ({"definitions"}, "iea37"),
    ({"farm", "flow_field"}, "floris"),
)
_SYSTEM = "name the wind energy system that includes it, which has the keys site and wind_farm"
# A key at the top of a file that is not a whole case.
_PARTS = {
    "layouts": f"a windIO wind farm; {_SYSTEM}",
    "wind_resource": f"a windIO resource; {_SYSTEM}",
    "performance": f"a windIO turbine; {_SYSTEM}",
    "boundaries": "a site; name a windIO wind energy system, or a Task 37 layout",
}


def load_case(path_or_name: Path | str, layout: Layout | None = None) -> Case:
    """Read a case file, a folder with a `case.yaml`, a bundled case, or a plant of windIO, Task 37 or FLORIS.

    `notes` of the result holds all that was assumed or repaired, the wind's and the site's included.
    A `layout`, as from `read_layout`, takes the place of the case's own, and setbacks are drawn for it.
    """
    notes: list[str] = []
    parts = _parts(_find(path_or_name), notes)
    optimize = _optimize(parts.top, notes)
    turbine, types = parts.turbines()
    # The site fixes the coordinate system of the turbines, and their size then fixes its setbacks.
    site_input = parts.site()
    frame = site_input.frame if site_input else Frame(undecided=True)
    own, count = parts.layout(frame, turbine, types)
    layout = layout or own
    fixed = parts.fixed(frame, turbine, types)
    others = [each for farm in fixed.values() for each in farm.turbines]
    site = site_input.site(_size(turbine, layout, optimize)) if site_input else None
    middle = _middle(site, layout)
    place = None if middle is None else frame.on_globe(*middle)
    wind = parts.wind(frame, {turbine, *types.values(), *others}, place)
    terrain, site = parts.terrain(frame, site, layout, fixed.values())
    if site_input and site:
        site = site_input.finished(site)
    sites = {}
    if site_input and site and site.drawn_for and "type" in optimize.variables:
        with parts.top.located("optimize"):
            offers = offers_among(optimize, turbine, types, fixed.values())
        sizes = {_size(replace(each, hub_height=height), None, optimize) for each, height in offers}
        sites[_size(turbine, layout, optimize)] = site
        for size in {
            *sizes,
            Size(*np.max([astuple(each) for each in sizes], axis=0).tolist()),
        } - sites.keys():
            drawn = parts.terrain(frame, site_input.site(size), layout, fixed.values())[1]
            sites[size] = site_input.finished(drawn)  # type: ignore[arg-type]
    top = parts.settings(frame, (layout and layout.turbines) or (turbine,), wind)
    _note_far_farms(fixed, layout, site, notes)
    if layout:
        with top.located("layout"):
            check_placement(layout, site, notes)
    wake, spacing, economics = read_wake(top, notes), _spacing(top, notes), read_economics(top, site, notes)
    with top.section("wind").located("direction_uncertainty"):
        given = top.section("wind").get("direction_uncertainty", 0.0)
        uncertainty = number("direction_uncertainty", given, least=0, most=30)
    siting = read_siting(top, frame, middle, place, terrain, notes)
    is_given = top.section("wake").whole() and "turbulence_intensity" in top.section("wind")
    if is_given and "suitability" not in siting and not feels_turbulence(wake):
        notes.append(f"the wake model {wake.name} takes no account of the wind's turbulence_intensity")
    losses, market = read_losses(top, notes), read_market(top, wind, notes)
    require_water(top, economics, terrain)
    with top.located("fixed" if fixed and not economics else None):
        return Case(
            turbine=turbine,
            turbines=types,
            fixed=fixed,
            losses=losses,
            operation=read_operation(top),
            uncertainty=read_uncertainty(top),
            market=market,
            sites=sites,
            wind=wind,
            site=site,
            terrain=terrain,
            layout=layout,
            count=count,
            wake=wake,
            direction_uncertainty=uncertainty,
            economics=economics,
            optimize=optimize,
            name=str(top.get("name", parts.name)),
            notes=tuple(dict.fromkeys((*notes, *wind.notes, *(site.notes if site else ())))),
            **spacing,
            **siting,
        )


def _middle(site: Site | None, layout: Layout | None) -> Array | None:
    if site:
        return np.reshape(site.bounds, (2, 2)).mean(axis=0)
    return np.array([layout.x.mean(), layout.y.mean()]) if layout else None


def _note_far_farms(
    fixed: dict[str, Layout], layout: Layout | None, site: Site | None, notes: list[str]
) -> None:
    if layout:
        ours = shapely.multipoints(np.column_stack([layout.x, layout.y]))
    elif site:
        ours = site.area
    else:
        return
    for name, farm in fixed.items():
        if (distance := shapely.distance(ours, shapely.points(farm.x, farm.y)).min()) > FAR:
            notes.append(f"{name} is {distance / 1e3:,.0f} km away; is it in another coordinate system?")


def _parts(path: Path, notes: list[str]) -> CaseParts:
    if (kind := _foreign_kind(path)) is None:
        top = read_sections(path, CASE_KEYS, notes)
        if not top.given("windio", "iea37", "floris"):
            return CaseParts(top, notes)
    from wfopt_mdao.io.imported.parts import ImportedParts, named_plant, open_plant  # few cases need them

    if kind is None:
        return ImportedParts(top, named_plant(top, notes), notes)
    return ImportedParts(Section(path, {}), open_plant(kind, path, notes), notes)


def _foreign_kind(path: Path) -> str | None:
    """Told by the keys at the top, since `!include` is no YAML that a case may hold."""
    if not os.path.isfile(path):  # noqa: PTH113 (`Path.is_file` can raise; and a pipe can be read only once)
        return None
    keys = top_keys(path)
    for marks, kind in _FOREIGN:
        if keys >= marks:
            return kind
    is_case = keys & {"turbine", "wind", "layout", "windio", "iea37", "floris"}
    if not is_case and (parts := [key for key in _PARTS if key in keys]):
        raise FileError(path, cause=f"is only {_PARTS[parts[0]]}")
    return None


def _size(turbine: Turbine, layout: Layout | None, optimize: OptimizeSettings) -> Size:
    """The largest rotor and the highest tip that the case's own turbines have, or may be given."""
    fleet = Fleet.of(turbine, layout or 1, ())
    ceiling = optimize.max_hub_height if "hub_height" in optimize.variables else None
    tips = np.maximum(fleet.hub_heights, ceiling or 0) + fleet.diameters / 2
    return Size(float(fleet.diameters.max()), float(tips.max()))


def _spacing(top: Section, notes: list[str]) -> dict[str, Any]:
    constraints = top.section("constraints", SPACING_KEYS)
    with constraints.located():
        given = constraints.given("min_spacing")
        spacing: dict[str, Any] = {key: number(key, value, least=0) for key, value in given.items()}
    if (least := spacing.get("min_spacing", 0)) > MOST_DIAMETERS:
        notes.append(
            f"min_spacing is read as {least:g} rotor diameters; if that is metres, divide by the diameter"
        )
    if "along" in constraints:
        along = constraints.section("along", ("spacing", "direction"))
        length, direction = along["spacing"], along["direction"]
        with along.located():
            spacing["spacing_ellipse"] = SpacingEllipse(length, direction)
    return spacing


def _find(path_or_name: Path | str) -> Path:
    path, names = Path(path_or_name), case_names()
    try:
        if path.is_file():
            return path
        # A bundled name always means the bundled case; "./name" is the folder.
        if isinstance(path_or_name, str) and path_or_name in names:
            return case_path(path_or_name)
        if path.is_dir():
            return path / "case.yaml"
    except OSError:
        return path  # reading it gives the reason
    if path.suffix or len(path.parts) > 1:
        return path
    with located(path):
        try:
            return case_path(one_of("bundled case", str(path), names))
        except InputError as error:
            raise InputError(f"no such file, and an {error}") from None


def _method(optimize: Section, name: str, notes: list[str]) -> Any:
    """The settings of one way to place turbines: `true` for its defaults, `false`, or its keys."""
    if isinstance(chosen := optimize[name], bool):
        if name == "search":  # where false differs from absent
            return chosen
        return METHODS[name]() if chosen else None
    keys = [field.name for field in fields(METHODS[name])]
    section = optimize.section(name, keys)
    tables = read_candidates(section, notes) if name == "topology" else {}
    with section.located():
        return METHODS[name](**section.given(*keys) | tables)


def _optimize(top: Section, notes: list[str]) -> OptimizeSettings:
    keys = [field.name for field in fields(OptimizeSettings)]
    section = top.section("optimize", keys)
    words = section.given("objective", "optimizer", "flow")
    settings: dict[str, Any] = section.given(*keys) | {key: str(value) for key, value in words.items()}
    settings |= {name: _method(section, name, notes) for name in METHODS if name in section}
    if "variables" in section:
        one = isinstance(section["variables"], str)
        settings["variables"] = (section["variables"],) if one else tuple(section.items("variables"))
    if "types" in section:
        settings["types"] = section.items("types")
    if "stages" in section:
        settings["stages"] = []
        for item in section.items("stages"):
            stage = section.child("stages", item, ("wec", "relax"))
            with stage.located():
                settings["stages"].append(Stage(**stage.given("wec", "relax")))
    with section.located():
        return OptimizeSettings(**settings)
