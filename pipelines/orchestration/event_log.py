"""Dagster's SQLite event log, with its connections kept open for the length of a command.

Dagster makes a new engine for every event, and so compiles each statement and syncs the file
anew. That is three quarters of what an event costs. The files have Dagster's own form.
"""

import sqlite3
import threading
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, closing, contextmanager
from pathlib import Path
from typing import Any

import dagster as dg
import sqlalchemy
from dagster._core.storage.event_log import SqliteEventLogStorage

from pipelines.core.store.atomic import replacing
from pipelines.orchestration.instance import instance_in

_INDEX = "index"


class OpenEventLog(SqliteEventLogStorage):
    def __init__(self, base_dir: str, inst_data: Any = None) -> None:
        self._open: dict[str, sqlalchemy.Engine] = {}
        self._found: set[tuple[str, str]] = set()
        self._turn = threading.RLock()
        super().__init__(base_dir, inst_data)

    @classmethod
    def from_config_value(cls, inst_data: Any, config_value: Any) -> "OpenEventLog":
        return cls(inst_data=inst_data, **config_value)

    def run_connection(self, run_id: str | None = None) -> Any:
        return self._kept_open(str(run_id))

    def index_connection(self) -> AbstractContextManager[sqlalchemy.Connection]:
        return self._kept_open(_INDEX)

    def has_table(self, table_name: str) -> bool:
        return self._has(super().has_table, table_name)

    def has_asset_key_col(self, column_name: str) -> bool:
        return self._has(super().has_asset_key_col, column_name)

    def has_secondary_index(self, name: str) -> bool:
        return self._has(super().has_secondary_index, name)

    def _has(self, ask: Callable[[str], bool], name: str) -> bool:
        """Dagster asks such things before most events, and never drops what it has."""
        if (question := (ask.__name__, name)) not in self._found and ask(name):
            self._found.add(question)
        return question in self._found

    def dispose(self) -> None:
        for engine in self._open.values():
            engine.dispose()
        super().dispose()

    @contextmanager
    def _kept_open(self, shard: str) -> Iterator[sqlalchemy.Connection]:
        with self._turn:
            if shard not in self._open:
                if shard != _INDEX and not Path(self.path_for_shard(shard)).exists():
                    _make_like(Path(self.path_for_shard(_INDEX)), Path(self.path_for_shard(shard)))
                else:
                    # Dagster's own way in completes a file that a killed run left half made.
                    with super().run_connection(shard):
                        pass
                address = self.conn_string_for_shard(shard)
                self._open[shard] = sqlalchemy.create_engine(address, connect_args={"timeout": 30})
                sqlalchemy.event.listen(self._open[shard], "connect", _sync_seldom)
            with self._open[shard].begin() as connection:
                yield connection


def _make_like(index: Path, shard: Path) -> None:
    """A run's file has the tables and the version of the index. Alembic takes long to say so."""
    with (
        replacing(shard, durable=False) as temporary,
        closing(sqlite3.connect(temporary, isolation_level=None)) as db,
    ):
        db.execute("attach ? as model", [str(index)])
        own = "select sql from model.sqlite_master where name not like 'sqlite%' order by rowid"
        statements = [statement for (statement,) in db.execute(own)]
        statements.append("insert into main.alembic_version select * from model.alembic_version")
        db.executescript(f"begin; {'; '.join(statements)}; commit; pragma main.journal_mode = wal")


def _sync_seldom(connection: Any, _: object) -> None:
    """A power cut may then lose the last events, but cannot damage the file."""
    connection.execute("pragma synchronous = normal")


def open_instance(folder: Path, in_sqlite: bool) -> dg.DagsterInstance:
    """Gives the instance that `folder` configures."""
    if not in_sqlite:
        return instance_in(folder)
    log = {"module": __name__, "class": OpenEventLog.__name__}
    files = {"base_dir": str(folder / "history" / "runs")}
    return instance_in(folder, {"event_log_storage": log | {"config": files}})
