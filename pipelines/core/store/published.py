"""Reading a published file, even while an analyst holds it."""

import shutil
import tempfile
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import dataclass
from datetime import date, datetime
from functools import lru_cache
from pathlib import Path
from typing import Any

import duckdb

from pipelines.core.errors import UserError
from pipelines.core.home import Home
from pipelines.core.store.guard import has_writes, is_guarded

FORMAT_VERSION = 1
_TICK_NANOSECONDS = 50_000_000
_IN_USE = (duckdb.IOException, duckdb.BinderException, duckdb.ConnectionException)


def quoted(identifier: str) -> str:
    return '"' + identifier.replace('"', '""') + '"'


def literal(text: str | Path) -> str:
    """Quotes a text, for the few places where DuckDB takes no parameter."""
    return "'" + str(text).replace("'", "''") + "'"


def refuse_newer(version: int, place: Path) -> None:
    if version > FORMAT_VERSION:
        raise UserError(
            f"{place} has format version {version}, which is newer than the {FORMAT_VERSION} that "
            "this relmodels knows. Upgrade relmodels. Nothing was changed."
        )


def _attach(db: duckdb.DuckDBPyConnection, path: Path) -> None:
    db.execute(f"attach {literal(path)} as published (type duckdb, read_only)")


def is_held(path: Path) -> bool:
    """Tells whether a connection has it open for writing."""
    with duckdb.connect(config={"autoinstall_known_extensions": False}) as db:
        try:
            _attach(db, path)
        except duckdb.Error as error:
            return any(word in str(error) for word in ("set lock", "handle conflict"))
    return False


@contextmanager
def reading(path: Path) -> Iterator[duckdb.DuckDBPyConnection]:
    """Gives a connection that can read this file, and can neither write nor reach any other.

    It sees the file itself, without the changes in any log beside it.
    """
    with ExitStack() as stack:
        db = stack.enter_context(duckdb.connect(config={"autoinstall_known_extensions": False}))
        attached = False
        if is_guarded(path) or not has_writes(path):
            with suppress(*_IN_USE):
                _attach(db, path)
                attached = True
        if not attached:
            # A copy has no log, and no writer that keeps readers out.
            copy = Path(stack.enter_context(tempfile.TemporaryDirectory())) / path.name
            shutil.copyfile(path, copy)
            stack.callback(db.close)
            _attach(db, copy)
        db.execute("use published; set TimeZone = 'UTC'; set enable_progress_bar = false")
        db.execute("set enable_external_access = false; set lock_configuration = true")
        yield db


@contextmanager
def reading_home(home: Home) -> Iterator[duckdb.DuckDBPyConnection]:
    if not home.database.is_file():
        raise UserError(f"Nothing is published in {home.root} yet. Run `relmodels run` first.")
    if read_state(home.database) is None:
        raise UserError(f"{home.database} is damaged. `relmodels run` writes it again.")
    with reading(home.database) as db:
        yield db


def rows_of(db: duckdb.DuckDBPyConnection, sql: str, *parameters: Any) -> list[dict[str, Any]]:
    result = db.execute(sql, list(parameters))
    names = [column[0] for column in result.description]
    return [dict(zip(names, row, strict=True)) for row in result.fetchall()]


def published_tables(db: duckdb.DuckDBPyConnection) -> list[str]:
    """Gives the file's tables, without those that an analyst has added.

    Every release has published in the schema main, and with a comment on each column.
    """
    described = """select table_name from duckdb_columns()
        semi join duckdb_tables() using (table_oid)
        where database_name = current_database() and schema_name = 'main'
        group by all having count(comment) = count(*) order by all"""
    return [name for (name,) in db.execute(described).fetchall()]


@dataclass(frozen=True)
class State:
    format_version: int
    latest: date
    published_at: datetime
    fingerprints: dict[date, str]


def read_state(path: Path) -> State | None:
    """Gives what a published file holds. It is None if it is missing or damaged."""
    if not path.is_file():
        return None
    status = path.stat()
    # A clock's ticks can be long, so a file that has only just changed may change again unseen.
    is_at_rest = time.time_ns() - status.st_ctime_ns > _TICK_NANOSECONDS
    signature = status.st_ino, status.st_size, status.st_mtime_ns, status.st_ctime_ns
    return _state_of(path, signature if is_at_rest else object())


@lru_cache(maxsize=8)
def _state_of(path: Path, _signature: object) -> State | None:
    try:
        with reading(path) as db:
            version = db.execute("select max(format_version) from file_format").fetchall()[0][0]
            refuse_newer(version, path)
            vintages = rows_of(db, "select * from vintages")
        return State(
            version,
            max(row["as_of"] for row in vintages if row["latest"]),
            max(row["published_at"] for row in vintages),
            {row["as_of"]: row["fingerprint"] for row in vintages},
        )
    except (duckdb.Error, ValueError, TypeError):
        return None
