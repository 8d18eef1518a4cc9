from wfopt_mdao import load_case
from wfopt_mdao.io.provenance import InputFile, Provenance
from wfopt_mdao.io.text import noting_files, read_text

ABC = "ba7816bf8f01cfea414140de5dae2223b00361a396177a9cb410ff61f20015ad"  # FIPS 180's example


def test_a_bundled_case_lists_its_own_files_and_no_others():
    with noting_files() as opened:
        load_case("lillgrund-yaw")
    load_case("iea37-16")
    found = Provenance.of(opened)
    turbine = {"(bundled)/turbines/nrel-5mw.yaml", "(bundled)/turbines/nrel-5mw.csv"}
    assert {file.name for file in found.files} == {"case.yaml", "wind.csv", "layout.csv", *turbine}
    assert "name: lillgrund-yaw" in found.case_text


def test_each_file_has_its_digest_once_and_a_shapefile_its_companions(tmp_path):
    for name in ("case.yaml", "site.shp", "site.prj", "other.txt"):
        (tmp_path / name).write_text("abc")
    with noting_files() as opened:
        for name in ("case.yaml", "site.shp", "case.yaml"):
            read_text(tmp_path / name, [])
        (tmp_path / "other.txt").read_text()
    names = ("case.yaml", "site.shp", "site.prj")
    assert Provenance.of(opened).files == tuple(InputFile(name, 3, ABC) for name in names)
