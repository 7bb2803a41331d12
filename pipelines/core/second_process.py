"""A second process for work that Python does on one core, such as drawing plots.

Whatever it fails to do, for any cause, the run does itself. It ends when its input closes, so it
cannot outlive a run that is killed.
"""

import gc
import importlib
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager, suppress
from typing import Any, TypeVar

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")
_started: list["_SecondProcess"] = []


class _SecondProcess:
    def __init__(self, modules: tuple[str, ...]) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-P", "-m", __name__, *modules],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
        )
        self._turn = threading.Lock()

    def call(self, function: Callable[[Any], Outcome], argument: Any) -> list[Outcome]:
        """A list of the result, which is empty if the process could not give one."""
        requests, answers = self._process.stdin, self._process.stdout
        with self._turn, suppress(OSError, EOFError, ValueError, pickle.UnpicklingError):
            if requests and answers:
                pickle.dump((function, argument), requests)
                requests.flush()
                return list(pickle.load(answers))
        return []

    def close(self) -> None:
        self._process.kill()
        with self._turn, suppress(OSError, ValueError):
            self._process.communicate()


@contextmanager
def second_process(*modules: str) -> Iterator[None]:
    """It can be nested: a run starts it early, so that it has loaded these modules in time."""
    if _started:
        yield
        return
    _started.append(_SecondProcess(modules))
    try:
        yield
    finally:
        _started.pop().close()


def on_two_cores(
    function: Callable[[Item], Outcome], items: Iterable[Item], few: int = 0
) -> list[Outcome]:
    """The results in order. All must pickle. With no second process, this one does everything.

    If there are no more than `few` items, the second gets them all, which spares this process
    loading the libraries for them.
    """
    waiting: queue.SimpleQueue[tuple[int, Item] | None] = queue.SimpleQueue()
    given: list[Item] = []
    done: dict[int, Outcome] = {}
    busy = threading.Lock()

    def hand_over(process: _SecondProcess) -> None:
        # It takes nothing until it has loaded its libraries.
        if process.call(bool, True):
            with busy:
                for place, item in iter(waiting.get, None):
                    done.update((place, outcome) for outcome in process.call(function, item))

    helpers = [threading.Thread(target=hand_over, args=[own], daemon=True) for own in _started]
    for helper in helpers:
        helper.start()
    try:
        for item in items:
            waiting.put((len(given), item))
            given.append(item)
    finally:
        # One for each of the two that take from the queue.
        waiting.put(None)
        waiting.put(None)
    for helper in helpers if 0 < len(given) <= few else ():
        helper.join()
    for place, item in iter(waiting.get, None):
        done[place] = function(item)
    with busy:
        return [done[at] if at in done else function(item) for at, item in enumerate(given)]


def _serve() -> None:
    answers, sys.stdout = sys.stdout.buffer, sys.stderr
    gc.set_threshold(100_000)
    for module in sys.argv[1:]:
        importlib.import_module(module)
    gc.freeze()
    while True:
        function, argument = pickle.load(sys.stdin.buffer)
        answer = pickle.dumps([])
        with suppress(Exception):
            answer = pickle.dumps([function(argument)])
        answers.write(answer)
        answers.flush()


if __name__ == "__main__":
    _serve()
