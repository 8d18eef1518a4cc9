"""The `wind` section of a case file, and its table."""

import math

import numpy as np

from wfopt_mdao.io import columns
from wfopt_mdao.io.sections import Section
from wfopt_mdao.io.tables import note_unused, read_table
from wfopt_mdao.io.text import located
from wfopt_mdao.plant.turbine import Turbine
from wfopt_mdao.plant.validation import number
from wfopt_mdao.plant.wind import WindResource

_OPTIONS = ("turbulence_intensity", "directions", "speeds", "interpolation", "height", "shear", "air_density")
_SECTORS = (columns.DIRECTION, columns.FREQUENCY, columns.WEIBULL_A, columns.WEIBULL_K)
_BINS = (columns.DIRECTION, columns.SPEED, columns.PROBABILITY)
_SERIES = (columns.TIME, columns.DIRECTION, columns.SPEED)


def read_wind(case: Section, turbine: Turbine, notes: list[str]) -> WindResource:
    section = case.child("wind", case["wind"], ("file", *_OPTIONS))
    options = section.given(*_OPTIONS)
    with section.located():  # on a stand-in table, so that a bad option is placed in the case file
        WindResource.from_sectors([0], 1, 10, 2, **options)
        number("turbulence_intensity", options.get("turbulence_intensity", 0))
    path = section.file("file")
    table = read_table(path, [_SECTORS, _BINS, _SERIES], notes, optional=(columns.TURBULENCE,))
    note_unused(path, table.unused, notes)
    values = table.numbers(gaps=table.form is _SERIES)
    if columns.TURBULENCE in values:
        if "turbulence_intensity" in options:
            notes.append(f"wind.turbulence_intensity takes the place of the column in {path.name}")
        options.setdefault("turbulence_intensity", values[columns.TURBULENCE])
    data = [values[column] for column in table.form if column in values]
    with located(path):
        if table.form is _SECTORS:
            options.setdefault(
                "speeds", np.arange(math.ceil(turbine.cut_in), math.floor(turbine.cut_out) + 1)
            )
            wind = WindResource.from_sectors(*data, **options)
        elif table.form is _BINS:
            wind = WindResource.from_bins(*data, **options)
        elif options.pop("interpolation", None):
            raise section.error("a series is not interpolated; remove this key", "interpolation")
        else:
            wind = WindResource.from_series(*data, **options)
    return wind
