"""The `wind` section of a case file, and its tables."""

import math
from collections.abc import Collection
from typing import Any

import numpy as np

from wfopt_mdao.io import columns
from wfopt_mdao.io.sections import Section
from wfopt_mdao.io.tables import note_unused, read_table
from wfopt_mdao.io.text import located
from wfopt_mdao.plant.turbine import Turbine
from wfopt_mdao.plant.turbulence import TurbulenceTable
from wfopt_mdao.plant.validation import number
from wfopt_mdao.plant.wind import WindResource

_INTENSITY = "turbulence_intensity"
_OPTIONS = (_INTENSITY, "directions", "speeds", "interpolation", "height", "shear", "air_density")
_SECTORS = (columns.DIRECTION, columns.FREQUENCY, columns.WEIBULL_A, columns.WEIBULL_K)
_BINS = (columns.DIRECTION, columns.SPEED, columns.PROBABILITY)
_SERIES = (columns.TIME, columns.DIRECTION, columns.SPEED)


def read_wind(case: Section, types: Collection[Turbine], notes: list[str]) -> WindResource:
    """The wind. By default, a rose of sectors gets the speeds at which any of `types` runs."""
    section = case.child("wind", case["wind"], ("file", *_OPTIONS))
    options = section.given(*_OPTIONS)
    if tabulated := _is_table(options.get(_INTENSITY, 0)):
        del options[_INTENSITY]
    with section.located():  # on a stand-in table, so that a bad option is placed in the case file
        number(_INTENSITY, options.get(_INTENSITY, 0))
        WindResource.from_sectors([0], 1, 10, 2, **options)
    turbulence = _turbulence(section, notes) if tabulated else None
    path = section.file("file")
    table = read_table(path, [_SECTORS, _BINS, _SERIES], notes, optional=(columns.TURBULENCE,))
    note_unused(path, table.unused, notes)
    values = table.numbers(gaps=table.form is _SERIES)
    if columns.TURBULENCE in values and _INTENSITY in section:
        notes.append(f"wind.turbulence_intensity takes the place of the column in {path.name}")
    elif columns.TURBULENCE in values:
        options[_INTENSITY] = values[columns.TURBULENCE]
    data = [values[column] for column in table.form if column in values]
    with located(path):
        if table.form is _SECTORS:
            first, last = min(each.cut_in for each in types), max(each.cut_out for each in types)
            options.setdefault("speeds", np.arange(math.ceil(first), math.floor(last) + 1))
            wind = WindResource.from_sectors(*data, **options)
        elif table.form is _BINS:
            wind = WindResource.from_bins(*data, **options)
        elif options.pop("interpolation", None):
            raise section.error("a series is not interpolated; remove this key", "interpolation")
        else:
            wind = WindResource.from_series(*data, **options)
    return wind.with_turbulence(turbulence) if turbulence else wind


def _is_table(value: object) -> bool:
    """Text that ends in no letter, such as `6%`, is a mistyped number, not the name of a file."""
    return isinstance(value, list | dict) or (isinstance(value, str) and value[-1:].isalpha())


def _turbulence(wind: Section, notes: list[str]) -> TurbulenceTable:
    """From a list with a value for each of `speeds`, from {speed: value}, or from a file."""
    given = wind[_INTENSITY]
    with wind.located(_INTENSITY):
        if isinstance(given, list):
            if len(given) != len(wind.values.get("speeds") or ()):
                cause = "a list needs one value for each of wind.speeds; or give {speed: intensity, ...}"
                raise wind.error(cause, _INTENSITY)
            given = dict(zip(wind["speeds"], given, strict=True))
        if isinstance(given, dict):
            speeds = [number("a speed", speed, least=0) for speed in given]
            return TurbulenceTable(
                np.array([number(_INTENSITY, v) for v in given.values()]), np.array(speeds)
            )
    path, axes = wind.file(_INTENSITY), (columns.SPEED, columns.DIRECTION)
    table = read_table(path, [(axis, columns.TURBULENCE) for axis in axes], notes, optional=axes)
    note_unused(path, table.unused, notes)
    values = table.numbers()
    with located(path):
        by: dict[str, Any] = {axis.name: values[axis] for axis in axes if axis in values}
        return TurbulenceTable(values[columns.TURBULENCE], **by, **wind.given("interpolation"))
