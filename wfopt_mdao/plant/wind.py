"""The wind climate, as a flat list of conditions with their probabilities."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wfopt_mdao.arrays import Array
from wfopt_mdao.plant.climate import rose, series, wind_tables
from wfopt_mdao.plant.climate.times import Times
from wfopt_mdao.plant.climate.turbulence import TurbulenceTable, intensities
from wfopt_mdao.plant.climate.wind_tables import TOP_SPEED
from wfopt_mdao.plant.resource_grid import ResourceGrid
from wfopt_mdao.plant.validation import InputError, assign, finite_vector, number, one_of, whole_number

FINE = 360  # directions of the 1° rose
SECTORS = 12  # of a fit, as is usual in resource assessment
TURBULENCE = 0.06


@dataclass(frozen=True, eq=False)
class WindResource:
    """A list of wind conditions. The methods `from_...` make one from sectors, bins, a series or a grid.

    Probabilities are fractions, and are used as given. If they sum to less than 1, the rest is calm or storm.
    """

    direction: Array  # deg, where the wind comes from, clockwise from north, in [0, 360)
    speed: Array  # m/s
    probability: Array
    turbulence_intensity: Array = TURBULENCE  # type: ignore[assignment]  # one number stands for all
    height: float | None = None  # m, where the speeds hold
    shear: float = 0.0  # the power law's exponent
    notes: tuple[str, ...] = ()
    is_series: bool = False
    air_density: float | None = None  # kg/m³; None: that at which each turbine's table holds
    grid: ResourceGrid | None = None  # how the wind differs from place to place
    times: Times | None = field(default=None, metadata={"digest": False})  # of a series
    # Makes the 1° rose from the data as given. `dataclasses.replace` clears it, so it cannot go stale.
    _refine: "Callable[[], WindResource] | None" = field(default=None, init=False, repr=False)
    # Likewise, makes a smooth wind again with `interpolation="linear"`.
    _linear: "Callable[[], WindResource] | None" = field(default=None, init=False, repr=False)

    def __post_init__(self) -> None:
        direction = finite_vector("direction", rose.compass(finite_vector("direction", self.direction)))
        if not (size := direction.size):
            raise InputError("the wind has no conditions")
        assign(
            self,
            direction=direction,
            speed=wind_tables.within("speed", self.speed, size, TOP_SPEED),
            probability=wind_tables.within("probability", self.probability, size),
            turbulence_intensity=intensities(self.turbulence_intensity, size),
            height=None if self.height is None else number("height", self.height, above=0),
            shear=number("shear", self.shear, least=-1, most=1),
            notes=tuple(self.notes),
        )
        if (
            self.times is not None and len(self.times) != size
        ):  # they are of conditions that have been replaced
            assign(self, times=None)
        if self.air_density is not None:
            assign(self, air_density=number("air_density", self.air_density, least=0.5, most=2))
        if self.shear and self.height is None:
            raise InputError("a shear needs the height at which the speeds hold")
        if self.has_local_climates and self.is_series:
            raise InputError("a series has its own frequencies, so its grid must hold speed-ups")
        if self.grid and self.grid.is_climate and self.grid.has_profile and self.shear:
            raise InputError("a grid of several heights holds the shear already; remove shear")

    def __len__(self) -> int:
        return self.direction.size

    @property
    def has_local_climates(self) -> bool:
        """Whether a grid gives each place probabilities of its own."""
        return self.grid is not None and self.grid.is_climate

    @classmethod
    def from_sectors(
        cls,
        direction: ArrayLike,
        frequency: ArrayLike,
        weibull_a: ArrayLike,
        weibull_k: ArrayLike,
        *,
        directions: int = FINE,
        speeds: ArrayLike = range(3, 26),
        interpolation: str = "smooth",
        turbulence_intensity: ArrayLike = TURBULENCE,
        height: float | None = None,
        shear: float = 0.0,
        air_density: float | None = None,
        calm: float = 0.0,
    ) -> "WindResource":
        """A Weibull distribution for each sector, on `directions` equal bins by `speeds`, direction-major.

        A sector reaches halfway to its neighbours. Frequencies are normalized to 1 less the share of `calm`.
        """
        count, centres = wind_tables.direction_count(directions), wind_tables.speed_centres(speeds)
        one_of("interpolation", interpolation, rose.INTERPOLATIONS)
        sectors = wind_tables.checked_sectors(
            direction, frequency, weibull_a, weibull_k, turbulence_intensity
        )
        sector, share, scale, shape, turbulence = sectors
        mass = wind_tables.weibull_grid(sector, share, scale, shape, count, centres, interpolation)
        mass *= 1 - number("calm", calm, least=0, most=1)
        notes = wind_tables.coarse_notes(count)
        if np.ptp(rose.gaps(sector)) > 1:
            notes.append("the wind's sectors are uneven; each is taken to reach halfway to its neighbours")
        conditions = wind_tables.flat(rose.equal_directions(count), centres, mass)
        intensity = rose.interpolate(sector, turbulence, count, interpolation).repeat(centres.size)
        wind = cls(*conditions, intensity, height, shear, tuple(notes), air_density=air_density)
        kept = {"speeds": centres, "turbulence_intensity": turbulence, "calm": calm}
        again = partial(cls.from_sectors, sector, share, scale, shape, **kept, **wind._air)
        if interpolation == "smooth":
            assign(wind, _linear=partial(again, directions=count, interpolation="linear"))
        return wind._refined_by(again, interpolation=_refining(interpolation))

    @classmethod
    def from_bins(
        cls,
        direction: ArrayLike,
        speed: ArrayLike,
        probability: ArrayLike,
        *,
        directions: int | None = None,
        speeds: ArrayLike | None = None,
        interpolation: str = "linear",
        turbulence_intensity: ArrayLike = TURBULENCE,
        height: float | None = None,
        shear: float = 0.0,
        air_density: float | None = None,
    ) -> "WindResource":
        """A row for each bin, kept in its order unless `directions` or `speeds` ask for other bins.

        A sum of at most 1.001 is used as it is, one near 100 is percent, and any other is normalized.
        """
        one_of("interpolation", interpolation, rose.INTERPOLATIONS)
        given = wind_tables.given_directions(direction)
        share, notes = wind_tables.fractions(wind_tables.within("probability", probability, given.size))
        table = cls(given, speed, share, turbulence_intensity, height, shear, air_density=air_density)  # type: ignore[arg-type]
        notes += wind_tables.repeat_notes(given, table.speed, share)
        centres = None if speeds is None else wind_tables.speed_centres(speeds)
        count = None if directions is None else wind_tables.direction_count(directions)
        wind = table._rebinned(count, centres, interpolation)
        wind = replace(wind, notes=(*notes, *wind_tables.coarse_notes(np.unique(wind.direction).size)))
        if directions is not None and directions < FINE:
            assign(
                wind,
                _refine=partial(
                    table._rebinned, FINE, centres, "smooth" if interpolation == "smooth" else "linear"
                ),
            )
        if directions is not None and interpolation == "smooth":
            assign(wind, _linear=partial(table._rebinned, count, centres, "linear"))
        return wind

    @classmethod
    def from_series(
        cls,
        direction: ArrayLike,
        speed: ArrayLike,
        *,
        directions: int | None = None,
        speeds: ArrayLike | None = None,
        turbulence_intensity: ArrayLike = TURBULENCE,
        height: float | None = None,
        shear: float = 0.0,
        air_density: float | None = None,
        times: Times | None = None,
    ) -> "WindResource":
        """Measurements of equal weight. Rows with a gap or an impossible value are dropped, and counted.

        `directions` and `speeds` move each row to the centre of its bin.
        """
        rows, notes, kept = series.usable_rows(direction, speed, turbulence_intensity)
        angle, value, turbulence = rows
        weight = np.full(angle.size, 1 / angle.size)
        wind = cls(angle, value, weight, turbulence, height, shear, is_series=True, air_density=air_density)
        if speeds is not None:
            centres = wind_tables.speed_centres(speeds)
            index = np.searchsorted(rose.speed_edges(centres), value, side="right") - 1
            inside = (index >= 0) & (index < centres.size)
            wind = replace(wind, speed=centres[index * inside], probability=wind.probability * inside)
        if directions is None:
            return replace(wind, notes=tuple(notes), times=times and times.without(~kept))
        bins = rose.equal_directions(wind_tables.direction_count(directions))
        wind = replace(wind, direction=bins[rose.nearest_sector(bins, wind.direction)], is_series=False)
        if speeds is not None:
            wind = wind._rebinned(None, centres, "nearest")
        return replace(wind, notes=(*notes, *wind_tables.coarse_notes(bins.size)))._refined_by(
            partial(
                cls.from_series, rows[0], rows[1], speeds=speeds, turbulence_intensity=rows[2], **wind._air
            )
        )

    @classmethod
    def from_weibull_fit(
        cls,
        direction: ArrayLike,
        speed: ArrayLike,
        *,
        sectors: int = SECTORS,
        turbulence_intensity: ArrayLike = TURBULENCE,
        **options: Any,
    ) -> "WindResource":
        """Measurements, fitted by maximum likelihood in equal sectors. `options` are those of `from_sectors`.

        Rows of 0 m/s have no likelihood, so they are kept apart, as calm.
        """
        rows, notes, _ = series.usable_rows(direction, speed, turbulence_intensity)
        table, more = series.fit_sectors(rows, whole_number("sectors", sectors, least=1))
        wind = cls.from_sectors(
            *table[:4], turbulence_intensity=table[4], calm=float(np.mean(rows[1] == 0)), **options
        )
        assign(wind, notes=(*notes, *more, *wind.notes))
        return wind

    @classmethod
    def from_grid(cls, grid: ResourceGrid, **options: Any) -> "WindResource":
        """The mean climate of a grid of climates, with that grid. The options are those of `from_sectors`."""
        if not grid.is_climate:
            raise InputError("a grid of speed-ups needs a wind to speed up")
        if rose.is_coarser(wind_tables.direction_count(options.get("directions", FINE)), grid.direction):
            raise InputError(f"directions must be no coarser than the grid's {grid.direction.size} sectors")
        height = options.get("height") or grid.reference_height
        if grid.heights is not None and not grid.has_profile and height != grid.heights[0]:
            raise InputError(f"height is {height:g} m, but the grid holds at {grid.heights[0]:g} m")
        options = {"interpolation": grid.interpolation, **options, "height": height}
        grid = replace(grid, interpolation=options["interpolation"], reference_height=height)
        return cls.from_sectors(grid.direction, *grid.mean_climate, **options).with_grid(grid)

    def fine(self) -> "WindResource":
        """The same climate on a 1° rose.

        A series, a single direction and a rose that is already that fine are returned as they are.
        """
        if self._refine is not None:
            return self._refine()
        return self if self._is_fine() else self._rebinned(FINE, None, "linear")

    def linear(self) -> "WindResource":
        """The wind as `interpolation="linear"` gives it, if it was refined smoothly."""
        return self._linear() if self._linear else self

    def with_turbulence(self, table: TurbulenceTable) -> "WindResource":
        """The same wind with the table's intensity in each condition, and in each of its 1° rose."""
        wind = replace(self, turbulence_intensity=table.at(self.direction, self.speed))
        if self._refine is not None or not self._is_fine():
            assign(wind, _refine=partial(_chained, self.fine, WindResource.with_turbulence, table))
        if self._linear:
            assign(wind, _linear=partial(_chained, self._linear, WindResource.with_turbulence, table))
        return wind

    def with_grid(self, grid: ResourceGrid) -> "WindResource":
        """The same wind, and the same 1° rose, differing from place to place as the grid says."""
        wind = replace(self, grid=grid)
        if self._refine is not None:
            assign(wind, _refine=partial(self._with_grid_by, self.fine, grid, _refining(grid.interpolation)))
        if self._linear:
            assign(wind, _linear=partial(self._with_grid_by, self._linear, grid, "linear"))
        return wind

    def even(self) -> "WindResource":
        """The same everywhere: without its grid, but with the mean of any turbulence in that."""
        if self.grid is None or (local := self.grid.turbulence_intensity) is None:
            return replace(self, grid=None)
        mean = np.nanmean(local, axis=(0, 1, 2))[rose.nearest_sector(self.grid.direction, self.direction)]
        return replace(self, grid=None, turbulence_intensity=mean)

    def binned(self, degrees: float, step: float, labels: ArrayLike = 0) -> "tuple[WindResource, np.ndarray]":
        """The conditions merged in bins of so many degrees and m/s, and each one's bin.

        Unlike `labels` stay apart.

        A bin has its centre's direction, and the mean speed and turbulence of its conditions.
        """
        sector = np.round(self.direction / degrees) % round(360 / degrees)
        keys = (sector * 1e4 + np.round(self.speed / step)) * (np.max(labels) + 1) + labels
        _, first, index = np.unique(keys, return_index=True, return_inverse=True)
        weights = self.probability + 1e-300
        speed, turbulence = (
            np.round(np.bincount(index, weights * each) / np.bincount(index, weights), 9)
            for each in (self.speed, self.turbulence_intensity)
        )
        merged = replace(
            self,
            direction=degrees * sector[first],
            speed=speed,
            probability=np.bincount(index, self.probability).astype(float),
            turbulence_intensity=turbulence,
            times=self.times and self.times.only(first),
        )
        return merged, index

    def turbulence_near(self, direction: Array, speed: Array) -> Array:
        """For each condition, the intensity at this wind's nearest direction, at its nearest speed there."""
        rows = wind_tables.nearest_rows(self.direction, self.speed, self.probability, direction, speed)
        return self.turbulence_intensity[rows]

    def _is_fine(self) -> bool:
        given = np.unique(self.direction)
        return self.is_series or given.size == 1 or rose.completed(given).size >= FINE

    @staticmethod
    def _with_grid_by(make: "Callable[[], WindResource]", grid: ResourceGrid, rule: str) -> "WindResource":
        return make().with_grid(grid if grid.interpolation == rule else replace(grid, interpolation=rule))

    def _refined_by(self, make: Callable[..., "WindResource"], **options: Any) -> "WindResource":
        """Keep, for `fine`, the call that makes this wind again from its data on the 1° rose."""
        if np.unique(self.direction).size < FINE:
            assign(self, _refine=partial(make, directions=FINE, **options))
        return self

    @property
    def _air(self) -> dict[str, Any]:
        """What holds in every condition, and so survives any change of bins."""
        return {"height": self.height, "shear": self.shear, "air_density": self.air_density}

    def _rebinned(self, count: int | None, centres: Array | None, interpolation: str) -> "WindResource":
        """The conditions gathered on a grid. Turbulence is averaged by probability."""
        if count is None and centres is None:
            return self
        given = self.direction, self.speed, self.probability, self.turbulence_intensity
        conditions, turbulence = wind_tables.regridded(*given, count, centres, interpolation)
        return WindResource(*conditions, turbulence, **self._air, grid=self.grid)


def _refining(interpolation: str) -> str:
    """The rule for the 1° rose of a wind that was made by this one. It must leave no steps to hide behind."""
    return "linear" if interpolation == "linear" else "smooth"


def _chained(make: Callable[[], WindResource], change: Callable[..., WindResource], by: Any) -> WindResource:
    return change(make(), by)
