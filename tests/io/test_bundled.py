import pytest

from wfopt_mdao import InputError, load_case
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.io.bundled import case_names, copy_case
from wfopt_mdao.optimization.methods.topology.candidates import candidate_points

# MWh: from IEA Wind Task 37's case studies, and for Horns Rev 1 from PyWake 2.6.20.
PUBLISHED = {
    "iea37-16": "366941.57",
    "iea37-36": "737883.10",
    "iea37-64": "1294974.30",
    "iea37-cs3": "938573.63",
    "iea37-cs4": "2851096.41",
    "horns-rev-1": "682078.131",
}


def aep_mwh(case):
    return FarmFlow(case).energy(case.layout.x, case.layout.y).aep / 1e6


@pytest.mark.parametrize(("name", "figure"), PUBLISHED.items())
def test_a_case_and_its_copy_give_the_published_aep(name, figure, tmp_path):
    aep = aep_mwh(load_case(name))
    assert f"{aep:.{len(figure.partition('.')[2])}f}" == figure
    assert aep_mwh(load_case(copy_case(name, tmp_path / "copy"))) == aep


def test_the_iea_740_plant_gives_its_published_aep():
    assert aep_mwh(load_case("iea740")) / 1e3 == pytest.approx(3429.63, abs=0.005)


def test_every_case_is_listed_with_a_description():
    assert set(case_names()) >= {*PUBLISHED, "synthetic-lease", "pollini-124", "pollini-709"}
    assert "synthetic" in case_names()["synthetic-lease"]


def test_the_synthetic_lease():
    case = load_case("synthetic-lease")
    assert (case.count, case.min_spacing_m, len(case.site.exclude)) == (54, 432, 5180)
    assert [(stage.wec, stage.relax) for stage in case.optimize.stages] == [(4, 250), (4, 25), (4, 0), (1, 0)]


def test_a_copy_overwrites_nothing(tmp_path):
    (tmp_path / "wind.csv").write_text("mine")
    with pytest.raises(InputError, match="exists already"):
        copy_case("iea37-16", tmp_path)
    assert [path.read_text() for path in tmp_path.iterdir()] == ["mine"]


@pytest.mark.parametrize(
    ("name", "figures"),
    [
        ("iea-3.35mw", (130, 110, 3.35e6, 4, 25)),
        ("iea-10mw", (198, 119, 10_000_041.66, 4, 25)),  # the published table peaks just above rated
        ("iea-15mw", (240, 150, 15e6, 3, 25)),
        ("nrel-5mw", (126, 90, 5e6, 3, 25)),
    ],
)
def test_bundled_turbines(load, name, figures):
    case = load(turbine=name)
    made = case.turbine
    assert (made.diameter, made.hub_height, made.rated_power, made.cut_in, made.cut_out) == pytest.approx(
        figures
    )
    assert not any("Betz" in note for note in case.notes)


def test_the_lillgrund_studies_have_dunns_sizes():
    yaw, heights = load_case("lillgrund-yaw"), load_case("lillgrund-heights")
    assert (yaw.count * len(yaw.wind), yaw.optimize.yaw_bounds) == (3456, (-30, 30))
    assert (heights.optimize.tip_clearance, heights.optimize.max_hub_height) == (20, 150)
    assert 12.4 in yaw.wind.speed


def test_lillgrund_gives_pywakes_aep_with_its_nearest_sectors(tmp_path):
    """PyWake 2.6.20: BastankhahGaussianDeficit(k=0.0324555, ct2a=ct2a_mom1d) with SquaredSum."""
    path = copy_case("lillgrund", tmp_path)
    text = path.read_text(encoding="utf-8").replace("interpolation: linear", "interpolation: nearest")
    path.write_text(text.replace("turbine: {", "turbine: {outside_table: hold, "), encoding="utf-8")
    assert aep_mwh(load_case(path)) == pytest.approx(317062.43195656, rel=1e-9)


@pytest.mark.parametrize(("size", "bounds"), [(124, (16, 64)), (709, (64, 256))])
def test_pollinis_grids_have_the_papers_sizes(size, bounds):
    case = load_case(f"pollini-{size}")
    points = candidate_points(case)
    assert (len(points), case.optimize.topology.count_bounds(case.count, size)) == (size, bounds)
    assert (case.turbine.rated_power, case.min_spacing_m) == (3.37e6, 260)
    assert set(zip(case.layout.x, case.layout.y, strict=True)) < set(map(tuple, points))
