"""What a case asks of the choice of turbines among candidate points."""

from dataclasses import dataclass

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.plant.validation import InputError, assign, finite_vector, number, one_of, whole_number

SOLVERS = ("auto", "mma", "sqp", "none")


@dataclass(frozen=True, eq=False, kw_only=True)
class TopologySettings:
    """Candidates are `points`, or else a square grid. Without bounds, the count is the case's own."""

    step: float | None = None  # m; None: chosen for the site
    origin: tuple[float, float] | None = None  # m, any one node; None: the site's south-west corner
    points: Array | None = None  # m, (M, 2)
    min_count: int | None = None
    max_count: int | None = None
    solver: str = "auto"  # of the densities
    penalties: tuple[float, ...] = tuple(half / 2 for half in range(21))  # RAMP's q, stage by stage
    initial_density: float | None = None  # None: from the bounds on the count
    improve: bool | int = True  # by adding, dropping and swapping: for the time limit, or so many moves
    release: bool = False  # whether turbines may leave their candidates at the end
    sweep: bool | tuple[int, ...] = False  # the counts of the curve; True: spread between the bounds
    interpolation: str = "ramp"  # or `simp`, whose power is 1 + q

    def __post_init__(self) -> None:
        self._check_candidates()
        for name in ("min_count", "max_count"):
            if getattr(self, name) is not None:
                assign(self, **{name: whole_number(name, getattr(self, name), least=1)})
        if self.min_count and self.max_count and self.min_count > self.max_count:
            raise InputError(f"min_count, {self.min_count}, is above max_count, {self.max_count}")
        assign(self, solver=one_of("solver", str(self.solver).lower(), SOLVERS))
        one_of("interpolation", self.interpolation, ("ramp", "simp"))
        assign(self, penalties=tuple(number("penalties", q, least=0) for q in self._listed("penalties")))
        if self.initial_density is not None:
            assign(self, initial_density=number("initial_density", self.initial_density, above=0, most=1))
        if not isinstance(self.improve, bool):
            assign(self, improve=whole_number("improve", self.improve))
        if not isinstance(self.release, bool):
            raise InputError(f"release must be true or false, not {self.release!r}")
        if not isinstance(self.sweep, bool):
            counts = {whole_number("sweep", count, least=1) for count in self._listed("sweep")}
            assign(self, sweep=tuple(sorted(counts)))

    def count_bounds(self, count: int, candidates: int) -> tuple[int, int]:
        """The least and the most turbines, for a case that has `count`."""
        if self.min_count is None and self.max_count is None:
            return count, count
        return self.min_count or 1, min(self.max_count or candidates, candidates)

    def _check_candidates(self) -> None:
        if self.step is not None:
            assign(self, step=number("step", self.step, above=0))
        if self.origin is not None:
            if len(self._listed("origin")) != 2:
                raise InputError(f"origin must be [x, y] in m, not {self.origin}")
            assign(self, origin=tuple(number("origin", value) for value in self.origin))
        if self.points is None:
            return
        if self.step is not None or self.origin is not None:
            raise InputError("points take the place of a grid: leave out step and origin")
        rows = self._listed("points")
        if not all(isinstance(row, list | tuple | np.ndarray) and len(row) == 2 for row in rows):
            raise InputError("points must be a list of [x, y] in m")
        flat = finite_vector("points", [value for row in rows for value in row])
        assign(self, points=flat.reshape(-1, 2))

    def _listed(self, name: str) -> list:
        values = getattr(self, name)
        if not isinstance(values, list | tuple | range | np.ndarray) or not len(values):
            raise InputError(f"{name} must be a list in brackets, not {str(values)[:40]!r}")
        return list(values)
