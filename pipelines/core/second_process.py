"""A second process for work that Python does on one core, such as drawing plots.

It saves a fifth of the demo's time. Whatever it fails to do, for any cause, the run does itself.
"""

import gc
import importlib
import multiprocessing
import os
import signal
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor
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
            _pools.pop().shutdown()


def on_two_cores(
    function: Callable[[Item], Outcome], items: Iterable[Item], few: int = 0
) -> list[Outcome]:
    """Gives the results in order. The second process works from the first, and this from the last.

    All must pickle. If there are no more than `few` items, the second process gets them all, which
    spares this one loading the libraries for them.
    """
    given = list(items)
    waiting, results = deque(range(len(given))), {}

    def hand_over() -> None:
        with suppress(Exception):
            while _pools:
                place = waiting.popleft()
                results[place] = _pools[0].submit(function, given[place]).result()

    # With two, the second process has its next item at hand when it ends one.
    with ThreadPoolExecutor(2) as couriers:
        for _ in range(2):
            couriers.submit(hand_over)
        try:
            while len(given) > few and (place := _last_of(waiting)) is not None:
                results[place] = function(given[place])
        except BaseException:
            waiting.clear()
            raise
    return [results[at] if at in results else function(item) for at, item in enumerate(given)]


def _last_of(waiting: deque[int]) -> int | None:
    with suppress(IndexError):
        return waiting.pop()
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
