import math
import os
import time

import pytest

from derivations.checking import workers
from derivations.checking.workers import Failure, Workers
from symcalc import terms as tm

SHARED = ["premise"]


@pytest.mark.skipif(not workers.HAS_CPU_TIMER, reason="needs a CPU timer")
def test_a_job_inside_a_library_call_is_stopped_and_the_run_goes_on():
    with Workers(math.factorial, budget=0.2) as pool:
        first, second, third = pool.map([3, 10**8, 4])
    assert (first, third) == (6, 24)
    assert second == Failure("no verdict within 0.2 s; --timeout allows more")


@pytest.mark.skipif(not workers.HAS_CPU_TIMER, reason="needs a CPU timer")
def test_time_spent_waiting_does_not_count():
    with Workers(time.sleep, budget=0.1) as pool:
        assert pool.call(0.4) is None


def test_without_fork_and_timers_the_budget_is_clock_time(monkeypatch):
    monkeypatch.setattr(workers, "START_METHOD", "spawn")
    monkeypatch.setattr(workers, "HAS_CPU_TIMER", False)
    with Workers(math.factorial, budget=2) as pool:
        stopped, answer = pool.map([10**8, 4])
    assert "no verdict within 2 s" in stopped.reason
    assert answer == 24


def test_an_exception_or_a_crash_is_a_failure_of_that_job_alone():
    with Workers(math.factorial, budget=10) as pool:
        assert "internal error: ValueError" in pool.call(-1).reason
        assert pool.call(3) == 6
    with Workers(os._exit, budget=10) as pool:
        assert pool.call(7) == Failure("internal error: the checking process ended with status 7")


def test_answers_come_in_the_order_of_the_keys():
    with Workers(math.factorial, budget=30, processes=3) as pool:
        answers = list(pool.map([30_000, 1, 2, 3]))
    assert answers == [math.factorial(30_000), 1, 2, 6]


@pytest.mark.skipif(workers.START_METHOD != "fork", reason="the task is a closure")
def test_answers_keep_what_they_share():
    with Workers(lambda key: (key, SHARED), budget=10) as pool:
        first, second = pool.map([1, 2])
    assert first[1] is second[1]


@pytest.mark.skipif(workers.START_METHOD != "fork", reason="the task is a closure")
def test_groups_are_begun_side_by_side():
    begun = []

    def rank(key):
        begun.append(key)
        return len(begun)

    with Workers(rank, budget=10, processes=2) as pool:
        ranks = list(pool.map(range(5), groups="aaabb"))
    assert (ranks[0], ranks[3]) == (1, 1)
    assert len(ranks) == 5


def test_fresh_symbols_of_different_processes_differ():
    symbols = []
    for _ in range(2):
        with Workers(tm.fresh, budget=10) as pool:
            symbols.append(pool.call("u"))
    assert len({*symbols, tm.fresh("u")}) == 3
