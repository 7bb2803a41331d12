"""The stages' tables, as sealed Parquet files. No lock is shared, and no write is half done."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path

import duckdb

from pipelines.core.store.atomic import replacing
from pipelines.core.store.parquet import COMPRESSION, ArrowFile
from pipelines.core.store.published import literal, quoted
from pipelines.core.store.sealed import seal_digests, unseal
from schemas.base import Schema


@dataclass(frozen=True)
class StoredTable:
    """`findings` are what each of the table's checks found."""

    rows: int
    checksum: str
    findings: dict[str, list[str]]


class Tables:
    """A stage's tables share one seal, and count only for the key that they were computed for."""

    def __init__(self, folder: Path) -> None:
        self._folder = folder

    def path(self, name: str) -> Path:
        return self._folder / f"{name}.parquet"

    def find(self, stage: str, key: str) -> tuple[dict[str, StoredTable], list[str]] | None:
        """Gives the stage's tables and notes, if all are whole."""
        if (facts := unseal(self._folder / f"{stage}.json", key)) is None:
            return None
        return {name: StoredTable(**each) for name, each in facts["tables"].items()}, facts["notes"]

    def write(self, db: duckdb.DuckDBPyConnection, name: str, query: str) -> int:
        """Gives the number of rows."""
        with replacing(self.path(name), durable=False) as temporary:
            options = f"format parquet, compression {COMPRESSION}, use_tmp_file false"
            copy = f"copy ({query}) to {literal(temporary)} ({options})"
            return int(db.execute(copy).fetchall()[0][0])

    @contextmanager
    def writer(self, name: str) -> Iterator[ArrowFile]:
        """Opens a file for a long table from numpy, whose text DuckDB would take long to encode."""
        with (
            replacing(self.path(name), durable=False) as temporary,
            closing(ArrowFile(temporary)) as file,
        ):
            yield file

    def seal(self, stage: str, key: str, tables: dict[str, StoredTable], notes: list[str]) -> None:
        files = {self.path(name).name: table.checksum for name, table in tables.items()}
        facts = {"tables": {name: asdict(table) for name, table in tables.items()}, "notes": notes}
        seal_digests(self._folder / f"{stage}.json", key, files, facts)


def conformed(
    schema: type[Schema], source: str | None, present: set[str], ordered: bool = True
) -> str:
    """Gives a query for the schema's columns and types, by its key, from a table with `present`."""

    def expression(name: str) -> str:
        if name in present:
            return quoted(name)
        return "getvariable('as_of')" if name == "as_of" else "null"

    columns = ", ".join(
        f"{expression(c.name)}::{c.sql_type} as {quoted(c.name)}" for c in schema.table_columns()
    )
    if source is None:
        return f"select {columns} limit 0"
    key = ", ".join(map(quoted, schema.table_key()))
    return f"select {columns} from {source}" + (f" order by {key}" if key and ordered else "")
