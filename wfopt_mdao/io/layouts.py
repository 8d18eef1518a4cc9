"""Tables of turbines: where each stands, its type, its hub height, its yaw and whether it runs."""

import unicodedata
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from wfopt_mdao.arrays import Array
from wfopt_mdao.io import limits
from wfopt_mdao.io.cells import unescape_cell
from wfopt_mdao.io.maps.coordinates import WGS84, Frame, transform
from wfopt_mdao.io.maps.positions import read_positions
from wfopt_mdao.io.maps.source import Source
from wfopt_mdao.io.tables.columns import HUB_HEIGHT, NAME, RUNNING, TYPE, YAW, Column
from wfopt_mdao.io.tables.filters import listed
from wfopt_mdao.io.tables.reader import Table, note_unused
from wfopt_mdao.io.tables.units import LENGTH, plain
from wfopt_mdao.io.text import FileError, located
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.fleet import Fleet
from wfopt_mdao.plant.layout import Layout
from wfopt_mdao.plant.site import Site
from wfopt_mdao.plant.turbine import Turbine
from wfopt_mdao.plant.validation import InputError, one_of

FAR = 200e3  # m; no wake reaches so far
_DIAMETER = Column("diameter", "rotordiameter trd", LENGTH, 0)
_ANY_TURBINE = (
    "turbine",
    "windturbine",
    "wtg",
    "wt",
    "wea",
    "generator",
)  # as a type, in a list of all assets
_NEAR = 0.05  # of the site's width


def read_layout(path: Path | str, case: Case, notes: list[str] | None = None) -> Layout:
    """Another layout for `case`, of any count: a table, a GIS layer, or a file of windIO or Task 37.

    What was assumed is added to `notes`. What the file leaves out comes from the case's turbine of the
    same name, or else, where the two share no name and have the same count, from the one in the same row.
    """
    path, notes = Path(path), [] if notes is None else notes
    own = case.fleet.turbines[: case.count]
    types = {turbine.name: turbine for turbine in own} | dict(case.turbines)
    frame = Frame.of(case.site)
    if path.suffix.lower() in (".yaml", ".yml"):
        from wfopt_mdao.io.imported.layout import read_plant_layout  # few runs need its readers

        layout, named = read_plant_layout(path, frame, {case.turbine.name: case.turbine} | types, notes)
    else:
        layout, named = _read(Source(path), frame, case.turbine, types, notes)
    with located(path):
        check_placement(layout, case.site, notes)
    if case.site is None and frame.crs and case.fixed:
        fleet = case.fleet
        if np.hypot(fleet.x[case.count :] - layout.x[0], fleet.y[case.count :] - layout.y[0]).min() > FAR:
            cause = (
                f"in {frame.crs} it is far from the fixed farms; give the case a site, which fixes its system"
            )
            raise FileError(path, cause=cause)
    if (old := case.layout) is None:
        return layout
    if not named and len(layout) == len(old):
        layout = replace(layout, names=old.names)
    rows = {_composed(name): row for row, name in enumerate(old.names)} if named else {}
    matches = [rows.get(_composed(name)) for name in layout.names]
    if by_order := len(layout) == len(old) and set(matches) == {None}:
        matches = list(range(len(old)))
    if kept := _inherited(layout, case, matches):
        what = ", ".join(name.replace("turbines", "types").replace("_", " ") for name in kept)
        if None in matches:
            notes.append(
                f"{path.name}: {matches.count(None)} of {len(layout)} turbines match none of the case's "
                f"by name, so they take the defaults in place of its {what}"
            )
        elif by_order and named:
            notes.append(f"{path.name}: no name is the case's, so its {what} are kept row by row")
    with located(path):
        return _checked(replace(layout, **kept), case.turbine)


def read_layout_source(
    source: Source, frame: Frame, default: Turbine, types: Mapping[str, Turbine], notes: list[str]
) -> Layout:
    """A layout whose column `type` names any of `types`. An empty cell stands for `default`."""
    return _read(source, frame, default, types, notes)[0]


def _read(
    source: Source, frame: Frame, default: Turbine, types: Mapping[str, Turbine], notes: list[str]
) -> tuple[Layout, bool]:
    """The layout, and whether the table names its turbines."""
    positions = read_positions(
        source, (NAME, TYPE, HUB_HEIGHT, YAW, RUNNING, _DIAMETER), notes, "turbine", limits.TURBINES
    )
    path, table = source.path, positions.table
    with located(path):
        limits.TURBINES.check(len(table.lines))
    results = ("aep", "wake_loss")  # of our own output
    note_unused(path, [header for header in table.unused if not header.startswith(results)], notes)
    values = table.numbers(blank=(HUB_HEIGHT, YAW, _DIAMETER))
    names = tuple(map(unescape_cell, table.cells[NAME])) if any(table.cells.get(NAME, ())) else ()
    if "" in names:
        raise FileError(path, table.place(NAME, names.index("")), "the cell is empty")
    turbines = _types(table, default, {default.name: default, **types}, notes)
    heights = values.get(HUB_HEIGHT)
    diameters = np.broadcast_to([each.diameter for each in turbines or (default,)], len(table.lines))
    for row in np.flatnonzero(np.abs(values.get(_DIAMETER, diameters) / diameters - 1) > 0.02)[:1]:
        notes.append(
            f"{path.name} lists rotors of {values[_DIAMETER][row]:g} m, "
            f"but their type has {diameters[row]:g} m"
        )
    if heights is not None:
        heights = np.where(np.isnan(heights), [each.hub_height for each in turbines or (default,)], heights)
    yaw, running = np.nan_to_num(values[YAW]) if YAW in values else None, positions.truths(RUNNING)
    with located(path):
        x, y = positions.within(frame, notes).T
        layout = Layout(x, y, names, turbines, heights, yaw, running)
        _checked(layout, default)
    if len(layout) > 2 and (span := np.hypot(np.ptp(x), np.ptp(y))) < default.diameter / 2:
        notes.append(
            f"{path.name}: all turbines stand within {span:.3g} m; if in km, name that in the headers"
        )
    return layout, bool(names)


def check_placement(layout: Layout, site: Site | None, notes: list[str]) -> None:
    """Refuse a layout that misses the site but fits it with x and y swapped, and note other such signs."""
    if site is None:
        return
    envelope = site.area.envelope
    box = envelope.buffer(_NEAR * np.sqrt(envelope.area), join_style="mitre")
    as_given, swapped = (
        shapely.intersects_xy(box, *xy) for xy in ((layout.x, layout.y), (layout.y, layout.x))
    )
    if swapped.all() and not as_given.any():
        raise InputError(
            "x and y are swapped against the site: only so do the turbines stand on it; x is east"
        )
    if not as_given.any():
        if site.crs and shapely.intersects_xy(box, *_swapped_on_globe(layout, site.crs).T).all():
            raise InputError("longitude and latitude are swapped, here or in the site; longitude comes first")
        notes.append("no turbine stands near the site; are x and y swapped, or in another coordinate system?")
    elif swapped.all() and as_given.mean() < 0.75:
        notes.append(
            f"{np.sum(~as_given)} turbines are far off the site, but none with x and y swapped; x is east"
        )


def _swapped_on_globe(layout: Layout, crs: str) -> Array:
    """(N, 2): where the turbines would stand with longitude for latitude. NaN where that cannot be told."""
    try:
        degrees = transform(np.column_stack([layout.x, layout.y]), crs, WGS84, [])
        return transform(degrees[:, ::-1], WGS84, crs, [])
    except InputError:  # off the globe, or without the extra
        return np.full((len(layout), 2), np.nan)


def _composed(name: str) -> str:
    """Systems differ in whether an accented letter is one character or two."""
    return unicodedata.normalize("NFKC", name)


def _checked(layout: Layout, default: Turbine) -> Layout:
    Fleet.of(default, layout, ())  # refuses a hub too low for its rotor
    return layout


def _types(
    table: Table, default: Turbine, types: Mapping[str, Turbine], notes: list[str]
) -> tuple[Turbine, ...]:
    """A register names the maker's model. Where it has one, and the case has one type, that is meant."""
    cells = [unescape_cell(cell) for cell in table.cells.get(TYPE, ())]
    found: dict[str, Turbine] = {}
    for cell in dict.fromkeys(cells):
        alike = [name for name in types if _composed(name).casefold() == _composed(cell).casefold()]
        if cell in types or len(alike) == 1:
            found[cell] = types[cell if cell in types else alike[0]]
        elif not cell or plain(cell) in _ANY_TURBINE:
            found[cell] = default
        elif len(set(types.values())) == len(set(cells) - {""}) == 1:
            notes.append(
                f"{table.path.name}: the case's turbine, {default.name}, stands for the type {cell!r}"
            )
            return ()
        else:
            remedy = table.source.advice(columns={"type": False})
            try:
                one_of("turbine type", cell, types)
            except InputError as error:
                cause = (
                    f"{error} (the file has {listed(filter(None, cells), 8)}; define each under turbines, "
                    f"or to give all the case's turbine, {remedy})"
                )
                raise FileError(table.path, table.place(TYPE, cells.index(cell)), cause) from None
    return tuple(found[cell] for cell in cells)


def _inherited(layout: Layout, case: Case, matches: list[int | None]) -> dict[str, Any]:
    """The fields that the case's layout sets and `layout` does not, from the rows that `matches` lists."""
    old, fleet = case.layout, case.fleet
    assert old is not None
    kept: dict[str, Any] = {}
    turbines = layout.turbines or tuple(case.turbine if i is None else fleet.turbines[i] for i in matches)
    if old.turbines and not layout.turbines:
        kept["turbines"] = turbines
    if old.hub_heights is not None and layout.hub_heights is None:
        kept["hub_heights"] = [  # a tower belongs to its type
            fleet.hub_heights[i] if i is not None and fleet.turbines[i] is turbine else turbine.hub_height
            for i, turbine in zip(matches, turbines, strict=True)
        ]
    for name, default in (("yaw", 0.0), ("running", True)):
        if getattr(old, name) is not None and getattr(layout, name) is None:
            kept[name] = [default if i is None else getattr(old, name)[i] for i in matches]
    return kept
