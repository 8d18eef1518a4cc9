"""A wind as a file gives it, before the options of a case's `wind` section apply."""

from contextlib import AbstractContextManager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from wfopt_mdao.arrays import Array
from wfopt_mdao.io.sections import Section
from wfopt_mdao.io.text import located
from wfopt_mdao.plant.climate.times import Times
from wfopt_mdao.plant.climate.turbulence import TurbulenceTable
from wfopt_mdao.plant.resource_grid import ResourceGrid


@dataclass
class WindData:
    source: Section | Path  # where its faults are placed
    kind: str  # sectors, bins, series, or a grid of climates
    columns: tuple[Array, ...] = ()  # for that kind's constructor of `WindResource`, direction first
    options: dict[str, Any] = field(default_factory=dict)  # for the same
    turbulence: TurbulenceTable | None = None
    grid: ResourceGrid | None = None
    listed_speeds: Array | None = None  # beside a Weibull distribution
    measured_at: float | None = None  # m; the height in a header, which no key overrides
    times: Times | None = None  # of a series

    @property
    def path(self) -> Path:
        return self.source.path if isinstance(self.source, Section) else self.source

    def located(self) -> AbstractContextManager[None]:
        return self.source.located() if isinstance(self.source, Section) else located(self.source)
