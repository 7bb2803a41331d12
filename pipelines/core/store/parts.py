"""Storing the Arrow tables that a stage gives part by part, while it works on the next."""

from collections import Counter, deque
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack

import pyarrow as pa

from pipelines.core.store.parquet import ArrowFile
from pipelines.core.store.tables import Tables

_MOST_BYTES_WAITING = 100_000_000


class PartWriter(ExitStack):
    """The files are in place once it has been left."""

    def __init__(self, store: Tables) -> None:
        super().__init__()
        self.rows: Counter[str] = Counter()
        self._store = store
        self._files = self.enter_context(ExitStack())
        self._writers: dict[str, ArrowFile] = {}
        self._waiting: deque[tuple[Future[None], int]] = deque()
        self.callback(self._await_all_but, 0)
        self._thread = self.enter_context(ThreadPoolExecutor(1))

    def append(self, name: str, part: pa.Table) -> None:
        if name not in self._writers:
            self._writers[name] = self._files.enter_context(self._store.writer(name))
        self.rows[name] += len(part)
        self._waiting.append((self._thread.submit(self._writers[name].write, part), part.nbytes))
        self._await_all_but(_MOST_BYTES_WAITING)

    def _await_all_but(self, size: int) -> None:
        while self._waiting and sum(own for _, own in self._waiting) > size:
            self._waiting.popleft()[0].result()
