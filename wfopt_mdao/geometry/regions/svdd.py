"""A legal area learned from samples: support vector domain description (Reddy 2021, section 2)."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import shapely
from numpy.typing import ArrayLike

from wfopt_mdao.arrays import Array
from wfopt_mdao.geometry.boundary import coordinates
from wfopt_mdao.geometry.regions.field_boundary import FieldBoundary
from wfopt_mdao.geometry.regions.svdd_fit import kernel, learn
from wfopt_mdao.plant.validation import InputError, assign, finite_vector, number

_BATCH = 4096  # points at a time, to bound the kernel's memory


@dataclass(frozen=True, eq=False)
class Svdd:
    """The field `1 - Σ w exp(-|z - s|² / width²)`: eq. 10, scaled to be 1 far from all samples.

    It is negative where legal, and has no unit. `boundary` gives the same border as a distance in m.
    """

    support: Array  # (S, 2), m
    weights: Array  # (S,); negative for an infeasible sample
    width: float  # m
    name: str = "the learned boundary"

    def __post_init__(self) -> None:
        support = _samples("support", self.support)
        if not len(support):
            raise InputError("a learned boundary needs one or more support vectors")
        assign(
            self,
            support=support,
            weights=finite_vector("weights", self.weights, len(support)),
            width=number("width", self.width, above=0),
        )

    @classmethod
    def fit(
        cls,
        feasible: ArrayLike,
        infeasible: ArrayLike | None = None,
        *,
        width: float | None = None,
        tight: bool = False,
    ) -> "Svdd":
        """Learn from points (P, 2) in m. The kernel's `width` in m is chosen by validation unless given.

        The true border lies somewhat beyond the outermost feasible samples, and so does the learned one.
        With `tight` it passes through them, as in the paper.
        """
        good = np.unique(_samples("feasible", feasible), axis=0)
        bad = np.unique(_samples("infeasible", [] if infeasible is None else infeasible), axis=0)
        if len(good) < 3 or shapely.multipoints(good).convex_hull.area == 0:
            raise InputError("a learned boundary needs three or more feasible samples, not all on one line")
        points, counts = np.unique(np.vstack([good, bad]), axis=0, return_counts=True)
        for x, y in points[counts > 1]:
            raise InputError(f"the sample at ({x:.10g}, {y:.10g}) is both feasible and infeasible")
        return cls(*learn(good, bad, None if width is None else number("width", width, above=0), tight))

    @property
    def resolution(self) -> float:
        """In m. Large weights of both signs draw features that are much finer than the kernel."""
        return self.width / 8

    @property
    def extent(self) -> shapely.Polygon:
        """A box round all the legal area."""
        # Farther than this from every support vector, all positive weights together sum to less than 1.
        reach = self.width * np.sqrt(np.log(max(self.weights.clip(0).sum(), 2.0)))
        return shapely.box(*(self.support.min(axis=0) - reach), *(self.support.max(axis=0) + reach))

    @cached_property
    def boundary(self) -> FieldBoundary:
        return FieldBoundary(self, self.extent)

    def evaluate(self, x: ArrayLike, y: ArrayLike) -> tuple[Array, Array, Array]:
        """The field, and its derivatives by x and by y in 1/m, each shaped like x."""
        x, y = coordinates(x, y)
        origin = self.support[0]  # so that UTM coordinates cost no digits
        points, support = np.column_stack([x.ravel(), y.ravel()]) - origin, self.support - origin
        # One product gives Σ w K and Σ w K s, and the gradient follows from both.
        moments = self.weights[:, None] * np.column_stack([np.ones(len(support)), support])
        batches = np.array_split(points, 1 + len(points) // _BATCH)
        sums = np.vstack([kernel(batch, support, self.width) @ moments for batch in batches])
        d_dx, d_dy = (2 / self.width**2 * (points * sums[:, :1] - sums[:, 1:])).T
        return (1 - sums[:, 0]).reshape(x.shape), d_dx.reshape(x.shape), d_dy.reshape(x.shape)


def _samples(name: str, given: ArrayLike) -> Array:
    try:
        points = np.array(given, dtype=float)
    except (TypeError, ValueError):
        points = np.array(np.nan)
    if points.size and (points.shape[1:] != (2,) or not np.isfinite(points).all()):
        raise InputError(f"{name} must be rows of x and y, in finite numbers")
    return points.reshape(-1, 2)
