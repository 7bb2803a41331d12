"""The stages' tables, as sealed Parquet files. No lock is shared, and no write is half done."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import asdict, dataclass
from pathlib import Path

import duckdb
import pyarrow as pa
import pyarrow.parquet as pq

from pipelines.core.store.atomic import replacing
from pipelines.core.store.published import literal, quoted
from pipelines.core.store.sealed import seal_digests, unseal
from schemas.base import Schema

# DuckDB's own size, so that its threads share the work of reading.
ROW_GROUP = 122_880
# As small as Parquet's usual Snappy, and read in two thirds of the time.
_COMPRESSION = "lz4"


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
        """The stage's tables and notes, if all are whole."""
        if (facts := unseal(self._folder / f"{stage}.json", key)) is None:
            return None
        return {name: StoredTable(**each) for name, each in facts["tables"].items()}, facts["notes"]

    def write(self, db: duckdb.DuckDBPyConnection, name: str, query: str) -> int:
        """Gives the number of rows."""
        with replacing(self.path(name), durable=False) as temporary:
            options = f"format parquet, compression {_COMPRESSION}, use_tmp_file false"
            copy = f"copy ({query}) to {literal(temporary)} ({options})"
            return int(db.execute(copy).fetchall()[0][0])

    @contextmanager
    def writer(self, name: str, schema: pa.Schema) -> Iterator[pq.ParquetWriter]:
        """For a long table from numpy, whose text DuckDB would take long to encode."""
        texts = [field.name for field in schema if pa.types.is_dictionary(field.type)]
        options = {"use_dictionary": texts, "write_statistics": False, "store_schema": False}
        with (
            replacing(self.path(name), durable=False) as temporary,
            pq.ParquetWriter(
                temporary, schema, compression=_COMPRESSION, write_batch_size=16_384, **options
            ) as writer,
        ):
            yield writer

    def seal(self, stage: str, key: str, tables: dict[str, StoredTable], notes: list[str]) -> None:
        files = {self.path(name).name: table.checksum for name, table in tables.items()}
        facts = {"tables": {name: asdict(table) for name, table in tables.items()}, "notes": notes}
        seal_digests(self._folder / f"{stage}.json", key, files, facts)


def conformed(
    schema: type[Schema], source: str | None, present: set[str], ordered: bool = True
) -> str:
    """A query for the schema's columns and types, by its key, from a table that has `present`."""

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


def stored_rows(path: Path) -> int:
    return int(pq.read_metadata(path).num_rows)


def stored_parts(
    path: Path, columns: Sequence[str] | None = None, groups: Sequence[int] = ()
) -> Iterator[pa.Table]:
    """Its row groups, or the chosen ones: at least one, with text as codes."""
    metadata = pq.read_metadata(path)
    fields = metadata.schema.to_arrow_schema()
    texts = [field.name for field in fields if pa.types.is_string(field.type)]
    with pq.ParquetFile(path, metadata=metadata, read_dictionary=texts, pre_buffer=False) as file:
        for group in groups or range(file.num_row_groups):
            yield file.read_row_group(group, columns, use_threads=False)
        if not file.num_row_groups:
            yield file.read(columns)
