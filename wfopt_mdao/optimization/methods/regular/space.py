"""The grids that a case allows, and their nodes on its site."""

import math
from collections.abc import Iterator

import numpy as np
import shapely

from wfopt_mdao.arrays import Array
from wfopt_mdao.geometry.grid import Grid, fitted_steps, shortest_steps
from wfopt_mdao.geometry.placing.rules import TOLERANCE, Rules
from wfopt_mdao.plant.case import Case
from wfopt_mdao.plant.regular import MOST_SKEW, RegularSettings
from wfopt_mdao.plant.validation import InputError

SLACK = TOLERANCE / 10  # m; what a grid may break, so that rounding in a file leaves it feasible
_HEXAGONAL = math.sqrt(3) / 2  # the least gap between rows, in steps along them, that any lattice needs
_MOST_ASPECT = 6.0
_ALIGNED = 0.15  # the share of grids drawn parallel to an edge, which is how a tight site fills
_EDGES = 6  # the longest of the site's hull
_PARALLEL = 1e-6  # the sine of the angle under which two edges span no grid
_MOST_BOXES = 30  # parcels that get a rectangle each
_ON_GRID = 0.05  # rotor diameters by which a given layout may miss its nodes, as rounded surveys do


class GridSpace:
    """`lower` and `upper` bound the fields of a `Grid`."""

    def __init__(self, case: Case, rules: Rules, settings: RegularSettings) -> None:
        self.rules, self.count, self._settings = rules, case.count, settings
        self.diameter = diameter = float(case.fleet.diameters[: case.count].max())
        if settings.spacing_along and settings.spacing_along[1] < case.min_spacing:
            raise InputError(
                f"spacing_along allows at most {settings.spacing_along[1]:g} rotor diameters, "
                f"but min_spacing is {case.min_spacing:g}"
            )
        # Rotors abreast would gain by standing as one, so without a rule they keep a diameter.
        least, free = max(case.min_spacing, 1.0), (-math.inf, math.inf)
        ranges = (
            diameter * np.array(settings.spacing_along or (least, math.inf)),
            diameter * np.array(settings.spacing_across or (_HEXAGONAL * least, math.inf)),
            settings.rotation or free,
            settings.skew or (-MOST_SKEW, MOST_SKEW),
        )
        self.lower, self.upper = np.array([*ranges, free, free]).T
        # With nothing prescribed, the rows can always be those of the closest neighbours.
        self._free = not (
            settings.spacing_along or settings.spacing_across or settings.rotation or settings.skew
        )
        area = rules.site.area
        self._area = area.area
        self.centre = shapely.get_coordinates(area.centroid)[0]
        hull = shapely.get_coordinates(area.convex_hull)
        self.radius = float(np.hypot(*(hull - self.centre).T).max())
        edges = np.diff(hull, axis=0)
        self._bearings = np.degrees(np.arctan2(*edges[np.argsort(-np.hypot(*edges.T))[:_EDGES]].T))
        self._corners = _covering_boxes(area)

    def random_grid(self, rng: np.random.Generator) -> Grid:
        """A random grid with about as many nodes on the site as there are turbines."""
        asked, aligned = self._settings, rng.random() < _ALIGNED
        edge, other = rng.choice(self._bearings, 2).tolist()
        rotation = rng.uniform(*(asked.rotation or (0, 180)))
        if aligned:
            rotation += (edge - rotation + 90) % 180 - 90
        least = _HEXAGONAL if self._free else 1 / _MOST_ASPECT
        aspect = least * (_MOST_ASPECT / least) ** rng.random()
        cell, lower, upper = self._area / self.count, self.lower, self.upper
        along = rng.uniform(lower[0], upper[0]) if asked.spacing_along else math.sqrt(cell / aspect)
        across = rng.uniform(lower[1], upper[1]) if asked.spacing_across else cell / along
        if asked.spacing_across and not asked.spacing_along:
            along = cell / across
        skew = math.degrees(math.atan(rng.uniform(-0.5, 0.5) * along / across))
        if asked.skew:
            skew = rng.uniform(*asked.skew)
        if aligned:
            parallel = abs(math.sin(math.radians(edge - other))) < _PARALLEL
            skew = 0.0 if parallel else (rotation - other) % 180 - 90
        grid = self.allowed(self.plainest(Grid(along, across, rotation, skew, *self.centre.tolist())))
        return _through(grid, grid.nodes(rng.uniform(-0.5, 0.5, 2)))

    def plainest(self, grid: Grid) -> Grid:
        """The same nodes: where allowed, with closest neighbours as rows, and a rotation under 180°."""
        if self._free:
            place, row = shortest_steps(grid.steps())
            grid = Grid.from_steps(place, row, np.array(grid[4:]))
        return grid if self._settings.rotation else grid._replace(rotation=grid.rotation % 180)

    def units(self, grid: Grid) -> Array:
        """The change of each field that moves the outermost nodes by about one metre."""
        turn = math.degrees(1 / self.radius)
        return np.array([grid.along / self.radius, grid.across / self.radius, turn, turn, 1.0, 1.0])

    def allowed(self, grid: Grid) -> Grid:
        """Within the bounds, and widened until it keeps the spacing, as far as they let it."""
        grid = Grid(*np.clip(grid, self.lower, self.upper).tolist())
        short = self.shortfall(grid)
        return self.scaled(grid, self.rules.spacing / (self.rules.spacing - short)) if short else grid

    def scaled(self, grid: Grid, factor: float) -> Grid:
        """Grown about the site's centre, as far as the bounds allow."""
        along, across = np.clip(factor * np.array(grid[:2]), self.lower[:2], self.upper[:2]).tolist()
        grown = grid._replace(along=along, across=across)
        return _through(grown, self.centre - grid.cells(self.centre) @ grown.steps())

    def shortfall(self, grid: Grid) -> float:
        """By how much the closest two nodes break the spacing, in m."""
        step = shortest_steps(grid.steps() @ self.rules.metric)[0]
        return max(self.rules.spacing - math.hypot(*step), 0.0)

    def survey(self, grid: Grid) -> tuple[Array, Array]:
        """Cells (M, 2) that cover the site, at least one to a turbine, and the metres that each breaks."""
        spans = grid.cells(self._corners)  # (boxes, 4, 2)
        low, high = np.floor(spans.min(axis=1)), np.ceil(spans.max(axis=1)) + 1
        while (high - low).prod(axis=1).max() < self.count:
            low, high = low - 1, high + 1
        blocks = [
            np.indices((b - a).astype(int)).reshape(2, -1).T + a for a, b in zip(low, high, strict=True)
        ]
        cells = blocks[0] if len(blocks) == 1 else np.unique(np.vstack(blocks), axis=0)
        points, rules = grid.nodes(cells), self.rules
        broken = rules.outside(points)
        if len(rules.fixed):
            broken = np.maximum(broken, rules.spacing - rules.clearance(points, points[:0]))
        return cells, broken

    def empty_cells(self, grid: Grid, occupied: Array) -> Array:
        """The legal cells that hold no turbine."""
        cells, broken = self.survey(grid)
        return cells[(broken <= SLACK) & ~np.isin(cells @ [1, 1j], occupied @ [1, 1j])]

    def through_layout(self, points: Array) -> tuple[Grid, Array] | None:
        """If `points` stand on a grid: that grid with an allowed choice of rows, and their cells."""
        tolerance, middle = _ON_GRID * self.diameter, float(np.mean(self._settings.rotation or 90))
        for grid in self._grids_through(points, tolerance, middle):
            turned = grid._replace(rotation=middle + (grid.rotation - middle + 90) % 180 - 90)
            allowed = Grid(*np.clip(turned, self.lower, self.upper).tolist())
            cells = np.rint(turned.cells(points))
            if np.abs(allowed.nodes(cells) - points).max() <= 2 * tolerance:
                return allowed, cells
        return None

    def _grids_through(self, points: Array, tolerance: float, bearing: float) -> Iterator[Grid]:
        """Grids with a node at every point, for each choice of rows. Rows toward `bearing` are allowed."""
        if (fit := fitted_steps(points, tolerance)) is not None:
            (first, second), node = fit
            choices = ((first, second), (second, first), (first + second, first), (first - second, first))
            for place, row in choices:
                for shift in (0, 1, -1):
                    yield Grid.from_steps(place, row + shift * place, node)
        elif (line := _fitted_line(points, tolerance)) is not None:
            # The line is one row, or else one column. Either way it leaves the other step free.
            step, node = line
            length = math.hypot(*step)
            wide = 2 * max(length, self.rules.spacing / np.linalg.eigvalsh(self.rules.metric)[0])
            yield Grid.from_steps(step, wide / length * np.array([step[1], -step[0]]), node)
            by_skew = math.degrees(math.atan2(*step)) - 90 + np.mean(self._settings.skew or 0)
            for angle in np.radians([by_skew, bearing]):
                place = wide * np.array([math.sin(angle), math.cos(angle)])
                if abs(place[0] * step[1] - place[1] * step[0]) > wide * tolerance:
                    yield Grid.from_steps(place, step, node)


def _fitted_line(points: Array, tolerance: float) -> tuple[Array, Array] | None:
    """The step and a node of one row that has all `points` within `tolerance` (m) of its nodes."""
    if len(points) == 1:  # any step will do
        return np.array([0.0, tolerance / _ON_GRID]), points[0]
    offsets = points - points[0]
    axis = offsets[np.argmax(np.hypot(*offsets.T))]
    order = np.argsort(offsets @ axis)
    gaps = np.hypot(*np.diff(offsets[order], axis=0).T)
    if gaps.min() <= 2 * tolerance:
        return None
    places = np.cumsum([0, *np.rint(gaps / gaps.min())])
    step, first = np.polyfit(places, offsets[order], 1)
    errors = np.hypot(*(first + np.outer(places, step) - offsets[order]).T)
    return (step, points[0] + first) if errors.max() <= tolerance else None


def _through(grid: Grid, node: Array) -> Grid:
    return Grid(*grid[:4], *node.tolist())


def _covering_boxes(area: shapely.Geometry) -> Array:
    """Corners (boxes, 4, 2) of a rectangle round the site, or round each parcel where those lie far apart."""
    whole, parcels = shapely.minimum_rotated_rectangle(area), shapely.get_parts(area)
    boxes = shapely.minimum_rotated_rectangle(parcels) if len(parcels) <= _MOST_BOXES else [whole]
    if shapely.area(boxes).sum() > whole.area / 4:
        boxes = [whole]
    return np.array([shapely.get_coordinates(box)[:4] for box in boxes])
