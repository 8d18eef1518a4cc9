"""Results to files: at full precision, and whole or not at all."""

import csv
import json
import os
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from io import StringIO
from pathlib import Path
from tempfile import TemporaryFile

from wfopt_mdao.optimization.result import Result
from wfopt_mdao.plant.validation import InputError

LAYOUT, PICTURE, SUMMARY = "layout.csv", "layout.png", "summary.json"


@contextmanager
def output_folder(path: str | Path) -> Iterator[Path]:
    """Make a folder, and prove before a long run that it takes the results. If unused, it is removed."""
    folder = Path(path)
    made: list[Path] = []
    try:
        with _writing(folder):
            made = [each for each in (folder, *folder.parents) if not each.exists()]
            if folder.is_file():
                raise InputError(f"{folder}: is a file, where a folder for the results is needed")
            folder.mkdir(parents=True, exist_ok=True)
            TemporaryFile(dir=folder).close()
        for name in (LAYOUT, PICTURE, SUMMARY):
            if (folder / name).is_dir():
                raise InputError(f"{folder / name}: is a folder, where a result is to be written")
        if (folder / LAYOUT).exists() and not (folder / SUMMARY).exists():
            raise InputError(
                f"{folder / LAYOUT}: is not the result of an earlier run, and would be overwritten; "
                "choose another folder"
            )
        yield folder
    finally:
        for each in made:
            with suppress(OSError):  # it holds something
                each.rmdir()


def write_result(result: Result, folder: str | Path) -> None:
    """Write layout.csv and summary.json into a folder that exists."""
    table = StringIO()
    writer = csv.writer(table, lineterminator="\n")
    writer.writerow(["x", "y", "name", "aep_gwh"])
    columns = result.x.tolist(), result.y.tolist(), result.layout.names, result.turbine_aep_gwh.tolist()
    writer.writerows(zip(*columns, strict=True))
    summary = json.dumps(result.summary(), indent=2, allow_nan=False) + "\n"
    write_files({Path(folder, LAYOUT): table.getvalue().encode(), Path(folder, SUMMARY): summary.encode()})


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
