import threading
import time

import numba
import pytest

from wfopt_mdao.parallel.task_runner import TaskRunner


def test_results_keep_their_order_and_a_failure_loses_only_its_own():
    def divide(context, item, stop):
        time.sleep(0.01 * (item % 3))
        return context / item

    runner = TaskRunner(3, lambda: 12)
    assert runner.map(divide, [1, 2, 0, 3, 4]) == [12, 6, None, 4, 3]
    assert runner.failures == ["ZeroDivisionError('division by zero')"]


def test_busy_workers_sweep_on_one_thread_each():
    before = numba.get_num_threads()
    seen = TaskRunner(2, list).map(lambda *_: (threading.get_ident(), numba.get_num_threads()), range(9))
    assert len({thread for thread, _ in seen}) <= 2
    assert {threads for _, threads in seen} == {1}
    assert numba.get_num_threads() == before


def test_an_interrupt_stops_the_tasks_under_way_and_starts_no_more():
    def endless(begun, item, stop):
        begun.append(item)
        while not stop[0]:
            time.sleep(0.01)

    def interrupt():
        raise KeyboardInterrupt

    runner = TaskRunner(2, list)
    with pytest.raises(KeyboardInterrupt):
        runner.map(endless, range(50), tick=interrupt)
    assert sorted(runner.context) == [0, 1]
