import csv
import json

import pytest
import shapely

from wfopt_mdao.economics.cables import route
from wfopt_mdao.io.cables import format_network, network_features, read_collection
from wfopt_mdao.io.sections import read_sections
from wfopt_mdao.plant.cables import CATALOGUE, CableType, Collection
from wfopt_mdao.plant.site import Disc, Site
from wfopt_mdao.plant.validation import InputError

SITE = Site([shapely.box(-5e3, -5e3, 5e3, 5e3)], [shapely.box(100, 100, 200, 200)])


@pytest.fixture
def read(tmp_path):
    def read(keys, table="", site=SITE):
        (tmp_path / "case.yaml").write_text(f"cables: {{{keys}}}", encoding="utf-8")
        (tmp_path / "table.csv").write_text(table, encoding="utf-8")
        return read_collection(
            read_sections(tmp_path / "case.yaml", ["cables"], []).section("cables"), site, []
        )

    return read


def test_defaults_and_substations_from_a_table(read):
    collection = read("substations: table.csv", "x,y\n1000,2000\n3000,4000")
    assert collection.substations.tolist() == [[1000, 2000], [3000, 4000]]
    assert (collection.clearance, collection.catalogue, collection.forbidden) == (500, CATALOGUE, None)


def test_a_catalogue_inline_or_as_a_table_with_units(read):
    inline = "[{cross_section: 95, current: 300, price: 206}, {cross_section: 240, current: 480, price: 287, "
    inline += "resistance: 0.1, name: big}]"
    table = "Type;Cross section (mm²);Current (kA);Price (€/km);Resistance (Ω/km)\n"
    table += ";95;0,3;206000;\nbig;240;0,48;287000;0,1"
    expected = (CableType(95, 300, 206), CableType(240, 480, 287, 0.1, "big"))
    for catalogue in (inline, "table.csv"):
        assert read(f"substations: [0, 0], catalogue: {catalogue}", table).catalogue == expected


def test_zones_are_shapes_or_the_exclusions(read):
    assert read("substations: [0, 0], zones: exclusions").forbidden.equals(SITE.exclude[0])
    zones = "[exclusions, [[0, 500], [90, 500], [0, 600]], {circle: {center: [900, 0], radius: 50}}]"
    _, triangle, disc = read(f"substations: [0, 0], zones: {zones}").zones
    assert (triangle.area, disc) == (4500, Disc(900, 0, 50))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("voltage_kv: 66000", "cables.voltage_kv: voltage_kv must be at most 1000"),
        ("voltage: 66", "did you mean 'voltage_kv'"),
        ("topology: radail", "did you mean 'radial'"),
        ("free_substations: maybe", "true or false"),
        ("resistivity: 1.7e-8", "Ω mm²/m"),
        ("zones: exclusion", "did you mean 'exclusions'"),
        ("zones: [[[0, 0], [1, 1]]]", "cables.zones: shape 1: an outline is"),
        ("zones: [[[0, 0], [100, 100], [200, 200]]]", "cables.zones: .*encloses no area"),
        ("catalogue: []", "one or more cable types"),
        ("catalogue: [{cross_section: 95, current: 300}]", "the key 'price' is missing"),
        ("catalogue: table.csv", "table.csv.*unknown unit 'usdm'"),
    ],
)
def test_bad_settings(read, keys, message):
    with pytest.raises(InputError, match=message):
        read(f"substations: [0, 0], {keys}", "cross_section,current,price ($/m)\n95,300,206")


@pytest.mark.parametrize(
    ("substations", "message"),
    [
        ("null", "the key 'substations' is missing"),
        ("[[0, 0], [1]]", r"one or more \[x, y\] positions"),
        ("[[0, 0], [0, 0]]", "substations 1 and 2 stand on one spot"),
        ("[497620, 5730622]", "km from the site"),
    ],
)
def test_bad_substations(read, substations, message):
    with pytest.raises(InputError, match=message):
        read(f"substations: {substations}")


def test_a_network_as_a_table_and_as_features():
    network = route([[0, 1000], [0, 3000]], None, 10e6, Collection([0, 0], zones=[Disc(0, 2000, 100)]))
    rows = list(csv.DictReader(format_network(network, ["A, west", "B"]).splitlines()))
    assert [(row["from"], row["to"], row["load_mw"]) for row in rows] == [
        ("A, west", "substation 1", "20.0"),
        ("B", "A, west", "10.0"),
    ]
    assert sum(float(row["cost_eur"]) for row in rows) == pytest.approx(network.cost)
    *cables, substation = json.loads(json.dumps(network_features(network)))
    assert substation["geometry"] == {"type": "Point", "coordinates": [0, 0]}
    for row, cable in zip(rows, cables, strict=True):
        lengths = shapely.length([shapely.from_wkt(row["wkt"]), shapely.geometry.shape(cable["geometry"])])
        assert lengths == pytest.approx([cable["properties"]["length_m"]] * 2)
