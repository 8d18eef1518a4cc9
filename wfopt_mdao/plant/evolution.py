"""What a case asks of an evolutionary search."""

from dataclasses import dataclass

from wfopt_mdao.plant.validation import InputError, assign, number, one_of, whole_number

ALGORITHMS = ("ga", "pso", "de")
HANDLINGS = ("repair", "static", "dynamic", "adaptive", "grid")
GRID_STARTS = ("square-grid", "triangle-grid", "random-grid")
START_NAMES = ("random", "random-inside", *GRID_STARTS, "smart-random", "mixed")


@dataclass(frozen=True)
class EvolutionSettings:
    """The defaults are those of Cirillo (MSc thesis, TU Delft, 2018, ch. 5), who sets no `generations`."""

    algorithm: str = "ga"
    handling: str = "repair"  # of the constraints
    start: str | None = None  # None: `first_start`
    population: int = 30
    generations: int = 200  # at most
    tolerance: float = 10.0  # m; a population that moves less has converged
    polish: bool = False  # by gradients, at the end
    parents: float = 0.3  # GA: the share of the population that breeds and survives
    mutation: float = 0.13  # GA: the chance that a child mutates
    inertia: float = 0.729  # PSO
    learning: float = 1.494  # PSO: the pull of a particle's own best, and of the swarm's
    scaling: float = 0.055  # DE: the factor on the difference of two layouts
    repair_step: float = 400.0  # m, the standard deviation of a repair's moves

    @property
    def first_start(self) -> str:
        """`start`, or else one with which the thesis saw this algorithm and handling make progress."""
        if self.handling == "grid":
            return self.start or "triangle-grid"
        stuck = self.handling == "static" and self.algorithm != "ga"  # no child beats a legal parent
        return self.start or ("mixed" if stuck else "smart-random")

    def __post_init__(self) -> None:
        algorithm = self.algorithm.lower() if isinstance(self.algorithm, str) else self.algorithm
        assign(
            self,
            algorithm=one_of("algorithm", algorithm, ALGORITHMS),
            handling=one_of("handling", self.handling, HANDLINGS),
            start=None if self.start is None else one_of("start", self.start, START_NAMES),
            population=whole_number("population", self.population, least=5),
            generations=whole_number("generations", self.generations, least=1),
            tolerance=number("tolerance", self.tolerance, least=0),
            parents=number("parents", self.parents, above=0, most=0.9),
            mutation=number("mutation", self.mutation, least=0, most=1),
            inertia=number("inertia", self.inertia, least=0, most=1),
            learning=number("learning", self.learning, above=0),
            scaling=number("scaling", self.scaling, above=0, most=2),
            repair_step=number("repair_step", self.repair_step, above=0),
        )
        if not isinstance(self.polish, bool):
            raise InputError(f"polish must be true or false, not {self.polish!r}")
        if self.handling == "grid" and self.algorithm != "ga":
            raise InputError(f"handling 'grid' needs the algorithm ga: {self.algorithm} leaves the nodes")
        if self.handling == "grid" and self.first_start not in GRID_STARTS:
            raise InputError(f"start must be one of {', '.join(GRID_STARTS)} where the handling is 'grid'")
