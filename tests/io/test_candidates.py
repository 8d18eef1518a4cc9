import pytest

from wfopt_mdao import InputError
from wfopt_mdao.io.points import read_candidates
from wfopt_mdao.io.sections import Section


def test_the_keys_fill_the_settings(load):
    keys = (
        "points: [[0, 1], [200, 3]], max_count: 9, solver: SQP, penalties: [1], sweep: [8, 2], improve: 1e4"
    )
    made = load(optimize=f"{{topology: {{{keys}}}}}").optimize.topology
    assert made.points.tolist() == [[0, 1], [200, 3]]
    assert (made.solver, made.penalties, made.sweep, made.improve) == ("sqp", (1,), (2, 8), 10_000)
    assert (made.count_bounds(5, 100), made.count_bounds(5, 4)) == ((1, 9), (1, 4))


@pytest.mark.parametrize(
    ("keys", "cause"),
    [
        ("stepp: 3", "did you mean 'step'"),
        ("step: 0", "step must be above 0"),
        ("origin: 5", "origin must be a list"),
        ("origin: [1, 2, 3]", "origin must be [x, y]"),
        ("min_count: 5, max_count: 4", "is above max_count"),
        ("points: [[1, 2]], step: 3", "leave out step"),
        ("points: [1, 2]", "list of [x, y]"),
        ("solver: nma", "did you mean 'mma'"),
        ("penalties: [0, -1]", "at least 0"),
        ("sweep: 5", "sweep must be a list"),
        ("release: 2", "true or false"),
    ],
)
def test_wrong_keys_are_named(refusal, keys, cause):
    message = refusal(optimize=f"{{topology: {{{keys}}}}}")
    assert cause in message and "optimize.topology" in message


def test_a_case_names_its_table_of_points(load):
    case = load({"pads.csv": "x,y\n0,5\n400,0\n"}, optimize="{topology: {points: pads.csv}}")
    assert case.optimize.topology.points.tolist() == [[0, 5], [400, 0]]


def test_a_table_of_points(tmp_path):
    section, notes = Section(tmp_path / "case.yaml", {"points": "pads.csv"}), []
    (tmp_path / "pads.csv").write_text("y,x,owner\n6000000,500000.5,A\n6000300,500100,B\n")
    assert read_candidates(section, notes)["points"].tolist() == [[500000.5, 6e6], [500100, 6000300]]
    assert "owner" in notes[0]
    (tmp_path / "pads.csv").write_text("x,y\n8.1,55.2\n8.2,55.3\n")
    with pytest.raises(InputError, match=r"pads\.csv.*longitude"):
        read_candidates(section, notes)
