"""WAsP's generalized wind climate (`.lib`), as the Global Wind Atlas gives it.

After a title come the counts of roughness classes, heights and sectors, then the roughness lengths and the
heights. Each class then has its sectors' percent, and for each height their A and their k.
"""

from pathlib import Path

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.io.sections import Section
from wfopt_mdao.io.tables.numerals import parse_simple
from wfopt_mdao.io.text import FileError, read_text
from wfopt_mdao.io.wind.data import WindData
from wfopt_mdao.plant.climate.rose import equal_directions
from wfopt_mdao.plant.validation import InputError, number

_WATER = 2e-4  # m, the roughness length that the class 0 stands for


def read_atlas(path: Path, section: Section, height: float, notes: list[str]) -> WindData:
    """The climate at `height` over the section's `roughness`, interpolated in the logarithm of each."""
    words = read_text(path, notes).partition("\n")[2].replace(",", ".").split()
    values = np.array([parse_simple(word, ".") for word in words])
    if values.size < 3 or np.isnan(values).any() or np.any(values[:3] % 1) or values[:3].min() < 1:
        raise FileError(path, cause="is no WAsP .lib file: a title, three counts, and then only numbers")
    classes, levels, sectors = map(int, values[:3])
    if values.size != (needed := 3 + classes + levels + classes * sectors * (1 + 2 * levels)):
        raise FileError(
            path, cause=f"has {values.size} numbers, where its counts need {needed}; is it cut short?"
        )
    lengths, heights, body = np.split(values[3:], [classes, classes + levels])
    if "roughness" not in section and classes > 1:
        cause = (
            f"{path.name} has climates for the roughness lengths "
            f"{', '.join(f'{each:g}' for each in lengths)} m"
        )
        raise section.error(
            f"{cause}; write the site's beside the file, such as roughness: 0.03, or 0 at sea"
        )
    with section.located():
        roughness = number("roughness", section.get("roughness", lengths[0]), least=0)
        climate = _between(
            "roughness", lengths.clip(_WATER), max(roughness, _WATER), body.reshape(classes, -1)
        )
        scale, shape = _between("height", heights, height, climate[sectors:].reshape(levels, 2, sectors))
    notes.append(
        f"{path.name} is a climate over flat, even ground, read at {height:g} m; hills and coasts change it"
    )
    return WindData(
        path, "sectors", (equal_directions(sectors), climate[:sectors], scale, shape), {"height": height}
    )


def _between(name: str, given: Array, at: float, values: Array) -> Array:
    if not (given[0] > 0 and np.all(np.diff(given) > 0) and given[0] <= at <= given[-1]):
        raise InputError(
            f"the file's {name} runs from {given[0]:g} to {given[-1]:g} m, so it has none at {at:g} m"
        )
    weights = [np.interp(np.log(at), np.log(given), one) for one in np.eye(given.size)]
    return np.tensordot(weights, values, 1)
