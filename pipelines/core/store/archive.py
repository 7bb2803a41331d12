"""The store's copy of the published file. Each of the two can restore the other's vintages."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import UTC, datetime
from pathlib import Path

import duckdb

from pipelines.core.home import Home
from pipelines.core.store.atomic import read_json, replacing, write_json
from pipelines.core.store.published import FORMAT_VERSION, State, quoted, read_state, reading
from pipelines.core.store.sealed import checksum_of, seal, unseal

# Statements that take a published file from each format to the next. A new table or column needs
# none: vintages are copied by column name.
MIGRATIONS: dict[int, tuple[str, ...]] = {}


def archive_path(home: Home) -> Path:
    return home.store / "archive.duckdb"


def seal_archive(home: Home) -> None:
    seal(home.store / "archive.json", "archive", [archive_path(home)], {})


@contextmanager
def rewriting_archive(home: Home) -> Iterator[Path]:
    """Gives a file of all vintages, which becomes the archive once the block has changed it.

    While the published file is its twin, the archive itself is taken, since copying it would cost
    more with every vintage. If the run dies, the next restores it from that twin.
    """
    archive = archive_path(home)
    with replacing(archive, home.store / "scratch") as fresh:
        if archive.exists() and _is_released(home):
            archive.rename(fresh)
        elif archive.exists():
            shutil.copyfile(archive, fresh)
        yield fresh
    seal_archive(home)


def note_release(home: Home) -> None:
    """Record that the published file is now a copy of the archive."""
    write_json(home.store / "released.json", _twins(home), durable=False)


def _is_released(home: Home) -> bool:
    return home.database.is_file() and read_json(home.store / "released.json") == _twins(home)


def _twins(home: Home) -> dict[str, object]:
    return {"archive": checksum_of(archive_path(home)), "published": signature_of(home.database)}


def signature_of(path: Path) -> list[int]:
    """Gives what the system changes whenever a file is written."""
    status = path.stat()
    return [status.st_size, status.st_mtime_ns, status.st_ctime_ns]


def recover_archive(home: Home) -> State | None:
    """Make the archive the newest whole record of the vintages, if there is any."""
    archive = archive_path(home)
    sealed = unseal(home.store / "archive.json", "archive") is not None
    state = read_state(archive) if sealed or _is_whole(archive) else None
    published = read_state(home.database)
    newer = published and (state is None or published.published_at > state.published_at)
    if newer and _is_whole(home.database):
        with replacing(archive) as temporary:
            shutil.copyfile(home.database, temporary)
        state, sealed = published, False
    elif home.database.is_file() and (newer or state is None):
        # Its vintages exist nowhere else, so it is kept for whoever can salvage them.
        stamp = f"{datetime.now(UTC):%Y%m%dT%H%M%S}"
        shutil.copy(home.database, home.root / f"reliability.damaged-{stamp}.duckdb")
    if state is None:
        archive.unlink(missing_ok=True)
        return None
    if state.format_version < FORMAT_VERSION:
        _migrate(archive, state.format_version)
        state, sealed = read_state(archive), False
    if not sealed:
        seal_archive(home)
    return state


def _is_whole(path: Path) -> bool:
    """DuckDB checks each block's checksum as it reads it, so every column is read."""
    if read_state(path) is None:
        return False
    try:
        with reading(path) as db:
            tables = "select table_name from duckdb_tables() where schema_name = 'main'"
            for (table,) in db.execute(tables).fetchall():
                db.execute(f"select bit_xor(hash(columns(*))) from {quoted(table)}").fetchall()
    except duckdb.Error:
        return False
    return True


def _migrate(archive: Path, version: int) -> None:
    with replacing(archive) as temporary:
        shutil.copyfile(archive, temporary)
        with duckdb.connect(temporary) as db:
            for step in range(version, FORMAT_VERSION):
                for statement in MIGRATIONS[step]:
                    db.execute(statement)
            db.execute("update file_format set format_version = ?", [FORMAT_VERSION])
