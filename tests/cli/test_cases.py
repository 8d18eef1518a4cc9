from pathlib import Path


def test_the_list_names_and_describes_each_case(wfopt):
    answer = wfopt("cases")
    listed = dict(line.split(maxsplit=1) for line in answer.out.splitlines())
    assert answer.status == 0
    assert {"iea37-16", "iea37-cs4", "horns-rev-1", "synthetic-lease", "pollini-709"} <= set(listed)


def test_a_copy_runs_as_the_original_and_is_never_overwritten(wfopt, refused):
    copy = Path(wfopt("cases iea37-16 mine").out.strip())
    assert wfopt(f"aep {copy} --json").out == wfopt("aep iea37-16 --json").out != ""

    copy.write_text("# edited")
    assert "mine" in refused("cases iea37-16 mine")
    assert copy.read_text() == "# edited"


def test_a_copy_needs_a_known_name_and_a_folder(refused):
    Path("file").touch()
    assert "did you mean 'horns-rev-1'" in refused("cases hornsrev1 mine")
    assert "wfopt cases iea37-16 DIR" in refused("cases iea37-16")
    assert "file" in refused("cases iea37-16 file/mine")
