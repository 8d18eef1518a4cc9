"""Sites that fields limit, such as a learned boundary or a greatest depth.

The search knows only polygons and discs. So each field is traced into polygons just on its legal side. The
optimizers work with those, while the field itself decides whether a result is feasible.
"""

from collections.abc import Iterable
from dataclasses import replace

from wfopt_mdao.geometry.boundary import Boundary, Region
from wfopt_mdao.geometry.regions.combined import Intersection
from wfopt_mdao.geometry.regions.exact import ExactBoundary
from wfopt_mdao.geometry.regions.field_boundary import FieldBoundary
from wfopt_mdao.plant.site import Site
from wfopt_mdao.plant.validation import InputError


def limited(site: Site, fields: Iterable[Boundary]) -> Site:
    """The site less the ground where any field is positive or NaN.

    A field has `evaluate(x, y)`, which gives its value in any unit and its derivatives by x and by y. It may
    have a `name` for messages, and a `resolution`: the size in m of its smallest features.
    """
    for field in fields:
        if not isinstance(field, Boundary):
            raise InputError(f"a limit needs evaluate(x, y), which a {type(field).__name__} lacks")
        limit = FieldBoundary(field, site.area)
        if limit.area.is_empty:
            others = ", ".join(each.name for each in site.limits)
            rest = f"all that is left by {others}" if others else "all of it"
            raise InputError(f"the site has no legal area: {limit.name} rules out {rest}")
        site = replace(
            site,
            exclude=(*site.exclude, *([] if limit.ruled_out.is_empty else [limit.ruled_out])),
            limits=(*site.limits, limit),
            unlimited=site.unlimited or site,
        )
    return site


def legal_region(site: Site) -> Region:
    """A site's exact legal area: its polygons and discs, and the fields that limit it."""
    if site.unlimited is None:
        return ExactBoundary(site)
    return Intersection(ExactBoundary(site.unlimited), *site.limits, within=site.unlimited.area.envelope)
