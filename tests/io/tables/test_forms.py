"""Every way of saving a table, on every kind of table."""

import re
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime

import numpy as np
import pytest
import shapely

from tests.farms import TURBINE
from tests.workbooks import workbook
from wfopt_mdao import InputError
from wfopt_mdao.io.cables import read_catalogue
from wfopt_mdao.io.layouts import read_layout_source
from wfopt_mdao.io.maps.coordinates import Frame
from wfopt_mdao.io.maps.source import Source
from wfopt_mdao.io.points import read_points
from wfopt_mdao.io.sections import Section
from wfopt_mdao.io.terrain.files import read_terrain_file
from wfopt_mdao.io.turbines.section import read_turbine
from wfopt_mdao.io.wind.section import read_wind
from wfopt_mdao.io.yaw_table import YawTable


def turbine(path):
    keys = {"diameter": 80, "hub_height": 70, "table": path.name}
    found = read_turbine(Section(path, {"turbine": keys}), {}, [])
    return [found.wind_speed, found.power / 1e3, found.ct]


def wind(path, **keys):
    found = read_wind(Section(path, {"wind": {"file": path.name, **keys}}), [TURBINE], [])
    return [found.direction, found.speed, found.probability]


def sectors(path):
    """The table again, from the share of each sector's wind that is above two speeds."""
    direction, _, probability = wind(path, directions=4, speeds=[2, 6, 10, *range(14, 99, 4)])
    rows = probability.reshape(4, -1)
    low, high = (-np.log(rows[:, k:].sum(axis=1) / rows.sum(axis=1)) for k in (1, 2))  # 4 and 8 m/s
    shape = np.log2(high / low)
    return [np.unique(direction), rows.sum(axis=1), 4 / low ** (1 / shape), shape]


def layout(path):
    found = read_layout_source(Source(path), Frame(), TURBINE, {}, [])
    return [found.x, found.y, found.hub_heights]


def yaw(path):
    table = YawTable.read(path)
    return [table.direction, table.speed, *table.angles[np.argsort(table.names)]]


def cables(path):
    return np.transpose([(c.cross_section, c.current, c.price) for c in read_catalogue(path, [])])


def corners(path):
    return shapely.get_coordinates(Source(path).read([]).features[0].parts[0])[:-1].T


@dataclass
class Kind:
    read: Callable  # gives the numeric columns back
    header: str
    synonyms: str  # with units, whose size in the clean table's units is in `sizes`
    sizes: tuple
    rows: list


ROSE = [[0, 0.2, 9.1, 2.1], [90, 0.1, 8.5, 2.25], [180, 0.3, 10, 2], [270, 0.4, 11.25, 2.392]]
POINTS = [[423974.5, 6151447, 70], [424042, 6150891.25, 82.5], [425042, 6150991, 80]]
KINDS = {
    "turbine": Kind(
        turbine,
        "wind_speed,power_kw,ct",
        "WS [m/s],Power (MW),Thrust coefficient [-]",
        (1, 1e3, 1),
        [[4, 66.6, 0.818], [10, 1341, 0.793], [25, 2000, 0.053]],
    ),
    "sectors": Kind(
        sectors,
        "direction,frequency,weibull_a,weibull_k",
        "Dir [°],Freq [%],A [m/s],k [-]",
        (1, 0.01, 1, 1),
        ROSE,
    ),
    "bins": Kind(
        wind,
        "direction,speed,probability",
        "Windrichtung [Grad],Speed (km/h),Häufigkeit (h)",
        (1, 1 / 3.6, 1 / 8760),
        [[22.5, 8, 0.25], [90, 9.5, 0.125], [247.5, 10.5, 0.625]],
    ),
    "series": Kind(
        lambda path: wind(path)[:2],
        "direction,speed,time",
        "WD_80m [deg],Mean wind speed at 80 m (kn),Timestamp (UTC)",
        (1, 1852 / 3600),
        [[45, 8.25, "2020-01-13 00:10"], [202.5, 12, "2020-01-13 00:20"]],
    ),
    "layout": Kind(
        layout, "x,y,hub_height", "Easting [km],Northing in m,Hub height (ft)", (1e3, 1, 0.3048), POINTS
    ),
    "yaw": Kind(
        yaw,
        "direction,speed,A,B",
        "Wind direction (°),WS [m/s],A [deg],B [rad]",
        (1, 1, 1, 180 / np.pi),
        [[0, 8, 0, 12.5], [292.5, 10.5, -20.25, 0]],
    ),
    "points": Kind(
        lambda path: read_points(path, 50, []).T,
        "x,y,z",
        "Rechtswert,Hochwert,Height [ft]",
        (1, 1, 0.3048),
        POINTS,
    ),
    "terrain": Kind(
        lambda path: read_terrain_file(path, []).samples,
        "x,y,elevation",
        "UTM X,UTM Y,Water depth (m)",
        (1, 1, -1),
        [[x, y, -z] for x, y, z in POINTS],
    ),
    "cables": Kind(
        cables,
        "cross_section,current,price",
        "Size [mm²],Ampacity (kA),Cost [€/km]",
        (1, 1e3, 1e-3),
        [[95, 300, 206.5], [240, 480, 1287]],
    ),
    "corners": Kind(corners, "x,y", "Easting (X),Northing (Y)", (1, 1), [point[:2] for point in POINTS]),
}


def text(kind, header=None, cell=lambda value, column: str(value), delimiter=","):
    names = kind.header.split(",")
    rows = [
        [v if isinstance(v, str) else cell(v, name) for v, name in zip(row, names, strict=True)]
        for row in kind.rows
    ]
    return "".join(delimiter.join(row) + "\n" for row in [(header or kind.header).split(","), *rows])


def with_units(kind, **options):
    sizes = dict(zip(kind.header.split(","), kind.sizes, strict=False))
    return text(kind, kind.synonyms, lambda value, name: repr(value / sizes[name]), **options)


def broken_headers(kind):
    header, _, body = with_units(kind).partition("\n")
    return ",".join('"' + re.sub(r" (?=[(\[])", "\n", cell) + '"' for cell in header.split(",")) + "\n" + body


def german(value, _):
    return f"{value:,}".translate(str.maketrans(",.", ".,"))


def percent(value, name):
    return f"{100 * value:.10g} %" if name in ("ct", "frequency", "probability") else str(value)


def compass(points):
    names = dict(zip(np.arange(16) * 22.5, points.split(), strict=True))
    return lambda kind: text(
        kind, cell=lambda value, name: names[value] if name == "direction" else str(value)
    )


def reversed_columns(kind):
    return "".join(",".join(line.split(",")[::-1]) + "\n" for line in text(kind).splitlines())


FORMS = {
    "clean": text,
    "byte-order mark": lambda kind: text(kind).encode("utf-8-sig"),
    "UTF-16": lambda kind: with_units(kind, delimiter="\t").encode("utf-16"),
    "Windows-1252": lambda kind: with_units(kind).encode("cp1252"),
    "Windows-1251": lambda kind: ("Таблица\n" + text(kind)).encode("cp1251"),
    "CRLF": lambda kind: text(kind).replace("\n", "\r\n"),
    "semicolons and decimal commas": lambda kind: text(kind, cell=german, delimiter=";"),
    "tabs and decimal commas": lambda kind: text(kind, cell=german, delimiter="\t"),
    "quoted decimal commas": lambda kind: text(kind, cell=lambda *cell: f'"{german(*cell)}"'),
    "quoted thousands": lambda kind: text(kind, cell=lambda value, _: f'"{value:,}"'),
    "tabs": lambda kind: text(kind, delimiter="\t"),
    "title rows": lambda kind: 'Project "North", rev. 2\n2024-03-01,,\n\n' + text(kind),
    "empty rows": lambda kind: "\n" + text(kind).replace("\n", "\n\n,,\n"),
    "upper case": lambda kind: text(kind, kind.header.upper()),
    "synonyms and units": with_units,
    "line breaks in headers": broken_headers,
    "a row of dashes for units": lambda kind: text(kind).replace("\n", "\n-,-\n", 1),
    "columns in another order": reversed_columns,
    "percent signs": lambda kind: text(kind, cell=percent),
    "compass points": compass("N NNE NE ENE E ESE SE SSE S SSW SW WSW W WNW NW NNW"),
    "compass words": compass("North NNE north-east ENE East ESE SE SSE South SSW SW WSW West WNW NW NNW"),
    "workbook": lambda kind: workbook(
        Notes=[["Rev. 2"]], Data=[["Title"], [], kind.header.split(","), *kind.rows]
    ),
    "workbook of text": lambda kind: workbook(
        Data=[row.split(";") for row in text(kind, cell=german, delimiter=";").splitlines()]
    ),
}


def saved(folder, content):
    data = content if isinstance(content, bytes) else content.encode()
    path = folder / ("table.xlsx" if data.startswith(b"PK") else "table.csv")
    path.write_bytes(data)
    return path


def assert_reads_back(kind, path):
    expected = [row[: len(kind.sizes)] for row in kind.rows]
    np.testing.assert_allclose(sorted(np.transpose(kind.read(path)).tolist()), sorted(expected), rtol=1e-9)


@pytest.mark.parametrize("form", FORMS)
@pytest.mark.parametrize("kind", KINDS)
def test_each_form_gives_the_tables_values(tmp_path, kind, form):
    assert_reads_back(KINDS[kind], saved(tmp_path, FORMS[form](KINDS[kind])))


@pytest.mark.parametrize("kind", KINDS)
@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("03. Mai", "turned it into a date"),
        ("5-4", "is not a number"),
        ("1_0", "is not a number"),
        ("5 kg", "is not a number"),
        (datetime(2024, 5, 3), "turned it into a date"),
        ("=1+2", "a formula with no value"),
    ],
)
def test_a_spoilt_cell_is_refused_with_its_place(tmp_path, kind, cell, message):
    header, (first, *others) = KINDS[kind].header.split(","), KINDS[kind].rows
    path = saved(tmp_path, workbook(Data=[header, [first[0], cell, *first[2:]], *others]))
    with pytest.raises(InputError, match=rf"table\.xlsx#Data, line 2, column {header[1]}: .*{message}"):
        KINDS[kind].read(path)


@pytest.mark.parametrize("kind", KINDS)
def test_random_damage_is_read_or_refused_but_never_a_crash(tmp_path, kind):
    rng, outcomes = np.random.default_rng(0), set()
    read = wind if kind == "sectors" else KINDS[kind].read
    pieces = [*',;\t"\n#%-.e0 ([\0°', "1e999", "nan", "9" * 400, ""]
    for _ in range(60):
        content = list(text(KINDS[kind]))
        for at in rng.integers(len(content), size=rng.integers(1, 4)):
            content[at] = pieces[rng.integers(len(pieces))]
        try:
            read(saved(tmp_path, "".join(content)))
            outcomes.add("read")
        except InputError as error:
            assert str(error).startswith(str(tmp_path)) and "\n" not in str(error)
            outcomes.add("refused")
    assert outcomes == {"read", "refused"}


@pytest.mark.parametrize("seed", range(4))
def test_random_numbers_in_any_convention_are_read_exactly_or_refused_as_ambiguous(tmp_path, seed):
    rng, read = np.random.default_rng(seed), 0
    for _ in range(100):
        mark, group = [(".", ""), (".", ","), (",", ""), (",", "."), (",", "\u00a0"), (".", "'")][
            rng.integers(6)
        ]
        # Semicolons go with a decimal comma, and commas with a point, unless the numbers prove otherwise.
        delimiter = rng.choice(["\t", "|", ";" if mark == "," else ","])
        decimals = rng.choice([0, 1, 3, 5])
        values = rng.uniform(400, 10.0 ** rng.integers(3, 8), (3, 2)).round(decimals) * rng.choice([-1, 1], 2)
        spelt = str.maketrans({",": group, ".": mark})
        rows = [delimiter.join(f'"{v:,.{decimals}f}"'.translate(spelt) for v in row) for row in values]
        try:
            points = read_points(saved(tmp_path, "\n".join([f"x{delimiter}y", *rows])), 50, [])
        except InputError as error:
            assert "may be a decimal or thousands" in str(error)
        else:
            assert points[:, :2].tolist() == values.tolist()
            read += 1
    assert read > 75
