"""What a turbine's section may say besides its curves: its sound power and its class."""

from contextlib import suppress

import numpy as np

from wfopt_mdao.io.sections import Section, fraction
from wfopt_mdao.io.tables.columns import WIND_SPEED, Column
from wfopt_mdao.io.tables.reader import TableFile, note_unused, read_table
from wfopt_mdao.io.text import FileError, located
from wfopt_mdao.plant.siting import WindClass
from wfopt_mdao.plant.sound import BANDS, SoundPower

CLASS_KEYS = ("class", "mean_speed", "turbulence")
DECIBELS = dict.fromkeys(("", "dba", "db"), 1.0)


class _OctaveColumn(Column):
    """Its header may be the frequency as any number, such as a spreadsheet's `63.0`."""

    def unit_in(self, header: str) -> str | None:
        with suppress(ValueError):
            header = f"{float(header.replace(',', '.')):g}"
        return super().unit_in(header)


def _octave(band: int) -> Column:
    sizes = [str(band), *[f"{band // 1000}k"] * (band >= 1000)]
    spellings = [f"{start}{size}{end}" for start in ("", "lw", "lwa") for size in sizes for end in ("hz", "")]
    return _OctaveColumn(str(band), " ".join(spellings), DECIBELS, 0, 140)


_OCTAVES = tuple(map(_octave, BANDS))
_TOTAL = Column(
    "total", "total lwa lw soundpower soundpowerlevel totalsoundpower dba level overall", DECIBELS, 0, 140
)
_UNWEIGHTED = 3.0  # dB by which 63 Hz may exceed 500 Hz; once A-weighted, it is 10 to 20 below


def read_sound_power(section: Section, notes: list[str]) -> SoundPower:
    """From a table by wind speed, or one total for all speeds."""
    if isinstance(given := section["sound_power"], int | float):
        with section.located("sound_power"):
            sound = SoundPower(np.array([10.0]), np.array([given]))
    else:
        forms = [(WIND_SPEED, *_OCTAVES), _OCTAVES, (WIND_SPEED, _TOTAL)]
        table = read_table(TableFile.of(section, "sound_power"), forms, notes)
        note_unused(table.path, table.unused, notes)
        values = table.numbers()
        speeds = values.pop(WIND_SPEED, np.array([10.0]))
        levels = np.column_stack(list(values.values()))
        if levels.shape[1] > 1 and np.all(levels[:, 0] > levels[:, 3] + _UNWEIGHTED):
            raise FileError(
                table.path, cause="63 Hz is louder than 500 Hz, as in unweighted levels; give them in dB(A)"
            )
        if len(levels) != speeds.size:
            raise FileError(table.path, cause="has several rows, so it needs a column wind_speed")
        with located(table.path):
            sound = SoundPower(np.sort(speeds), levels[np.argsort(speeds)])
    if sound.levels.shape[1] == 1:
        notes.append(
            "a sound_power without octave bands is attenuated as at 500 Hz, which may err by a few dB"
        )
    return sound


def read_class(section: Section) -> WindClass | None:
    """From the `CLASS_KEYS` of a section, if it has any."""
    if not (given := section.given(*CLASS_KEYS)):
        return None
    curve = given.get("turbulence", {})
    curve = {speed: fraction(value) for speed, value in curve.items()} if isinstance(curve, dict) else curve
    with section.located():
        return WindClass(given.get("class", "S"), given.get("mean_speed"), curve)
