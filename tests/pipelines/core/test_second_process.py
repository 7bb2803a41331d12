"""Work is shared with a second process, and whatever that fails to do, the run does."""

import operator
import os
import time

import pytest

from pipelines.core.second_process import on_two_cores, second_process

# The second process imports this module to find the functions.
_IMPORTED = __name__


def squared(task):
    """The run's own process waits until the second has left its mark, so both get work."""
    number, run, mark, fate = task
    if os.getpid() != run:
        mark.touch()
        if fate == "dies":
            os._exit(1)
        if fate == "raises":
            raise MemoryError
    deadline = time.monotonic() + 60
    while not mark.exists() and time.monotonic() < deadline:
        time.sleep(0.01)
    return number**2, os.getpid()


@pytest.mark.parametrize(("fate", "processes"), [("lives", 2), ("dies", 1), ("raises", 1)])
def test_the_results_are_whole_and_in_order(tmp_path, monkeypatch, request, fate, processes):
    monkeypatch.setenv("PYTHONPATH", os.pathsep.join(map(str, request.path.parents[:4])))
    tasks = [(number, os.getpid(), tmp_path / "mark", fate) for number in range(6)]
    with second_process(_IMPORTED):
        squares, makers = zip(*on_two_cores(squared, tasks), strict=True)
    assert (tmp_path / "mark").exists()
    assert squares == (0, 1, 4, 9, 16, 25)
    assert len(set(makers)) == processes


def test_an_error_in_the_work_reaches_the_caller():
    with second_process(), pytest.raises(ValueError, match="seven"):
        on_two_cores(int, ["6", "seven", "8"])


def test_a_few_items_are_left_to_the_second_process():
    with second_process():
        makers = on_two_cores(operator.call, [os.getpid] * 3, few=3)
    assert len(makers) == 3
    assert os.getpid() not in makers
    assert on_two_cores(operator.call, [os.getpid], few=3) == [os.getpid()]
