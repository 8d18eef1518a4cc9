"""Files of earlier releases open, and those of later ones are refused by their version."""

import json
from pathlib import Path

import numpy as np
import pytest

from wfopt_mdao import InputError
from wfopt_mdao.io import checkpoints, yaw_table

STORED = Path(__file__).parents[1] / "stored"  # never to be written again
GEOJSON = STORED / "geojson-1" / "layout.geojson"  # synthetic, from a case in EPSG:32631
SECTIONS = {
    "turbines": "{a: iea-10mw, b: nrel-5mw}",
    "site": "{crs: 32631, circle: {center: [500000, 5730000], radius: 3000}}",
    "layout": "{file: layout.geojson}",
}


def test_a_later_release_reads_a_checkpoint_of_version_1(monkeypatch):
    monkeypatch.setattr(checkpoints, "FORMAT_VERSION", 2)
    run = STORED / "format-1" / "run"
    written = np.loadtxt(run / "layout.csv", delimiter=",", skiprows=1, usecols=(0, 1))
    assert checkpoints.read_checkpoint(run).best.points.tolist() == written.tolist()


def test_a_later_release_reads_a_yaw_table_of_version_1_but_not_3(monkeypatch, tmp_path):
    monkeypatch.setattr(yaw_table, "FORMAT_VERSION", 2)
    path, table = tmp_path / "yaw.csv", "direction,speed,A\n270,8,20\n"
    path.write_text("# format_version: 1\n" + table)
    assert yaw_table.YawTable.read(path).angles.tolist() == [[20]]
    path.write_text("# format_version: 3\n" + table)
    with pytest.raises(InputError, match="has format_version 3, but this release reads up to 2"):
        yaw_table.YawTable.read(path)


def test_a_geojson_of_version_1_gives_its_turbines_and_substation(load):
    economics = "{depth: 30, cables: {substations: layout.geojson}}"
    case = load({"layout.geojson": GEOJSON.read_bytes()}, economics=economics, **SECTIONS)
    layout = case.layout
    assert (layout.names, [each.name for each in layout.turbines]) == (("West", "Øst"), ["a", "b"])
    assert (layout.x.tolist(), layout.y.tolist()) == ([499_000, 501_000.25], [5_730_000, 5_730_100])
    assert (layout.hub_heights.tolist(), layout.yaw.tolist()) == ([130, 90], [10, 0])
    assert layout.running.tolist() == [True, False]
    assert case.collection.substations.tolist() == [[500_000, 5_731_000]]


def test_a_newer_geojson_is_refused_only_if_it_is_ours(load, refusal):
    text = json.dumps(json.loads(GEOJSON.read_bytes()) | {"format_version": 2})
    assert "layout.geojson: has format_version 2" in refusal({"layout.geojson": text}, **SECTIONS)
    assert load({"layout.geojson": text.replace("aep_gwh", "yield")}, **SECTIONS).count == 2
