import pytest

from wfopt_mdao.parallel.cores import Seat, thread_counts
from wfopt_mdao.parallel.launch import launched


def on(machine, first, last, **quota):
    return Seat(machine, frozenset(range(first, last + 1)), **quota)


@pytest.mark.parametrize(
    ("placements", "threads"),
    [
        ([on("a", 0, 7)], [8]),
        ([on("a", 0, 5)] * 3, [2, 2, 2]),
        ([on("a", 0, 1)] * 3, [1, 1, 1]),
        ([on("a", 0, 3), on("a", 4, 5)], [4, 2]),  # bound by the launcher
        ([on("a", 0, 7), on("a", 0, 7), on("b", 0, 7)], [4, 4, 8]),
        ([on("a", 0, 63, quota=4.5)] * 2, [2, 2]),
    ],
)
def test_ranks_on_one_machine_share_its_cores(placements, threads):
    assert thread_counts(placements) == threads


@pytest.mark.parametrize(
    ("variables", "found"),
    [
        ({"OMPI_COMM_WORLD_SIZE": "4", "OMPI_COMM_WORLD_RANK": "3"}, (4, 3)),
        ({"PMI_SIZE": "2", "PMI_RANK": "1"}, (2, 1)),
        ({"PMI_SIZE": "2", "PMI_RANK": "1", "WFOPT_MPI": "0"}, (1, 0)),
        ({"SLURM_NTASKS": "8", "SLURM_PROCID": "0"}, (1, 0)),  # a batch script, with no launcher
    ],
)
def test_only_a_launcher_counts(monkeypatch, variables, found):
    monkeypatch.setattr("os.environ", variables)
    assert launched() == found
