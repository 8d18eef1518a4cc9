"""Shapefiles and GeoPackages as they arrive: renamed, incomplete, and with their names cut short."""

import numpy as np
import pytest
import shapely

pyogrio = pytest.importorskip("pyogrio")

COLUMNS = {"name": ["Ø1", "Å2"], "type": ["a", "b"], "hub_height": [150, 120.125], "running": [True, False]}
TYPES = "{a: iea-15mw, b: nrel-5mw}"


def write(path, fields=tuple(COLUMNS), **options):
    points = shapely.to_wkb(shapely.points([500_100, 503_500], [5_730_100, 5_730_100]))
    columns = [np.array(cells, dtype=object if k < 2 else None) for k, cells in enumerate(COLUMNS.values())]
    pyogrio.raw.write(path, points, columns, list(fields), crs="EPSG:32631", geometry_type="Point", **options)


def columns_of(case):
    layout = case.layout
    types = [turbine.name for turbine in layout.turbines]
    return [list(layout.names), types, layout.hub_heights.tolist(), layout.running.tolist()]


@pytest.mark.filterwarnings("ignore:Normalized/laundered")
@pytest.mark.parametrize("name", ["l.shp", "l.gpkg"])
def test_long_names_are_known_also_where_a_shapefile_cuts_them(load, tmp_path, name):
    write(tmp_path / name, ("Turbine_Name", "turbine_type", "HUB_HEIGHT_M", "operating"))
    case = load(turbines=TYPES, layout=f"{{file: {name}}}")
    assert columns_of(case) == list(COLUMNS.values())
    assert not [note for note in case.notes if name in note]


def test_a_property_that_is_not_read_is_noted(load, tmp_path):
    write(tmp_path / "l.gpkg", ("name", "phase", "HubHt", "running"))
    assert "l.gpkg: columns not used: phase, HubHt" in load(layout="{file: l.gpkg}").notes
    assert "l.gpkg: columns not used: HubHt" in load(layout="{file: l.gpkg, filter: {Phase: a}}").notes


@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_a_shapefile_in_capitals_that_names_no_encoding(load, tmp_path, encoding):
    write(tmp_path / "l.shp", encoding=encoding)
    (tmp_path / "l.cpg").unlink()
    for path in list(tmp_path.iterdir()):
        path.rename(path.with_suffix(path.suffix.upper()))
    assert columns_of(load(turbines=TYPES, layout="{file: l.SHP}")) == list(COLUMNS.values())


@pytest.mark.parametrize("part", ["l.dbf", "l.shx"])
def test_a_shapefile_without_a_part_is_refused(refusal, tmp_path, part):
    write(tmp_path / "l.shp")
    (tmp_path / part).write_bytes(b"")
    assert f"{part} is missing or empty" in refusal(layout="{file: l.shp}")
    (tmp_path / part).unlink()
    assert f"{part} is missing or empty" in refusal(layout="{file: l.shp}")
