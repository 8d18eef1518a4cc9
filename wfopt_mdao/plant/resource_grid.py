"""How the wind differs from place to place, as a flow model of the user's has found it."""

from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike
from shapely import MultiPolygon, Polygon

from wfopt_mdao.arrays import Array
from wfopt_mdao.plant.climate import rose
from wfopt_mdao.plant.lattice import footprint, rising_axis
from wfopt_mdao.plant.validation import InputError, assign, finite_vector, number, one_of

CLIMATE = ("frequency", "weibull_a", "weibull_k")
LOCAL = ("turbulence_intensity", "inflow", "turning")  # a grid of either kind may have these too
_SIGNED = ("inflow", "turning")
_LATER = {"digest": False}  # earlier releases dropped these, and their checkpoints must still resume
_GREATEST = {
    "speedup": 5.0,
    "frequency": np.inf,
    "weibull_a": 100.0,
    "weibull_k": 20.0,
    "turbulence_intensity": 1.0,
    "inflow": 89.0,
    "turning": 80.0,
}


@dataclass(frozen=True, eq=False)
class ResourceGrid:
    """Either a `speedup` of the case's wind, or a whole climate: `frequency`, `weibull_a` and `weibull_k`.

    Each is given in the shape (y, x, sectors), or (y, x, heights, sectors), and kept in the second, with
    all axes sorted. NaN marks a node without data. Each node's frequencies are normalized.
    """

    x: Array  # m
    y: Array
    direction: Array  # deg, of each sector's middle
    _: KW_ONLY
    heights: Array | None = None  # m above the ground
    speedup: Array | None = None
    frequency: Array | None = None
    weibull_a: Array | None = None  # m/s
    weibull_k: Array | None = None
    turbulence_intensity: Array | None = field(default=None, metadata=_LATER)  # in place of the wind's
    inflow: Array | None = field(default=None, metadata=_LATER)  # degrees above the horizontal
    turning: Array | None = field(default=None, metadata=_LATER)  # degrees clockwise from the sector's wind
    # Between sectors. By default `smooth` for climates, and `linear` for speed-ups.
    interpolation: str = field(default="", metadata={"digest_default": "linear"})
    reference_height: float | None = None  # m, at which `mean_climate` holds; by default amid the heights

    def __post_init__(self) -> None:
        assign(self, interpolation=self.interpolation or ("smooth" if self.is_climate else "linear"))
        one_of("interpolation", self.interpolation, rose.INTERPOLATIONS)
        if tuple(name for name in self.fields if name not in LOCAL) not in (("speedup",), CLIMATE):
            raise InputError("a resource grid holds either speedup, or frequency, weibull_a and weibull_k")
        direction = rose.compass(finite_vector("direction", self.direction))
        axes = {"y": rising_axis("y", self.y), "x": rising_axis("x", self.x)}
        axes["heights"] = rising_axis("height", np.ravel(1 if self.heights is None else self.heights), 1)
        axes["direction"] = rising_axis("direction", direction, 1)
        if direction.size >= 4 and direction.max() <= 2 * np.pi:
            raise InputError(f"the directions end at {direction.max():g}; give degrees, not radians")
        heights, orders = axes["heights"][0], [order for _, order in axes.values()]
        number("a grid's height", heights[0], above=0)
        if self.heights is None:
            del axes["heights"]
        elif heights.size == 1 or self.reference_height is None:
            assign(self, reference_height=float(heights.mean()))
        else:
            assign(self, reference_height=number("height", self.reference_height, above=0))
        assign(self, **{name: axis for name, (axis, _) in axes.items()})
        fields = {name: _sorted(name, values, orders) for name, values in self.fields.items()}
        missing = np.any([np.isnan(values).any(axis=(2, 3)) for values in fields.values()], axis=0)
        if missing.all():
            raise InputError("the grid has no node with data for every sector and height")
        for values in fields.values():
            values[missing] = np.nan
        if self.is_climate:
            self._complete(*(fields[name] for name in CLIMATE))
        for name, values in fields.items():
            self._refuse(
                ((values < 0) & (name not in _SIGNED)) | (np.abs(values) > _GREATEST[name]),
                values,
                f"{name} cannot be",
            )
            if name not in ("frequency", *LOCAL):
                self._refuse(values == 0, values, f"{name} cannot be")
            values.flags.writeable = False
        assign(self, **fields)

    @classmethod
    def from_rows(
        cls, x: ArrayLike, y: ArrayLike, direction: ArrayLike, height: ArrayLike | None = None, **fields: Any
    ) -> "ResourceGrid":
        """From lists with a row for each node, sector and height, in any order. Nodes may be left out."""
        size = np.size(x)
        given = {"y": y, "x": x, "height": 1.0 if height is None else height, "direction": direction}
        columns = [finite_vector(name, values, size) for name, values in given.items()]
        axes, indices = zip(*(np.unique(column, return_inverse=True) for column in columns), strict=True)
        shape = [axis.size for axis in axes]
        cells = np.ravel_multi_index(indices, shape)
        nodes, counts = np.unique(cells // (shape[2] * shape[3]), return_counts=True)
        # Scattered points have nearly as many values of x as there are points, and fill little of their grid.
        if 1.5 * max(shape[:2]) > nodes.size or 100 * nodes.size < shape[0] * shape[1]:
            raise InputError("the points do not lie on a grid with rows along x and y")
        for row in np.setdiff1d(np.arange(size), np.unique(cells, return_index=True)[1])[:1]:
            place = f"({columns[1][row]:.10g}, {columns[0][row]:.10g})"
            raise InputError(f"the node at {place} has two rows for one direction and height")
        for node in nodes[counts < shape[2] * shape[3]][:1]:
            place = f"({axes[1][node % shape[1]]:.10g}, {axes[0][node // shape[1]]:.10g})"
            raise InputError(f"the node at {place} lacks a direction or a height that others have")
        for name in fields.keys() & _GREATEST.keys():
            values, fields[name] = fields[name], np.full(shape, np.nan)
            fields[name][indices] = values
        return cls(axes[1], axes[0], axes[3], heights=None if height is None else axes[2], **fields)

    @property
    def fields(self) -> dict[str, Array]:
        return {name: values for name in _GREATEST if (values := getattr(self, name)) is not None}

    @property
    def local_fields(self) -> dict[str, Any]:
        return {name: values for name, values in self.fields.items() if name in LOCAL}

    @property
    def is_climate(self) -> bool:
        return self.speedup is None

    @property
    def has_profile(self) -> bool:
        """Whether it has several heights."""
        return self.heights is not None and self.heights.size > 1

    @cached_property
    def extent(self) -> Polygon | MultiPolygon:
        """The ground within half a cell of a node with data."""
        return footprint(self.x, self.y, ~np.isnan(next(iter(self.fields.values()))[:, :, 0, 0]))

    @cached_property
    def mean_climate(self) -> tuple[Array, Array, Array]:
        """Each sector's frequency, A and k, averaged over the nodes, at `reference_height`."""
        means = [np.nanmean(self.fields[name], axis=(0, 1)) for name in CLIMATE]  # (heights, sectors)
        levels = np.zeros(1) if self.heights is None else np.log(self.heights)
        at = np.log(self.reference_height or 1.0)
        weights = np.array([np.interp(at, levels, one) for one in np.eye(levels.size)])  # of each height
        frequency, scale, shape = weights @ means
        return frequency, scale, shape

    def _complete(self, frequency: Array, scale: Array, shape: Array) -> None:
        """Normalize the frequencies. A sector without wind has no fit, and takes its node's mean one."""
        self._refuse(frequency < 0, frequency, "frequency cannot be")
        total = frequency.sum(axis=3, keepdims=True)
        self._refuse(total == 0, total, "the frequencies cannot sum to")
        frequency /= total
        for values in (scale, shape):
            mean = (frequency * values).sum(axis=3, keepdims=True)
            np.copyto(values, mean, where=(values == 0) & (frequency == 0))

    def _refuse(self, wrong: np.ndarray, values: Array, cause: str) -> None:
        for at in np.argwhere(wrong)[:1]:
            raise InputError(f"{cause} {values[*at]:g}, as at ({self.x[at[1]]:.10g}, {self.y[at[0]]:.10g})")


def _sorted(name: str, values: ArrayLike, orders: list[np.ndarray]) -> Array:
    try:
        array = np.asarray(values, dtype=float)
    except (TypeError, ValueError):
        raise InputError(f"{name} must be an array of numbers") from None
    shape = tuple(order.size for order in orders)
    if array.shape != shape and (shape[2] > 1 or array.shape != (*shape[:2], shape[3])):
        raise InputError(f"{name} has shape {array.shape}, but (y, x, heights, sectors) is {shape}")
    return array.reshape(shape)[np.ix_(*orders)]
