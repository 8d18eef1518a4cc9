import zipfile
from pathlib import Path

import pytest
import shapely

BORSSELE = Path(__file__).parents[4] / "shared" / "data" / "borssele-iv" / "BWFS-IV-points.csv"
SQUARE = "0,0\n900,0\n900,900\n0,900\n"
HOLE = "100,100\n300,100\n100,300\n"
COUNT = "{count: 2}"


def test_a_table_of_corners_is_one_polygon(load):
    case = load({"site.csv": "x,y\n" + SQUARE}, site="{file: site.csv}")
    assert case.site.area.area == 900**2
    assert "site.csv: its 4 rows are read as the corners of one polygon" in case.notes


def test_columns_part_polygons_and_give_their_roles(load):
    table = "x,y,parcel,role\n" + SQUARE.replace("\n", ",A,Include\n", 1) + HOLE.replace("\n", ",B,exclude\n")
    assert load({"site.csv": table}, site="{file: site.csv}").site.area.area == 900**2 - 200**2 / 2


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("x,y\n0,0\n900,0\n0,900\n900,900\n", "the outline crosses itself; list the corners in order"),
        (f"Zone\nx,y\n{SQUARE}Wreck\nx,y\n{HOLE}", "'Zone' overlaps 'Wreck'; pick some"),
    ],
)
def test_ambiguous_corners_are_refused(refusal, table, message):
    assert message in refusal({"site.csv": table}, site="{file: site.csv}")


@pytest.mark.skipif(not BORSSELE.exists(), reason="the tender's coordinates are not in the repository")
def test_the_tender_coordinates_of_borssele_iv(load, refusal):
    assert "4 titled blocks ('BWFS IV', 'Parcel IVa', 'Parcel IVb', 'Parcel IVc')" in refusal(
        layout=f"{{file: '{BORSSELE}'}}"
    )
    assert "'BWFS IV' overlaps 'Parcel IV" in refusal(site=f"{{file: '{BORSSELE}'}}", layout=COUNT)
    triangle = shapely.Polygon([(496277.2, 5731380.0), (491497.3, 5725394.1), (487565.3, 5729202.5)])
    assert load(site=f"{{file: '{BORSSELE}#Parcel IVb'}}", layout=COUNT).site.area.equals(triangle)
    layer = f"{{file: '{BORSSELE}', role: include, filter: {{name: [Parcel IVa, Parcel IVb, Parcel IVc]}}}}"
    assert len(load(site=f"{{layers: [{layer}]}}", layout=COUNT).site.area.geoms) == 3


def test_a_zipped_shapefile(load, refusal, tmp_path):
    pyogrio = pytest.importorskip("pyogrio")
    with zipfile.ZipFile(tmp_path / "site.zip", "w") as archive:
        for name, side in (("lease", 900), ("wreck", 100)):
            shapes = shapely.to_wkb([shapely.box(5e5, 57e5, 5e5 + side, 57e5 + side)])
            pyogrio.raw.write(
                tmp_path / f"{name}.shp", shapes, [], [], crs="EPSG:32631", geometry_type="Polygon"
            )
            for part in tmp_path.glob(f"{name}.*"):
                archive.write(part, f"../gis/{part.name}")
    assert "site.zip: has 2 layers; name one with `layer`: lease, wreck" in refusal(site="{file: site.zip}")
    layers = "[{file: site.zip, layer: lease, role: include}, {file: site.zip, layer: wreck, role: exclude}]"
    site = load(site=f"{{layers: {layers}}}", layout=COUNT).site
    assert (site.area.area, site.crs) == (900**2 - 100**2, "EPSG:32631")
