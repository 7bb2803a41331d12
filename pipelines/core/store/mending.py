"""Noticing that another program has changed the published tables, and undoing it."""

from contextlib import suppress
from pathlib import Path
from typing import Any

import duckdb

from pipelines.core.errors import UserError
from pipelines.core.home import Home
from pipelines.core.store.access import writing
from pipelines.core.store.archive import archive_path, signature_of
from pipelines.core.store.atomic import read_json, write_json
from pipelines.core.store.guard import has_writes, log_of
from pipelines.core.store.published import is_held, quoted, read_state, reading
from pipelines.core.store.releasing import release
from pipelines.core.store.sealed import checksum_of

_ADVICE = "Connect with read_only=True, and close a connection before a run or after it."


def mend(home: Home, spare_writer: bool = True) -> str | None:
    """Gives a warning if anything was amiss. It never waits for a run, which publishes anyway.

    With `spare_writer`, a program that has the present file open for writing keeps its log.
    """
    fault = None
    try:
        if not home.database.is_file() or not (fault := _fault(home, spare_writer)):
            return None
        with writing(home, 0, lambda _: None):
            # A run may have published since.
            if fault := _fault(home, spare_writer):
                _undo(home)
    except (OSError, UserError):
        return fault and f"Warning: {fault} It cannot be mended now: `relmodels run` will do so."
    return fault and f"Warning: {fault} The file is as it was published again. {_ADVICE}"


def _fault(home: Home, spare_writer: bool) -> str | None:
    if _is_changed(home):
        return f"another program has changed or damaged the published tables in {home.database}."
    if has_writes(home.database) and not (spare_writer and is_held(home.database)):
        return (
            f"a connection that was opened for writing has left changes in {log_of(home.database)}."
        )
    return None


def _undo(home: Home) -> None:
    if _is_changed(home) or is_held(home.database):
        release(home)
    else:
        log_of(home.database).unlink(missing_ok=True)


def _is_changed(home: Home) -> bool:
    """Tells whether the archive can restore it. Tables that an analyst has added do not count."""
    archive, signature = archive_path(home), signature_of(home.database)
    known = (read_json(home.store / name) for name in ("released.json", "checked.json"))
    if not archive.is_file() or signature in [each.get("published") for each in known]:
        return False
    if checksum_of(archive) == checksum_of(home.database):
        return False
    ours, theirs = read_state(archive), read_state(home.database)
    # Which of two publications stands is for a run to settle.
    if ours is None or (theirs and theirs.published_at != ours.published_at):
        return False
    whole, published = _contents(archive), _contents(home.database)
    if any(published.get(name) != content for name, content in whole.items()):
        return True
    with suppress(OSError):
        write_json(home.store / "checked.json", {"published": signature}, durable=False)
    return False


def _contents(path: Path) -> dict[str, Any]:
    """Gives a digest of the columns and rows of each table and view.

    It is empty if the file is damaged.
    """
    try:
        with reading(path) as db:
            views = "select view_name, sql from duckdb_views() where schema_name = 'main'"
            contents = dict(db.execute(f"{views} and not internal").fetchall())
            tables = "select table_name, sql from duckdb_tables() where schema_name = 'main'"
            for name, columns in db.execute(tables).fetchall():
                rows = f"select count(*), sum(hash(whole_row)) from {quoted(name)} as whole_row"
                contents[name] = columns, db.execute(rows).fetchall()
    except duckdb.Error:
        return {}
    return contents
