"""A run's folder, and the files of its result, at full precision."""

import json
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import replace
from itertools import count
from pathlib import Path
from typing import Any

from wfopt_mdao.io.cables import format_network
from wfopt_mdao.io.case.yields import format_power
from wfopt_mdao.io.cells import csv_text
from wfopt_mdao.io.layout_geojson import layout_geojson
from wfopt_mdao.io.output import claimed_folder, spare_inputs, write_files, writing
from wfopt_mdao.io.yaw_table import format_yaw_table
from wfopt_mdao.optimization.result import Result
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.validation import InputError

LAYOUT, PICTURE, SUMMARY, YAW = "layout.csv", "layout.png", "summary.json", "yaw.csv"
CHECKPOINT, GEOJSON, OPENMDAO = "checkpoint.json", "layout.geojson", "openmdao"
CABLES, REPORT, SWEEP, WINDIO = "cables.csv", "report.html", "sweep.png", "plant.windio.yaml"
ON_GLOBE, POWER = "layout.wgs84.geojson", "power.csv"
_DERIVED = (GEOJSON, ON_GLOBE, WINDIO, PICTURE, REPORT)  # made from a layout, and wrong for any other
_OPTIONAL = (
    YAW,
    CABLES,
    SWEEP,
    POWER,
)  # likewise; but unless a run wrote one, a file of that name is the user's
_WINDIO_ARRAYS = "plant.windio.*.nc"
_INSPECTED = (f"{OPENMDAO}/cases-[0-9]*.sql", f"{OPENMDAO}/n2-[0-9]*.html")


def optional_files(case: Case, yaw: bool = False) -> list[str]:
    """The files that a run of this case adds to the usual ones. `yaw` says that it has a schedule."""
    topology = case.optimize.topology
    wanted = {
        YAW: yaw,
        CABLES: case.collection,
        SWEEP: topology and topology.sweep,
        POWER: case.wind.is_series and case.wind.times,
    }
    return [name for name in wanted if wanted[name]]


def names_of(result: Result) -> list[str]:
    """The files that a result may have."""
    return [LAYOUT, *_optional_of(result.summary()), SUMMARY, *_DERIVED]


@contextmanager
def output_folder(
    path: str | Path,
    optional: Iterable[str] = (),
    force: bool = False,
    resume: bool = False,
    inputs: Sequence[Path] = (),
) -> Iterator[Path]:
    """Claim a folder, and prove before a long run that it takes the results.

    `optional` is from `optional_files`. Files that are in the way are refused, unless they are of a run to
    `resume`, or with `force`. Those among `inputs`, the files that the run has read, are always refused.
    """
    folder = Path(path)
    with claimed_folder(folder):
        names = [SUMMARY, CHECKPOINT, LAYOUT, *_DERIVED, *optional]
        names += [each.name for each in folder.glob(_WINDIO_ARRAYS)]
        drafts = [f".{name}.*.tmp" for name in (*names, *_OPTIONAL, _WINDIO_ARRAYS)]  # left by a kill
        litter = _matching(folder, [*drafts, *(_INSPECTED if force and not resume else ())])
        replaced = [folder / name for name in (*names, *_optional_in(folder))]
        spare_inputs([*replaced, *litter], inputs, other_folder_advice(folder))
        for name in names:
            if (folder / name).is_dir():
                raise InputError(f"{folder / name}: is a folder, where a result is to be written")
        taken = [name for name in names if (folder / name).exists()]
        if taken and not force and not (resume and CHECKPOINT in taken):
            raise InputError(_refusal(folder, taken))
        _remove(litter)
        yield folder


def other_folder_advice(folder: Path) -> str:
    free = next(place for k in count(2) if not (place := folder / f"run-{k}").exists())
    return f"write them elsewhere, as with --out {free}, or read a copy of this file under another name"


def _refusal(folder: Path, taken: list[str]) -> str:
    if CHECKPOINT in taken:
        return f"{folder}: holds another run; give --force to replace it, or --resume it with `optimize`"
    if SUMMARY in taken:
        return f"{folder}: holds another run; choose another folder, or give --force to replace it"
    return (
        f"{folder / taken[0]}: is not the result of an earlier run, and would be overwritten; "
        "choose another folder, or give --force"
    )


def write_result(result: Result, folder: str | Path, case: Case | None = None) -> None:
    """Write layout.csv, summary.json and any cables.csv.

    With `case`, also write any yaw.csv, power.csv and GeoJSON.

    The folder must exist. What was made for the layout that this replaces is removed.
    """
    folder = Path(folder)
    texts = {LAYOUT: _layout_table(result)}
    if result.yaw is not None:
        if case is None:
            raise InputError("a result with a yaw schedule needs its case to be written")
        texts[YAW] = format_yaw_table(replace(case, layout=result.layout), result.yaw)
    if result.appraisal and result.appraisal.network:
        texts[CABLES] = format_network(result.appraisal.network, result.layout.names)
    if case is not None and case.wind.times and result.statement and result.statement.calendar:
        net = case.losses.efficiency * result.statement.energy.power
        texts[POWER] = format_power(case.wind.times, net, result.statement.power)
    for name in (GEOJSON, ON_GLOBE):
        if case is not None and (features := layout_geojson(case, result, name == ON_GLOBE)) is not None:
            texts[name] = features
    texts[SUMMARY] = json.dumps(result.summary(), indent=2, allow_nan=False) + "\n"
    stale = [*_DERIVED, _WINDIO_ARRAYS, *_optional_in(folder)] if (folder / SUMMARY).exists() else []
    stale += [] if result.variables else [CHECKPOINT]  # no run led to this layout
    write_files({folder / name: text.encode() for name, text in texts.items()})
    _remove(_matching(folder, [name for name in stale if name not in texts]))


def _matching(folder: Path, patterns: list[str]) -> list[Path]:
    return [path for pattern in patterns for path in folder.glob(pattern)]


def _remove(paths: list[Path]) -> None:
    for path in paths:
        with writing(path):
            path.unlink(missing_ok=True)


def _layout_table(result: Result) -> str:
    layout = result.layout
    columns = {
        "x": layout.x.tolist(),
        "y": layout.y.tolist(),
        "name": layout.names,
        "hub_height": None if layout.hub_heights is None else layout.hub_heights.tolist(),
        "type": [turbine.name for turbine in layout.turbines] or None,
        "yaw": None if layout.yaw is None else layout.yaw.tolist(),
        "running": None if layout.running is None else ["true" if on else "false" for on in layout.running],
        "aep_gwh": result.turbine_aep_gwh.tolist(),
    }
    present = {name: values for name, values in columns.items() if values is not None}
    return csv_text([present, *zip(*present.values(), strict=True)])


def _optional_in(folder: Path) -> list[str]:
    """The optional files of the run whose summary is in the folder."""
    try:
        return _optional_of(json.loads((folder / SUMMARY).read_bytes()))
    except (OSError, ValueError, KeyError, TypeError):
        return []


def _optional_of(summary: dict[str, Any]) -> list[str]:
    variables, details = summary["variables"], summary.get("details", {})
    wrote = {
        YAW: "yaw" in variables or "yaw_table" in details,
        CABLES: "cable_length_m" in summary,
        SWEEP: "sweep" in details,
        POWER: "yield_by_month_gwh" in summary,
    }
    return [name for name in wrote if wrote[name]]
