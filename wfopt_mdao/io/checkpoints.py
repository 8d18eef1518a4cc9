"""A run's checkpoint as JSON, and the folder in which a run keeps its best layout."""

import hashlib
import json
from dataclasses import asdict, fields
from pathlib import Path
from typing import Any

import numpy as np

from wfopt_mdao.io import results
from wfopt_mdao.io.format_version import check_format_version
from wfopt_mdao.io.output import write_files, writing
from wfopt_mdao.io.text import FileError, located
from wfopt_mdao.optimization.result import Result, StageRecord
from wfopt_mdao.optimization.runtime.checkpoint import Checkpoint, SaveCallback, SavedDesign
from wfopt_mdao.plant.case import Case

FORMAT_VERSION = 1


def saver(folder: str | Path, case: Case) -> SaveCallback:
    """For `optimize(save=...)`: writes checkpoint.json and the result's files, over any that are there."""
    place = Path(folder)

    def save(checkpoint: Checkpoint, result: Result | None) -> None:
        with writing(place):
            place.mkdir(parents=True, exist_ok=True)
        # First, so that a kill never leaves a layout that the checkpoint lags behind.
        write_checkpoint(checkpoint, place)
        if result is not None:
            results.write_result(result, place, case)

    return save


def write_checkpoint(checkpoint: Checkpoint, folder: str | Path) -> None:
    run = vars(checkpoint) | {"best": vars(checkpoint.best), "stages": list(map(asdict, checkpoint.stages))}
    text = _text(run)
    whole = f'{{"format_version":{FORMAT_VERSION},"sha256":"{_digest(text)}","run":{text}}}\n'
    write_files({Path(folder) / results.CHECKPOINT: whole.encode()})


def read_checkpoint(folder: str | Path) -> Checkpoint | None:
    """For `optimize(resume=...)`. None where the folder has no checkpoint."""
    path = Path(folder) / results.CHECKPOINT
    try:
        whole = json.loads(path.read_bytes())
        with located(path):
            check_format_version(whole["format_version"], FORMAT_VERSION)
        if whole["sha256"] == _digest(_text(whole["run"])):
            return _checkpoint(whole["run"])
    except (FileNotFoundError, NotADirectoryError):
        return None
    except OSError as error:
        raise FileError(path, cause=f"cannot be read: {error.strerror or error}") from None
    except FileError:
        raise
    except (ValueError, KeyError, TypeError, RecursionError):
        pass  # not JSON, or not of this shape
    raise FileError(path, cause="is damaged or has been edited, so the run cannot be resumed")


def _checkpoint(run: dict[str, Any]) -> Checkpoint:
    best = {k: np.array(v, dtype=float) if isinstance(v, list) else v for k, v in run["best"].items()}
    stages = [stage | {"variables": tuple(stage["variables"])} for stage in run["stages"]]
    parts = {
        "best": _made(SavedDesign, best),
        "stages": tuple(_made(StageRecord, stage) for stage in stages),
        "notes": tuple(run["notes"]),
    }
    return _made(Checkpoint, run | parts)


def _made(kind: type, values: dict[str, Any]) -> Any:
    """Keys that a later release has added to the same format are passed over."""
    return kind(**{field.name: values[field.name] for field in fields(kind) if field.name in values})


def _text(run: dict[str, Any]) -> str:
    return json.dumps(run, separators=(",", ":"), default=lambda array: array.tolist())


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()
