"""A second process for work that Python does on one core, such as drawing plots.

Whatever it fails to do, for any cause, the run does itself.
"""

import gc
import importlib
import multiprocessing
import os
import signal
import threading
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import BrokenExecutor, Future, ProcessPoolExecutor
from contextlib import contextmanager, suppress
from typing import TypeVar

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")
_pools: list[ProcessPoolExecutor] = []


@contextmanager
def second_process(*modules: str) -> Iterator[None]:
    """It can be nested: a run starts it early, so that it has loaded these modules in time."""
    if _pools:
        yield
        return
    # A system without shared memory for the pool's locks gets no second process.
    with suppress(OSError, NotImplementedError):
        pool = ProcessPoolExecutor(1, multiprocessing.get_context("spawn"), _prepare, modules)
        pool.submit(int)
        _pools.append(pool)
    try:
        yield
    finally:
        while _pools:
            _pools.pop().shutdown(cancel_futures=True)


def on_two_cores(
    function: Callable[[Item], Outcome], items: Iterable[Item], few: int = 0
) -> list[Outcome]:
    """Gives the results in order. The second process works from the first, and this from the last.

    All must pickle. If there are no more than `few` items, the second process gets them all, which
    spares this one loading the libraries for them.
    """
    tasks, own = [(item, _submitted(function, item)) for item in items], {}
    for place, (item, task) in reversed(list(enumerate(tasks))):
        if task is None or (len(tasks) > few and task.cancel()) or task.exception():
            own[place] = function(item)
        else:
            own[place] = task.result()
    return [own[place] for place in range(len(tasks))]


def _submitted(function: Callable[[Item], Outcome], item: Item) -> Future[Outcome] | None:
    with suppress(BrokenExecutor):
        return _pools[0].submit(function, item) if _pools else None
    return None


def _prepare(*modules: str) -> None:
    # The run answers Ctrl-C for both, and if it is killed, this process must not outlive it.
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    threading.Thread(target=_end_with_the_run, daemon=True).start()
    gc.set_threshold(100_000)
    for module in modules:
        importlib.import_module(module)
    gc.freeze()


def _end_with_the_run() -> None:
    if run := multiprocessing.parent_process():
        run.join()
        os._exit(1)
