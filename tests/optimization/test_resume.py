from dataclasses import replace

import numpy as np
import pytest

from tests.farms import farm_case
from wfopt_mdao import InputError, Site, load_case, optimize
from wfopt_mdao.flow.farm import FarmFlow
from wfopt_mdao.geometry.placing.spots import seeded_start
from wfopt_mdao.io.checkpoints import read_checkpoint, saver
from wfopt_mdao.optimization.runtime import autosave
from wfopt_mdao.optimization.runtime.checkpoint import Interrupted
from wfopt_mdao.plant.fingerprint import fingerprint
from wfopt_mdao.plant.regular import RegularSettings
from wfopt_mdao.plant.settings import OptimizeSettings, SearchBudget, Stage
from wfopt_mdao.plant.site import Disc


def row(**settings):
    case = farm_case(np.linspace(-500, 500, 5), [0, 10, -10, 5, 0], [270.0, 200, 130])
    return replace(case, site=Site([Disc(0, 0, 520)]), optimize=OptimizeSettings(**settings))


@pytest.fixture
def eager(monkeypatch):
    """Save at every report."""
    monkeypatch.setattr(autosave._Throttle, "due", True)


def test_a_counted_search_resumed_from_any_state_ends_as_an_unbroken_one(eager, tmp_path):
    case, states = row(search=SearchBudget(starts=80, moves=900)), {}
    whole = optimize(
        case, 1, save=lambda checkpoint, _: states.setdefault(repr(checkpoint.state), checkpoint)
    )
    assert len(states) >= 4
    for checkpoint in states.values():
        saver(tmp_path, case)(checkpoint, None)
        resumed = optimize(case, 1, resume=read_checkpoint(tmp_path))
        assert (resumed.x.tolist(), resumed.y.tolist()) == (whole.x.tolist(), whole.y.tolist())
        assert resumed.details == whole.details


def test_results_so_far_rise_are_true_and_leave_the_run_as_it_is(eager):
    case = row(stages=(Stage(3), Stage(2)), variables=("position", "hub_height"), max_hub_height=130)
    seen = []
    result = optimize(case, save=lambda _, result: result and seen.append(result))
    assert [each.finished for each in seen] == [False] * (len(seen) - 1) + [True]
    assert len(seen) > 2 and np.all(np.diff([each.aep_gwh for each in seen]) >= 0)
    for each in seen:
        aep = FarmFlow(case).energy(each.x, each.y, each.hub_heights).aep / 1e9
        assert each.feasible and each.aep_gwh == pytest.approx(aep, rel=1e-12)
        alone = FarmFlow(case).free_energy(each.x, each.y, each.hub_heights).aep / 1e9
        assert each.aep_no_wake_gwh == pytest.approx(alone, rel=1e-12)
    assert result.x.tolist() == optimize(case).x.tolist()


def test_an_interrupt_holds_the_best_so_far_and_a_resumed_run_counts_its_time(tmp_path):
    def stop(progress):
        if progress.label.startswith("stage 3"):
            raise KeyboardInterrupt

    case = row(stages=(Stage(3), Stage(2)))
    with pytest.raises(Interrupted) as caught:
        optimize(case, time_limit=500, progress=stop, save=saver(tmp_path, case))
    cut, checkpoint = caught.value.result, read_checkpoint(tmp_path)
    assert not cut.finished and cut.aep_gwh > cut.initial_aep_gwh

    spent = optimize(case, resume=replace(checkpoint, seconds=500))
    assert (spent.x.tolist(), spent.stages) == (cut.x.tolist(), cut.stages)
    assert spent.finished and spent.seconds > 500
    more = optimize(case, resume=checkpoint)
    assert more.aep_gwh >= cut.aep_gwh and len(more.stages) > len(cut.stages)


def test_a_better_design_with_another_count_outlives_a_resumed_run(eager, monkeypatch):
    def choosing(count):
        def place(job):
            job.incumbent.offer(job.design(seeded_start(job.local.rules, job.local.spots, count, job.rng)))
            job.report(1.0, "chosen")

        monkeypatch.setattr("wfopt_mdao.optimization.run.method", lambda name: place)

    case, saved = row(search=False), []
    choosing(7)
    first = optimize(case, save=lambda *both: saved.append(both))
    choosing(3)
    second = optimize(case, resume=saved[0][0], save=lambda *both: saved.append(both))
    assert (len(second.x), second.aep_gwh) == (7, first.aep_gwh)
    assert {len(checkpoint.best.points) for checkpoint, _ in saved} == {7}
    assert {len(result.x) for _, result in saved if result} == {7}


def test_a_regular_layout_resumed_with_no_time_left_is_the_one_on_disk(eager):
    case, saved = row(regular=RegularSettings(grids=40, polished=1, compare=False)), []
    whole = optimize(case, save=lambda checkpoint, _: saved.append(checkpoint))
    resumed = optimize(case, time_limit=1e-3, resume=saved[-1])
    assert resumed.aep_gwh == whole.aep_gwh > saved[0].best.aep_gwh
    assert resumed.details["rotation_deg"] == whole.details["rotation_deg"]


def test_saving_takes_its_share_of_the_time(monkeypatch):
    clock, pace, spent = [0.0], autosave._Throttle(0.02), 0
    monkeypatch.setattr(autosave, "perf_counter", lambda: clock[0])
    while clock[0] < 10_000:
        clock[0] += 1
        if pace.due:
            with pace.timed():
                clock[0], spent = clock[0] + 2, spent + 2
    assert spent == pytest.approx(200, rel=0.05)


def test_a_save_that_fails_for_a_while_is_noted_and_ends_nothing():
    def save(checkpoint, result):
        if not checkpoint.finished:
            raise PermissionError("layout.csv is open")

    result = optimize(row(stages=()), save=save)
    assert result.finished and sum("layout.csv is open" in note for note in result.notes) == 1


def test_more_workers_than_cores_are_not_used():
    assert "4096 workers were asked for" in optimize(row(stages=()), workers=4096).notes[0]


def test_another_case_or_seed_is_refused():
    case, saved = row(stages=()), []
    optimize(case, save=lambda checkpoint, _: saved.append(checkpoint))
    with pytest.raises(InputError, match="seed 0, not 1"):
        optimize(case, 1, resume=saved[0])
    with pytest.raises(InputError, match=r"differs in min_spacing, site$"):
        optimize(replace(case, min_spacing=3, site=Site([Disc(0, 0, 521)])), resume=saved[0])


def test_a_fingerprint_sees_a_centimetre_but_no_name_or_rounding():
    case = load_case("horns-rev-1")
    wind = replace(case.wind, probability=np.nextafter(case.wind.probability, 1))
    assert fingerprint(replace(case, name="other", notes=("a note",), wind=wind)) == fingerprint(case)
    moved = replace(case.layout, y=case.layout.y + 0.01 * (np.arange(80) == 40))
    assert fingerprint(replace(case, layout=moved))["layout"] != fingerprint(case)["layout"]
