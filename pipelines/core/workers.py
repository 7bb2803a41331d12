"""Where shards of work run: in this process's threads, or on a Dask cluster."""

import os
import uuid
from collections import deque
from collections.abc import Callable, Iterable, Iterator
from concurrent import futures
from contextlib import contextmanager
from typing import TYPE_CHECKING, TypeVar

from pipelines.core.code import release_digest
from pipelines.core.errors import UserError
from pipelines.core.second_process import on_two_cores

if TYPE_CHECKING:
    from distributed import Client, Future

Shard = TypeVar("Shard")
Outcome = TypeVar("Outcome")
# Each thread holds a shard's arrays, and past a few they mostly wait for one another.
_THREADS = min(os.cpu_count() or 1, 4)
_CONNECT_SECONDS = 5
_WORKER_SECONDS = 60
_ADVICE = "Start it, or remove dask_scheduler from relmodels.toml to work on this machine."


class Workers:
    def __init__(self, client: "Client | None" = None) -> None:
        self._client = client

    @property
    def is_cluster(self) -> bool:
        return self._client is not None

    def map(
        self, function: Callable[[Shard], Outcome], shards: Iterable[Shard], small: bool = False
    ) -> Iterator[Outcome]:
        """Gives results in the order of the shards. Both must pickle, and neither may touch a disk.

        On this machine they run in threads, which pays for work that numpy does. The work on
        `small` ones is mostly Python's, so a second process shares it.
        """
        if self._client is None:
            yield from (on_two_cores if small else threaded)(function, shards)
            return
        # Shards travel inside their tasks, not scattered, so that the scheduler can give a dead
        # worker's tasks to another.
        name = f"{getattr(function, 'func', function).__name__}-{uuid.uuid4().hex}"
        tasks = [
            self._client.submit(function, shard, key=f"{name}-{number}")
            for number, shard in enumerate(shards)
        ]
        while tasks:
            yield self._result(self._client, tasks.pop(0))

    @staticmethod
    def _result(client: "Client", future: "Future[Outcome]") -> Outcome:
        from distributed import KilledWorker

        try:
            while True:
                try:
                    return future.result(timeout=_CONNECT_SECONDS)
                except TimeoutError:
                    _await_worker(client)
        except (futures.CancelledError, KilledWorker, OSError) as error:
            raise UserError(
                f"The Dask cluster failed in mid-run ({error}). The published file is whole. "
                + _ADVICE
            ) from None


def threaded(function: Callable[[Shard], Outcome], shards: Iterable[Shard]) -> Iterator[Outcome]:
    """Shards are taken only as they are needed, since each can be large."""
    with futures.ThreadPoolExecutor(_THREADS) as pool:
        running: deque[futures.Future[Outcome]] = deque()
        for shard in shards:
            running.append(pool.submit(function, shard))
            if len(running) > _THREADS:
                yield running.popleft().result()
        while running:
            yield running.popleft().result()


@contextmanager
def connect(address: str) -> Iterator[Workers]:
    if not address:
        yield Workers()
        return
    try:
        from distributed import Client
    except ImportError:
        raise UserError(
            'dask_scheduler is set, but Dask is not installed: pip install ".[dask]".'
        ) from None
    try:
        client = Client(address, timeout=_CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise UserError(
            f"The Dask scheduler at {address} cannot be reached ({error}). {_ADVICE}"
        ) from None
    with client:
        _await_worker(client)
        _check_release(client)
        yield Workers(client)


def _await_worker(client: "Client") -> None:
    try:
        client.wait_for_workers(1, timeout=_WORKER_SECONDS)
    except TimeoutError:
        raise UserError(
            f"The Dask scheduler has had no worker for {_WORKER_SECONDS} s. {_ADVICE}"
        ) from None


def _check_release(client: "Client") -> None:
    """Functions travel by name, so a worker with other code would give other results."""
    for worker, release in client.run(release_digest, on_error="return").items():
        if release != release_digest() and not isinstance(release, OSError):
            raise UserError(
                f"The Dask worker {worker} does not have this release of relmodels. "
                "Install the same one on the scheduler and on every worker, and restart them."
            )
