"""Results to files: at full precision, and whole or not at all."""

import csv
import json
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from io import StringIO
from pathlib import Path
from tempfile import TemporaryFile

from wfopt_mdao.io.yaw_table import format_yaw_table
from wfopt_mdao.optimization.result import Result
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.validation import InputError

LAYOUT, PICTURE, SUMMARY, YAW = "layout.csv", "layout.png", "summary.json", "yaw.csv"


@contextmanager
def output_folder(path: str | Path, yaw: bool = False) -> Iterator[Path]:
    """Make a folder, and prove before a long run that it takes the results. If unused, it is removed.

    `yaw` says that a yaw table is among them.
    """
    folder = Path(path)
    made: list[Path] = []
    try:
        with _writing(folder):
            made = [each for each in (folder, *folder.parents) if not each.exists()]
            if folder.is_file():
                raise InputError(f"{folder}: is a file, where a folder for the results is needed")
            folder.mkdir(parents=True, exist_ok=True)
            TemporaryFile(dir=folder).close()
        for name in (LAYOUT, PICTURE, SUMMARY, *[YAW] * yaw):
            if (folder / name).is_dir():
                raise InputError(f"{folder / name}: is a folder, where a result is to be written")
        foreign = {LAYOUT: not (folder / SUMMARY).exists(), YAW: yaw and not _wrote_yaw(folder)}
        for name in (name for name in foreign if foreign[name] and (folder / name).exists()):
            raise InputError(
                f"{folder / name}: is not the result of an earlier run, and would be overwritten; "
                "choose another folder"
            )
        yield folder
    finally:
        for each in made:
            with suppress(OSError):  # it holds something
                each.rmdir()


def write_result(result: Result, folder: str | Path, case: Case | None = None) -> None:
    """Write layout.csv, summary.json and any yaw.csv, which needs the `case`, into a folder that exists."""
    folder = Path(folder)
    texts = {LAYOUT: _layout_table(result)}
    if result.yaw is not None:
        if case is None:
            raise InputError("a result with a yaw schedule needs its case to be written")
        texts[YAW] = format_yaw_table(case, result.yaw)
    texts[SUMMARY] = json.dumps(result.summary(), indent=2, allow_nan=False) + "\n"
    stale = result.yaw is None and _wrote_yaw(folder)
    write_files({folder / name: text.encode() for name, text in texts.items()})
    if stale:  # it was made for the layout that has just been replaced
        with _writing(folder / YAW):
            (folder / YAW).unlink(missing_ok=True)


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
    table = StringIO()
    csv.writer(table, lineterminator="\n").writerows([present, *zip(*present.values(), strict=True)])
    return table.getvalue()


def _wrote_yaw(folder: Path) -> bool:
    """Whether the folder's summary is that of a run which wrote a yaw table."""
    try:
        return "yaw" in json.loads((folder / SUMMARY).read_bytes())["variables"]
    except (OSError, ValueError, KeyError, TypeError):
        return False


def write_files(contents: Mapping[Path, bytes]) -> None:
    """Write drafts of all the files, then rename them: a full disk or a kill leaves none half written."""
    drafts = {path: path.with_name(f".{path.name}.{os.getpid()}.tmp") for path in contents}
    try:
        for path, draft in drafts.items():
            with _writing(path), draft.open("wb") as file:
                file.write(contents[path])
                file.flush()
                os.fsync(file.fileno())
        for path, draft in drafts.items():
            with _writing(path):
                draft.replace(path)
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink()


@contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(f"{path}: cannot write there: {error.strerror or error}") from None
