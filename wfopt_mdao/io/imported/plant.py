"""What a case asks of another tool's description of a plant."""

from abc import ABC, abstractmethod
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from wfopt_mdao.arrays import Array
from wfopt_mdao.io.maps.coordinates import Frame
from wfopt_mdao.io.wind.data import WindData
from wfopt_mdao.plant.layout import Layout
from wfopt_mdao.plant.terrain import Terrain
from wfopt_mdao.plant.turbine import Turbine


class Plant(ABC):
    """A dict that it returns is a section of a case file. `crs` is that of coordinates that name none.

    `own` is what the case sets itself. The like in the file is left unread, so a fault in it does no harm.
    """

    path: Path
    name: str

    @abstractmethod
    def types(self) -> dict[str, Turbine]:
        """By name. The first is that of the layout's first turbine."""

    @abstractmethod
    def site(self, replaced: bool) -> dict[str, Any] | None:
        """If the case has `replaced` the area to include, only the rest."""

    @abstractmethod
    def layout(self, frame: Frame, crs: str | None, types: Mapping[str, Turbine]) -> Layout:
        """`types` has the keys of `types()`, with the turbines that the case makes of them."""

    @abstractmethod
    def wind(self, hub_height: float, overridden: Collection[str]) -> WindData: ...

    @abstractmethod
    def wake(self, own: Mapping[str, Any], turbulence: Array) -> dict[str, Any]: ...

    @abstractmethod
    def finish(self) -> None:
        """Note each key that nothing has read."""

    def own_types(self) -> list[str]:
        """The names of the layout's types, where fixed farms may have others."""
        return []

    def fixed(self, frame: Frame, crs: str | None, types: Mapping[str, Turbine]) -> dict[str, Layout]:
        return {}

    def terrain(self, frame: Frame, crs: str | None, no_data: float | None) -> Terrain | None:
        return None

    def constraints(self, diameter: float) -> dict[str, Any]:
        return {}

    def section(self, key: str) -> dict[str, Any]:
        """A section of a case file that a file of our own writing holds, such as `losses`."""
        return {}

    def cables(
        self, frame: Frame, crs: str | None, own: Mapping[str, Any], rated_power: float
    ) -> dict[str, Any]:
        return {}
