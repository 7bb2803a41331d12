"""Storing the Arrow tables that a stage gives part by part, while it works on the next."""

from collections import Counter, deque
from collections.abc import Mapping
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack

import pyarrow as pa

from pipelines.core.store.parquet import ArrowFile
from pipelines.core.store.tables import Tables
from pipelines.core.store.validation import Validation

_MOST_BYTES_WAITING = 100_000_000


class PartWriter(ExitStack):
    """The files are in place once it has been left.

    Each part goes to its table's validation too, if that has one, which spares reading it back.
    """

    def __init__(self, store: Tables, validations: Mapping[str, Validation]) -> None:
        super().__init__()
        self.rows: Counter[str] = Counter()
        self._store, self._validations = store, validations
        self._files = self.enter_context(ExitStack())
        self._writers: dict[str, ArrowFile] = {}
        self._waiting: deque[tuple[list[Future[None]], int]] = deque()
        self.callback(self._await_all_but, 0)
        self._writing = self.enter_context(ThreadPoolExecutor(1))
        self._validating = self.enter_context(ThreadPoolExecutor(1))

    def append(self, name: str, part: pa.Table) -> None:
        if name not in self._writers:
            self._writers[name] = self._files.enter_context(self._store.writer(name))
        self.rows[name] += len(part)
        jobs = [self._writing.submit(self._writers[name].write, part)]
        if name in self._validations:
            jobs.append(self._validating.submit(self._validations[name].add, part))
        self._waiting.append((jobs, part.nbytes))
        self._await_all_but(_MOST_BYTES_WAITING)

    def _await_all_but(self, size: int) -> None:
        while self._waiting and sum(own for _, own in self._waiting) > size:
            for job in self._waiting.popleft()[0]:
                job.result()
