"""`wfopt flow`: the wind in one condition, as a picture or at listed points."""

from argparse import Namespace
from pathlib import Path
from typing import Any

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.cli import console
from wfopt_mdao.cli.aep import case_with_layout
from wfopt_mdao.flow.field import flow_at
from wfopt_mdao.io.output import spare_inputs, write_files
from wfopt_mdao.io.points import read_points
from wfopt_mdao.io.text import FileError, noting_files
from wfopt_mdao.io.yaw_table import YawTable
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.validation import InputError, number
from wfopt_mdao.plant.wind import TOP_SPEED

_PICTURES = (".png", ".svg", ".pdf")


def run(options: Namespace) -> console.Status:
    if options.out is None and options.points is None:
        raise InputError("give --out PICTURE, --points FILE or both")
    if options.out is not None and options.out.suffix.lower() not in _PICTURES:
        raise InputError(f"{options.out}: --out must end in one of {', '.join(_PICTURES)}")
    direction = number("--direction", options.direction, least=-360, most=360)
    speed = number("--speed", options.speed, least=0, most=TOP_SPEED)
    with noting_files() as opened:
        case = case_with_layout(options)
        height = case.fleet.hub_heights[: case.count].mean()
        height = height if options.height is None else number("--height", options.height, above=0)
        yaw = None if options.yaw is None else _yaw(options.yaw, case, direction, speed)
        notes = [note for note in case.notes if note not in case.wind.notes]  # the rose plays no part
        points = None if options.points is None else read_points(options.points, height, notes, case.site)
    spare_inputs(filter(None, [options.out]), opened, "give --out another name")
    console.tell_notes(notes)
    console.tell_if_compiling()

    if options.out is not None:
        _save(options.out, case, direction, speed, yaw=yaw, height=height, quantity=options.quantity)
    if points is not None:
        field = flow_at(case, points, direction, speed, yaw=yaw)
        if (beyond := np.isnan(field.speed)).any():
            x, y, _ = points[beyond][0]
            raise FileError(
                options.points, cause=f"the terrain or the wind grid does not reach ({x:.0f}, {y:.0f})"
            )
        print("x,y,z,speed,turbulence_intensity")
        for row in np.column_stack([points, field.speed, field.turbulence]).tolist():
            print(*row, sep=",")
    return console.Status.DONE


def _yaw(path: Path, case: Case, direction: float, speed: float) -> Array:
    """What a controller would look up, in the order of the case's turbines."""
    table, names = YawTable.read(path), case.fleet.names[: case.count]
    if missing := [name for name in names if name not in table.names]:
        raise FileError(path, cause=f"has no column for turbine {missing[0]!r}")
    if unknown := [name for name in table.names if name not in names]:
        raise FileError(path, cause=f"has a column {unknown[0]!r}, but the case has no such turbine")
    (intensity,) = case.wind.turbulence_near(np.array([direction]), np.array([speed]))
    return table.look_up(direction, speed, intensity)[[table.names.index(name) for name in names]]


def _save(path: Path, case: Case, direction: float, speed: float, **options: Any) -> None:
    # Imported here, since listed points need no Matplotlib.
    from wfopt_mdao.report.canvas import picture_bytes
    from wfopt_mdao.report.flow_map import flow_figure

    figure = flow_figure(case, direction, speed, **options)
    write_files({path: picture_bytes(figure, path.suffix[1:].lower())})
