"""A whole study: turbine, wind, site, layout, physics and what to optimize."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property

import numpy as np

from wfopt_mdao.arrays import Array
from wfopt_mdao.plant.cables import Collection
from wfopt_mdao.plant.economics import Economics
from wfopt_mdao.plant.fleet import Fleet
from wfopt_mdao.plant.lattice import require_area, require_turbines
from wfopt_mdao.plant.layout import Layout
from wfopt_mdao.plant.losses import COMPUTED, Losses
from wfopt_mdao.plant.market import Market, Uncertainty
from wfopt_mdao.plant.operation import OperatingRule, regime_of
from wfopt_mdao.plant.settings import COSTED, OptimizeSettings
from wfopt_mdao.plant.site import Site, Size
from wfopt_mdao.plant.siting import FlickerRules, NoiseRules, Receptors, Suitability
from wfopt_mdao.plant.spacing import SpacingEllipse
from wfopt_mdao.plant.terrain import Terrain, TerrainLimits
from wfopt_mdao.plant.turbine import Turbine
from wfopt_mdao.plant.validation import InputError, assign, number, one_of, whole_number
from wfopt_mdao.plant.wake import WakeSettings
from wfopt_mdao.plant.wind import WindResource

_OUTGROWN = (
    "the site's setbacks were drawn for smaller turbines than these, so too much ground passes for legal; "
    "load_case(path, layout) draws them again"
)
_COUNTED_TWICE = "the cost of energy counts its own electrical losses on top of losses.electrical"


@dataclass(frozen=True, eq=False, kw_only=True)
class Case:
    """A study. It has a `layout`, or only a `count` of turbines. Vary one with `dataclasses.replace`."""

    turbine: Turbine
    turbines: Mapping[str, Turbine] = field(default_factory=dict)  # further types that a table may name
    wind: WindResource
    site: Site | None = None  # energy can be computed without one
    terrain: Terrain | None = None
    layout: Layout | None = None
    count: int = 0  # follows the layout where there is one
    fixed: Mapping[str, Layout] = field(default_factory=dict)  # existing and neighbouring farms, by name
    losses: Losses = field(default_factory=Losses)
    wake: WakeSettings = field(default_factory=WakeSettings)
    direction_uncertainty: float = 0.0  # degrees, one standard deviation of the wind's direction
    min_spacing: float = 2.0  # rotor diameters
    spacing_ellipse: SpacingEllipse | None = None
    receptors: Receptors | None = None
    noise: NoiseRules | None = None
    flicker: FlickerRules | None = None
    suitability: Suitability | None = None
    operation: tuple[OperatingRule, ...] = ()
    market: Market | None = None
    uncertainty: Uncertainty | None = None
    economics: Economics | None = None
    optimize: OptimizeSettings = field(default_factory=OptimizeSettings)
    # Where the type is to be chosen: the site as drawn for each size. `site` follows the turbines.
    sites: Mapping[Size, Site] = field(default_factory=dict, metadata={"digest": False})
    name: str = "case"
    notes: tuple[str, ...] = ()  # what was assumed or repaired on reading

    def __post_init__(self) -> None:
        if self.layout is None and not self.count:
            raise InputError("a case needs a layout or a count of turbines")
        assign(
            self,
            count=len(self.layout) if self.layout else whole_number("count", self.count, least=1),
            min_spacing=number("min_spacing", self.min_spacing, least=0),
            direction_uncertainty=number(
                "direction_uncertainty", self.direction_uncertainty, least=0, most=30
            ),
            turbines=dict(self.turbines),
            fixed=dict(self.fixed),
        )
        if self.spacing_ellipse and not 0 < self.min_spacing <= self.spacing_ellipse.spacing:
            raise InputError(
                f"min_spacing is the short axis of the spacing's ellipse, so it must be above 0 and at most "
                f"{self.spacing_ellipse.spacing:g}, not {self.min_spacing:g}"
            )
        fleet = self.fleet
        if self.fixed:  # refuses two farms' turbines on one spot
            placed = ~np.isnan(fleet.x)
            Layout(fleet.x[placed], fleet.y[placed], tuple(np.array(fleet.names)[placed]))
        self._fit_site()
        self._check_ground()
        self._note_outgrown_site()
        self._check_siting()
        self._check_market()
        self._check_economics()

    @property
    def size(self) -> Size:
        diameters = self.fleet.diameters[: self.count]
        return Size(
            float(diameters.max()), float((self.fleet.hub_heights[: self.count] + diameters / 2).max())
        )

    def _fit_site(self) -> None:
        """Take the roomiest that was drawn for turbines at least as large."""
        if any(self.site is each for each in self.sites.values()):
            fitting = [site for size, site in self.sites.items() if size.holds(self.size)]
            assign(self, site=max(fitting, key=lambda site: site.area.area, default=self.site))

    def _check_ground(self) -> None:
        """Refuse a site or a turbine beyond the terrain's or the resource grid's data."""
        fleet, terrain, site = self.fleet, self.terrain, self.site
        for what, data in (("terrain", terrain), ("wind grid", self.wind.grid)):
            if data is None:
                continue
            if site:
                require_area(data.extent, what, site.area)
            # The seabed under a fixed turbine changes neither the flow nor a cost.
            some = slice(self.count if isinstance(data, Terrain) and data.is_submerged else None)
            require_turbines(data.extent, what, fleet.names, fleet.x[some], fleet.y[some])
        if terrain and site and terrain.limits != TerrainLimits() and not site.limits:
            raise InputError("the site ignores the terrain's limits; use limited_by_terrain(site, terrain)")

    def _note_outgrown_site(self) -> None:
        size = self.site and self.site.drawn_for
        self._note_if(bool(size and not size.holds(self.size)), _OUTGROWN)

    def _check_siting(self) -> None:
        fleet = self.fleet
        assign(self, operation=tuple(self.operation))
        used = {*regime_of(fleet, self.count, ())}
        lines = [*self.losses.each, *COMPUTED]
        for rule in self.operation:
            if rule.name in lines:
                raise InputError(
                    f"the chain from gross to net has a line {rule.name} already; give this rule another name"
                )
            lines.append(rule.name)
            used |= {*regime_of(fleet, self.count, [rule])}
        if (self.noise or self.flicker) and not self.receptors:
            raise InputError("noise and flicker need receptors, as in receptors: {file: houses.csv}")
        if self.noise and (silent := [each.name for each in used if each and not each.sound_power]):
            raise InputError(
                f"noise needs the sound_power of every turbine that runs, and {min(silent)} has none"
            )
        if self.flicker and self.flicker.latitude is None:
            raise InputError(
                "flicker needs the site's place on the globe: give the site a crs, or flicker.latitude"
            )
        if self.suitability and not self.suitability.wind_class:
            for name in [each.name for each in fleet.turbines[: self.count] if not each.wind_class][:1]:
                raise InputError(f"suitability needs a class, such as class: IIB, and {name} has none")

    @property
    def has_siting_rules(self) -> bool:
        return bool(self.noise or self.flicker or self.suitability)

    def _note_if(self, holds: bool, note: str) -> None:
        """For a note that follows the case as it is varied."""
        assign(self, notes=(*(each for each in self.notes if each != note), *[note] * holds))

    def _check_market(self) -> None:
        market, objective = self.market, self.optimize.objective
        if objective in ("revenue", "npv") and (market is None or market.prices is None):
            raise InputError(f"the objective {objective} needs prices, such as market: {{prices: 80}}")
        if market and market.export_limit_mw and self.wind.has_local_climates:
            raise InputError(
                "a grid of climates does not say what all turbines make at one time, "
                "as export_limit_mw needs; "
                "give the wind's file and its mast"
            )

    def without_market(self) -> "Case":
        objective = {"revenue": "aep", "npv": "lcoe"}.get(self.optimize.objective, self.optimize.objective)
        return (
            replace(self, market=None, optimize=replace(self.optimize, objective=objective))
            if self.market
            else self
        )

    def _check_economics(self) -> None:
        if "substation" in self.optimize.variables and self.collection is None:
            raise InputError("optimizing the substation needs economics.cables, with its first position")
        if (economics := self.economics) is None:
            if (objective := self.optimize.objective) in COSTED:
                raise InputError(
                    f"the objective {objective} needs economics, such as economics: {{depth: 30}}"
                )
            return
        turbines = self.fleet.turbines[: self.count]
        economics.figures_of(turbines)
        for name in economics.turbines:
            known = [each.name for each in (*turbines, *self.turbines.values(), self.turbine)]
            one_of("type of turbine under economics.turbines,", name, dict.fromkeys(known))
        if economics.collection:
            economics.collection.check_rating(max(turbine.rated_power for turbine in turbines))
            economics.collection.check_feeders([turbine.rated_power for turbine in turbines])
        if economics.offshore and economics.depth is None and self.terrain is None:
            raise InputError(
                "the offshore cost model needs the water depth: give economics.depth in m, or a bathymetry "
                "under terrain; on land, give economics.model: onshore"
            )
        if economics.depth is not None and self.terrain is not None:
            raise InputError("economics.depth is for a site without bathymetry; remove it, or the terrain")
        lossy = economics.offshore or economics.collection or economics.assumed_cable_loss
        self._note_if(bool(lossy and self.losses.electrical), _COUNTED_TWICE)

    @property
    def collection(self) -> Collection | None:
        """The cables, if the case has any."""
        return self.economics.collection if self.economics else None

    @property
    def moves_substations(self) -> bool:
        """Whether an optimization moves them: only an objective with costs gives it a reason to."""
        settings, collection = self.optimize, self.collection
        asked = "substation" in settings.variables or bool(collection and collection.free_substations)
        return asked and settings.objective in COSTED

    def without_economics(self) -> "Case":
        """For work on the flow alone."""
        if self.economics is None:
            return self
        variables = tuple(name for name in self.optimize.variables if name != "substation") or ("position",)
        settings = replace(self.optimize, objective="aep", variables=variables)
        return replace(self, economics=None, optimize=settings)

    @cached_property
    def fleet(self) -> Fleet:
        return Fleet.of(self.turbine, self.layout or self.count, self.fixed.items())

    @property
    def min_spacing_m(self) -> float:
        """Between any two turbines: `min_spacing` diameters of the case's own largest rotor."""
        return self.min_spacing * float(self.fleet.diameters[: self.count].max())

    @property
    def spacing_metric(self) -> Array:
        """(2, 2): in `points @ spacing_metric`, any two turbines must be `min_spacing_m` apart."""
        return self.spacing_ellipse.metric(self.min_spacing) if self.spacing_ellipse else np.eye(2)
