"""Work out a case's wakes among candidate points."""

from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike
from scipy.interpolate import PchipInterpolator

from wfopt_mdao.arrays import Array
from wfopt_mdao.flow.candidates.kernel import (
    BEARINGS,
    CELLS,
    RING,
    Wakes,
    kind_of,
    sort_pairs,
    weighted_energy,
)
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.flow.frozen.thrust import FrozenThrust
from wfopt_mdao.flow.mixture import blurred, members
from wfopt_mdao.formula.elementwise import Elementwise
from wfopt_mdao.formula.expression import symbol
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.layout import Layout
from wfopt_mdao.plant.validation import InputError, finite_vector

MOST_KEPT = 6000  # candidates whose pairs' kinds are kept, in 144 MB; beyond, each is found when needed
_NEGLIGIBLE = 1e-4  # a deficit
_CHUNK = 1_000_000  # deficits in memory at once
_AT_ONCE = 8  # candidates whose unwaked energy is found together


def case_with(case: Case, points: Array) -> Case:
    """The case with a turbine like its first on each of `points` (N, 2)."""
    given, count = case.layout, len(points)
    layout = Layout(
        points[:, 0],
        points[:, 1],
        turbines=given.turbines[:1] * count if given else (),
        hub_heights=given.hub_heights[0] if given and given.hub_heights is not None else None,
    )
    return replace(case, layout=layout)


class CandidateFlow:
    """The energy of any choice among `points` (M, 2), from the case's own wake model, rose and fixed farms.

    Each rotor's thrust is that in the free wind, and wakes add no turbulence. `wakes` is what the compiled
    loops take; their energy is in `unit` Wh.
    """

    def __init__(self, case: Case, points: ArrayLike) -> None:
        self.points = points = np.array(points, dtype=float)
        if points.shape[1:] != (2,) or not points.size or not np.isfinite(points).all():
            raise InputError("candidates must be finite positions, in an array of shape (M, 2)")
        self.free_aep = _unwaked(case, points)  # Wh, after losses other than to wakes
        self.unit = float(self.free_aep.mean()) or 1.0
        lone = case_with(case.without_economics(), points[:1])
        radius = lone.fleet.diameters[0] / 2
        near = (points - points[0]) / radius
        kinds, offsets = _kinds(near)
        # The models of an ensemble stand side by side, as further directions.
        weights, cases = zip(*members(blurred(lone)), strict=True)
        models = [_Model(each, points) for each in cases]
        starts, directions, terms = _pair_terms(models, radius * offsets)
        merges = [model.merging for model in models for _ in range(model.size)]
        self.wakes = Wakes(
            points=near,
            kinds=kinds,
            starts=starts,
            directions=directions,
            terms=terms,
            base=np.hstack([model.fixed_totals() for model in models]),
            table=np.vstack([weight * model.table() for weight, model in zip(weights, models, strict=True)]),
            free=self.free_aep / self.unit,
            powers=np.array([by.power for by in merges], np.uint8),
            takes_greatest=np.array([by.takes_greatest for by in merges]),
            any_greatest=any(by.takes_greatest for by in merges),
            strength=1.0,
        )

    def energy(self, weights: ArrayLike) -> tuple[float, Array]:
        """The AEP in Wh where each candidate holds this share of a turbine, and its gradient."""
        weights = finite_vector("weights", weights, len(self.points)).copy()
        gradient = np.empty(weights.size)
        energy = weighted_energy(self.wakes, weights, np.empty((2, len(self.wakes.table))), gradient)
        return self.unit * energy, self.unit * gradient


class _Model:
    """One wake model's terms and table."""

    def __init__(self, lone: Case, points: Array) -> None:
        self._fleet, self._frozen, self._points = lone.fleet, FrozenThrust(lone), points
        self.merging, angles = self._frozen.merging, np.radians(self._frozen.directions)
        self._winds = {
            "sine": np.sin(angles),
            "cosine": np.cos(angles),
            "wind_turbulence": self._frozen.turbulence,
        }
        self.size = angles.size

    def table(self) -> Array:
        """For each direction, cubics of its share of the unwaked energy against the depth."""
        totals = self.merging.deepest * np.linspace(0, 1, CELLS + 1) ** self.merging.power
        energy = self._frozen.energy(self.merging.depth(totals))
        cubics = PchipInterpolator(np.arange(CELLS + 1), energy / (energy[:, 0].sum() or 1.0), axis=1).c
        return np.ascontiguousarray(cubics.T)

    def terms(self, source: int) -> Elementwise:
        """The `term` of a turbine of the fleet at offsets `x` and `y`, given the arrays of `_winds`."""
        condition = {**{name: symbol(name) for name in self._winds}, "wind_speed": self._frozen.speed}
        deficit = self._frozen.deficit(symbol("x"), symbol("y"), condition.__getitem__, source)
        term = self.merging.term(deficit, 1.0) / self.merging.deepest
        return Elementwise({"term": np.where(deficit > _NEGLIGIBLE, term, 0.0)})

    def evaluate(self, formula: Elementwise, offsets: Array) -> Array:
        return formula(self._winds | {"x": offsets[:, :1], "y": offsets[:, 1:]})["term"]

    def fixed_totals(self) -> np.ndarray:
        fleet = self._fleet
        totals = np.zeros((len(self._points), self.size), np.float32)
        formulas: dict[tuple, Elementwise] = {}  # one for all that are alike
        for index in (1 + np.flatnonzero(fleet.running[1:])).tolist():
            build = fleet.turbines[index], fleet.hub_heights[index], fleet.yaw[index]
            if build not in formulas:
                formulas[build] = self.terms(index)
            for rows in _chunks(np.arange(len(totals)), self.size):
                offsets = self._points[rows] - (fleet.x[index], fleet.y[index])
                totals[rows] = self.merging.join(totals[rows], self.evaluate(formulas[build], offsets))
        return totals


def _chunks(indices: np.ndarray, directions: int) -> list[np.ndarray]:
    return np.array_split(indices, 1 + indices.size * directions // _CHUNK)


def _pair_terms(models: list[_Model], offsets: Array) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """The starts, directions and terms of `Wakes`. A kind that does not occur has no offset."""
    formulas, sizes = [model.terms(0) for model in models], np.zeros(len(offsets) + 1, np.uint32)
    directions, terms = [np.empty(0, np.uint16)], [np.empty(0, np.float32)]
    for kinds in filter(
        len, _chunks(np.flatnonzero(offsets.any(axis=1)), sum(model.size for model in models))
    ):
        found = np.hstack(
            [model.evaluate(each, offsets[kinds]) for model, each in zip(models, formulas, strict=True)]
        )
        rows, columns = np.divmod(np.flatnonzero(found > 0), found.shape[1])
        sizes[kinds + 1] = np.bincount(rows, minlength=kinds.size)
        directions.append(columns.astype(np.uint16))
        terms.append(found[rows, columns].astype(np.float32))
    return np.cumsum(sizes, dtype=np.uint32), np.concatenate(directions), np.concatenate(terms)


def _unwaked(case: Case, points: Array) -> Array:
    size = min(_AT_ONCE, len(points))
    flow = FarmFlow(case_with(replace(case, fixed={}), points[:size]))
    batches = np.resize(points, (-(-len(points) // size), size, 2))  # the last is filled from the first
    gross = np.concatenate([flow.free_energy(*batch.T).turbine_aep for batch in batches])
    return case.losses.efficiency * gross[: len(points)]


def _kinds(points: Array) -> tuple[np.ndarray, Array]:
    """Each pair's kind, and each kind's offset: that of a pair, or the middle of its cell."""
    rings = kind_of(float(np.hypot(*np.ptp(points, axis=0))), 0.0) // (2 * (BEARINGS + 1)) + 2
    if len(points) <= MOST_KEPT:
        kinds, offsets = np.empty((len(points),) * 2, np.int32), np.zeros((2 * rings * (BEARINGS + 1), 2))
        sort_pairs(points, kinds, offsets)
        return kinds, offsets
    middles = np.exp(RING * np.arange(rings)[:, None] + 1j * np.linspace(0, np.pi, BEARINGS + 1))
    both = np.outer(middles, [1, -1]).ravel()
    return np.empty((0, 0), np.int32), np.column_stack([both.real, both.imag])
