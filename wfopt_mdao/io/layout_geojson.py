"""A result's turbines, cables and substations as GeoJSON."""

import json
from typing import Any

import numpy as np

from wfopt_mdao.io.cables import network_features
from wfopt_mdao.io.maps.coordinates import WGS84, to_globe, transform
from wfopt_mdao.io.maps.geojson import LAYOUT_FORMAT_VERSION
from wfopt_mdao.optimization.result import Result
from wfopt_mdao.plant.case import Case


def layout_geojson(case: Case, result: Result, on_globe: bool = False) -> str | None:
    """The text of a file that also serves as a layout. None where the site's system is not known.

    It is in the system that the site was given in, or `on_globe` in longitude and latitude, as RFC 7946 asks.
    """
    if case.site is None or case.site.crs is None:
        return None
    layout, crs = result.layout, WGS84 if on_globe else case.site.user_crs or case.site.crs
    if on_globe and to_globe(np.column_stack([layout.x, layout.y]), case.site.crs) is None:
        return None
    turbines = layout.turbines or (case.turbine,) * len(layout)
    heights = [each.hub_height for each in turbines] if layout.hub_heights is None else layout.hub_heights
    network = result.appraisal.network if result.appraisal else None
    columns = {
        "kind": ["turbine"] * len(layout) if network else None,
        "name": layout.names,
        "x": layout.x,
        "y": layout.y,
        "type": [turbine.name for turbine in turbines],
        "hub_height": heights,
        "yaw": layout.yaw,
        "running": layout.running,
        "aep_gwh": result.turbine_aep_gwh,
    }
    given = {name: np.asarray(values).tolist() for name, values in columns.items() if values is not None}
    points = transform(np.column_stack([layout.x, layout.y]), case.site.crs, crs, [])
    document: dict[str, Any] = {"type": "FeatureCollection", "format_version": LAYOUT_FORMAT_VERSION}
    if crs != WGS84:  # which is what GeoJSON means where it names none
        name = crs.replace("EPSG:", "urn:ogc:def:crs:EPSG::") if crs.startswith("EPSG:") else crs
        document["crs"] = {"type": "name", "properties": {"name": name}}
    document["features"] = [
        {
            "type": "Feature",
            "properties": {name: values[row] for name, values in given.items()},
            "geometry": {"type": "Point", "coordinates": point},
        }
        for row, point in enumerate(points.tolist())
    ]
    document["features"] += network_features(network, layout.names, case.site, crs) if network else []
    return json.dumps(document, indent=1, ensure_ascii=False) + "\n"
