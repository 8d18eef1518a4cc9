"""The wind climate, as a flat list of conditions with their probabilities."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from wfopt_mdao.plant import rose
from wfopt_mdao.plant.resource_grid import ResourceGrid
from wfopt_mdao.plant.turbulence import TurbulenceTable, intensities
from wfopt_mdao.plant.validation import Array, InputError, assign, finite_vector, number, one_of, whole_number

FINE = 360  # directions of the 1° rose
COARSE = 36  # an optimizer can hide rows of turbines between fewer directions than this
TOP_SPEED = 100.0  # m/s; beyond it a value is a logger's mark for a gap, or in another unit
TURBULENCE = 0.06


@dataclass(frozen=True, eq=False)
class WindResource:
    """C wind conditions. Make one directly, or with `from_sectors`, `from_bins`, `from_series` or
    `from_grid`.

    Probabilities may sum to less than 1: the rest of the year is calm or storm.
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
    # Makes the 1° rose from the data as given. `dataclasses.replace` clears it, so it cannot go stale.
    _refine: "Callable[[], WindResource] | None" = field(default=None, init=False, repr=False)

    def __post_init__(self) -> None:
        direction = finite_vector("direction", rose.compass(finite_vector("direction", self.direction)))
        if not (size := direction.size):
            raise InputError("the wind has no conditions")
        assign(
            self,
            direction=direction,
            speed=_within("speed", self.speed, size, TOP_SPEED),
            probability=_within("probability", self.probability, size),
            turbulence_intensity=intensities(self.turbulence_intensity, size),
            height=None if self.height is None else number("height", self.height, above=0),
            shear=number("shear", self.shear, least=-1, most=1),
            notes=tuple(self.notes),
        )
        if self.air_density is not None:
            assign(self, air_density=number("air_density", self.air_density, least=0.5, most=2))
        if self.shear and self.height is None:
            raise InputError("a shear needs the height at which the speeds hold")
        if self.grid and self.grid.is_climate and self.is_series:
            raise InputError("a series has its own frequencies, so its grid must hold speed-ups")
        if self.grid and self.grid.is_climate and self.grid.has_profile and self.shear:
            raise InputError("a grid of several heights holds the shear already; remove shear")

    def __len__(self) -> int:
        return self.direction.size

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
        interpolation: str = "linear",
        turbulence_intensity: ArrayLike = TURBULENCE,
        height: float | None = None,
        shear: float = 0.0,
        air_density: float | None = None,
    ) -> "WindResource":
        """A Weibull distribution for each sector, on `directions` equal bins by `speeds`, direction-major.

        A sector reaches halfway to its neighbours. Frequencies are normalized.
        """
        count, centres = _count(directions), _centres(speeds)
        one_of("interpolation", interpolation, rose.INTERPOLATIONS)
        given = _directions(direction)
        table = np.column_stack(
            [
                rose.compass(given),
                _within("frequency", frequency, given.size),
                _within("weibull_a", weibull_a, given.size, TOP_SPEED),
                _within("weibull_k", weibull_k, given.size),
                intensities(turbulence_intensity, given.size),
            ]
        )
        sector, share, scale, shape, turbulence = _sectors(table, given).T
        share = share / _total("frequency", share)
        if rose.is_coarser(count, sector):
            mass = share[:, None] * rose.weibull_bins(scale, shape, centres)
            mass = rose.redistribute(sector, mass, count, interpolation)
        else:
            at = partial(rose.interpolate, sector, count=count, interpolation=interpolation)
            mass = rose.redistribute(sector, share[:, None], count, interpolation)
            mass = mass * rose.weibull_bins(at(scale), at(shape), centres)
        notes = _coarse(count)
        if np.ptp(rose.gaps(sector)) > 1:
            notes.append("the wind's sectors are uneven; each is taken to reach halfway to its neighbours")
        wind = cls(
            *_flat(rose.equal_directions(count), centres, mass),
            rose.interpolate(sector, turbulence, count, interpolation).repeat(centres.size),
            height,
            shear,
            tuple(notes),
            air_density=air_density,
        )
        return wind._refined_by(
            cls.from_sectors, sector, share, scale, shape, speeds=centres, turbulence_intensity=turbulence
        )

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
        given = _directions(direction)
        share, notes = _fractions(_within("probability", probability, given.size))
        table = cls(given, speed, share, turbulence_intensity, height, shear, air_density=air_density)  # type: ignore[arg-type]
        north, again = (np.column_stack([table.speed, share])[given == angle] for angle in (0, 360))
        if again[:, 1].any() and np.array_equal(np.unique(north, axis=0), np.unique(again, axis=0)):
            raise InputError("the rows of direction 360 repeat those of 0; keep one of the two")
        if repeats := len(table) - len(np.unique([table.direction, table.speed], axis=1).T):
            notes.append(f"{repeats} wind rows repeat another's direction and speed; their probabilities add")
        centres = None if speeds is None else _centres(speeds)
        wind = table._rebinned(None if directions is None else _count(directions), centres, interpolation)
        wind = replace(wind, notes=(*notes, *_coarse(np.unique(wind.direction).size)))
        if directions is not None and directions < FINE:
            assign(wind, _refine=partial(table._rebinned, FINE, centres, "linear"))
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
    ) -> "WindResource":
        """Measurements of equal weight. Rows with a gap or an impossible value are dropped, and counted.

        `directions` and `speeds` move each row to the centre of its bin.
        """
        try:
            rows = np.array(np.broadcast_arrays(direction, speed, turbulence_intensity), dtype=float)
            rows = rows.reshape(3, np.size(direction))
        except (TypeError, ValueError):
            raise InputError("a series needs one direction and one speed, as numbers, in each row") from None
        kept = (np.abs(rows[0]) <= 360) & (rows[1] >= 0) & (rows[1] < TOP_SPEED) & ~np.isnan(rows[2])
        if (possible := (rows[2] >= 0) & (rows[2] <= 1)).sum() > kept.sum() / 2:  # else it is in another unit
            kept &= possible
        if not kept.any():
            raise InputError("the series has no row with both a direction and a speed")
        notes = []
        if dropped := kept.size - kept.sum():
            notes.append(f"dropped {dropped} of {kept.size} wind rows for a missing or impossible value")
        angle, value, turbulence = rows[:, kept]
        weight = np.full(angle.size, 1 / angle.size)
        wind = cls(angle, value, weight, turbulence, height, shear, is_series=True, air_density=air_density)
        if directions is None and speeds is None:
            return replace(wind, notes=tuple(notes))
        if speeds is not None:
            centres = _centres(speeds)
            index = np.searchsorted(rose.speed_edges(centres), value, side="right") - 1
            inside = (index >= 0) & (index < centres.size)
            wind = replace(wind, speed=centres[index * inside], probability=wind.probability * inside)
        if directions is None:
            return replace(wind, notes=tuple(notes))
        bins = rose.equal_directions(_count(directions))
        wind = replace(wind, direction=bins[rose.nearest_sector(bins, wind.direction)], is_series=False)
        if speeds is not None:
            wind = wind._rebinned(None, centres, "nearest")
        return replace(wind, notes=(*notes, *_coarse(bins.size)))._refined_by(
            cls.from_series, rows[0], rows[1], speeds=speeds, turbulence_intensity=rows[2]
        )

    @classmethod
    def from_grid(cls, grid: ResourceGrid, **options: Any) -> "WindResource":
        """The mean climate of a grid of climates, with that grid. The options are those of `from_sectors`."""
        if not grid.is_climate:
            raise InputError("a grid of speed-ups needs a wind to speed up")
        if rose.is_coarser(_count(options.get("directions", FINE)), grid.direction):
            raise InputError(f"directions must be no coarser than the grid's {grid.direction.size} sectors")
        height = options.get("height") or grid.reference_height
        if grid.heights is not None and not grid.has_profile and height != grid.heights[0]:
            raise InputError(f"height is {height:g} m, but the grid holds at {grid.heights[0]:g} m")
        options = {"interpolation": grid.interpolation, **options, "height": height}
        grid = replace(grid, interpolation=options["interpolation"], reference_height=height)
        return cls.from_sectors(grid.direction, *grid.mean_climate, **options).with_grid(grid)

    def fine(self) -> "WindResource":
        """The same climate on a 1° rose, interpolated linearly.

        A series, a single direction and a rose that is already that fine are returned as they are.
        """
        if self._refine is not None:
            return self._refine()
        return self if self._is_fine() else self._rebinned(FINE, None, "linear")

    def with_turbulence(self, table: TurbulenceTable) -> "WindResource":
        """The same wind with the table's intensity in each condition, and in each of its 1° rose."""
        wind = replace(self, turbulence_intensity=table.at(self.direction, self.speed))
        if self._refine is not None or not self._is_fine():
            assign(wind, _refine=partial(self._fine_with_turbulence, table))
        return wind

    def with_grid(self, grid: ResourceGrid) -> "WindResource":
        """The same wind, and the same 1° rose, differing from place to place as the grid says."""
        wind = replace(self, grid=grid)
        if self._refine is not None:
            assign(wind, _refine=partial(self._fine_with_grid, grid))
        return wind

    def turbulence_near(self, direction: Array, speed: Array) -> Array:
        """For each condition, the intensity at this wind's nearest direction, at its nearest speed there."""
        given = np.unique(self.direction[self.probability > 0] if self.probability.any() else self.direction)
        nearest = given[rose.nearest_sector(given, direction)]
        found = np.empty(speed.size)
        for angle in np.unique(nearest):
            rows, here = np.flatnonzero(self.direction == angle), nearest == angle
            found[here] = self.turbulence_intensity[
                rows[np.abs(self.speed[rows] - speed[here, None]).argmin(1)]
            ]
        return found

    def _is_fine(self) -> bool:
        given = np.unique(self.direction)
        return self.is_series or given.size == 1 or rose.completed(given).size >= FINE

    def _fine_with_turbulence(self, table: TurbulenceTable) -> "WindResource":
        return self.fine().with_turbulence(table)

    def _fine_with_grid(self, grid: ResourceGrid) -> "WindResource":
        linear = grid if grid.interpolation == "linear" else replace(grid, interpolation="linear")
        return self.fine().with_grid(linear)

    def _refined_by(
        self, make: Callable[..., "WindResource"], *data: Array, **options: Any
    ) -> "WindResource":
        if np.unique(self.direction).size < FINE:
            assign(self, _refine=partial(make, *data, directions=FINE, **options, **self._air))
        return self

    @property
    def _air(self) -> dict[str, Any]:
        """What holds in every condition, and so survives any change of bins."""
        return {"height": self.height, "shear": self.shear, "air_density": self.air_density}

    def _rebinned(self, count: int | None, centres: Array | None, interpolation: str) -> "WindResource":
        """The conditions gathered on a grid. Turbulence is averaged by probability."""
        if count is None and centres is None:
            return self
        directions = np.unique(self.direction)
        if count is not None:
            if directions.size == 1:
                raise InputError("a wind from one direction cannot be spread over more; remove `directions`")
            directions = rose.completed(directions)
        speeds, column = np.unique(self.speed, return_inverse=True)
        row = np.searchsorted(directions, self.direction)
        base = self.turbulence_intensity.min()  # carried apart, so that a constant stays exact
        grids = []
        for weights in (self.probability, self.probability * (self.turbulence_intensity - base)):
            grid = np.zeros((directions.size, speeds.size))
            np.add.at(grid, (row, column), weights)
            if centres is not None:
                grid = grid @ rose.speed_shares(speeds, centres)
            grids.append(grid if count is None else rose.redistribute(directions, grid, count, interpolation))
        mass, excess = grids
        turbulence = np.minimum(base + excess / np.where(mass > 0, mass, 1), self.turbulence_intensity.max())
        directions = directions if count is None else rose.equal_directions(count)
        conditions = _flat(directions, speeds if centres is None else centres, mass)
        return WindResource(*conditions, turbulence.ravel(), **self._air, grid=self.grid)


def _flat(directions: Array, speeds: Array, mass: Array) -> tuple[Array, Array, Array]:
    return directions.repeat(speeds.size), np.tile(speeds, directions.size), mass.ravel()


def _within(name: str, values: ArrayLike, size: int | None, most: float = np.inf) -> Array:
    vector = finite_vector(name, values, size)
    for value in vector[(vector < 0) | (vector > most)][:1]:
        number(name, value, least=0, most=most)
    return vector


def _directions(values: ArrayLike) -> Array:
    vector = finite_vector("direction", values)
    if not vector.size:
        raise InputError("the wind has no conditions")
    for value in vector[np.abs(vector) > 360][:1]:
        raise InputError(f"direction must be within 360 degrees of north, not {value:g}")
    return vector


def _count(directions: object) -> int:
    count = whole_number("directions", directions, least=1)
    number("directions", count, most=3600)
    return count


def _centres(speeds: ArrayLike) -> Array:
    centres = np.sort(_within("speeds", speeds, None, TOP_SPEED))
    if not centres.size or not np.diff(centres).all():
        raise InputError("speeds must list one or more bin centres, each once")
    return centres


def _total(name: str, shares: Array) -> float:
    if not shares.any():
        raise InputError(f"{name} is zero in every row")
    return float(shares.sum())


def _sectors(table: Array, given: Array) -> Array:
    """Rows of (direction, frequency, A, k, turbulence), sorted, with each sector once."""
    if (given == 0).any():  # a row of 360 that only closes the circle
        table = table[~((given == 360) & (table == table[given == 0][0]).all(axis=1))]
    table = table[np.argsort(table[:, 0])]
    direction, frequency = table[:, :2].T
    for angle in direction[rose.gaps(direction) < rose.TIE][:1]:
        raise InputError(f"direction {angle:g} has two rows" + (" (360 is 0)" if angle == 0 else ""))
    if direction.size >= 4 and direction[-1] <= 2 * np.pi:
        raise InputError(f"the directions end at {direction[-1]:g}; give degrees, not radians")
    unfitted = (table[:, 2:4] == 0).any(axis=1)
    for angle in direction[unfitted & (frequency > 0)][:1]:
        raise InputError(f"weibull_a and weibull_k must be above 0, but are not at direction {angle:g}")
    _total("frequency", frequency)
    for column in table.T[2:4]:  # a sector without wind has no fit, and must not drag its neighbours' down
        column[unfitted] = np.interp(direction[unfitted], direction[~unfitted], column[~unfitted], period=360)
    return table


def _fractions(shares: Array) -> tuple[Array, list[str]]:
    total = _total("probability", shares)
    summed = f"the wind's probabilities sum to {total:.6g}"
    if total <= 1.001:
        return shares, [f"{summed}; the rest of the year yields nothing"] if total < 0.9 else []
    if 90 <= total <= 100.1:
        return shares / 100, [f"{summed}; they are read as percent"]
    return shares / total, [f"{summed}; they are normalized to 1"]


def _coarse(count: int) -> list[str]:
    if not 1 < count < COARSE:
        return []
    return [
        f"the wind rose is coarse ({count} directions): an optimizer can hide turbines between them, "
        "which overstates its gain; set wind.directions to 360 to refine it"
    ]
