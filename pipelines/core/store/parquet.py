"""Writing and reading the store's Parquet files."""

import glob
from collections.abc import Iterator, Sequence
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq

from pipelines.core.store.published import literal

# DuckDB's own size, so that its threads share the work of reading.
ROW_GROUP = 122_880
# As small as Parquet's usual Snappy, and read in two thirds of the time.
COMPRESSION = "lz4"


class ArrowFile:
    """A column that may have no empty cell is written and read in two thirds of the time.

    The first part shows which those are. If a later one belies it, the file is begun again.
    """

    def __init__(self, path: Path) -> None:
        self._path = path
        self._writer: pq.ParquetWriter | None = None

    def write(self, part: pa.Table) -> None:
        has_empty = [column.null_count > 0 for column in part.columns]
        if self._writer is None:
            self._writer = self._begun(part.schema, has_empty)
        elif any(has_empty[at] and not f.nullable for at, f in enumerate(self._writer.schema)):
            self._writer.close()
            written = list(stored_parts(self._path))
            self._writer = self._begun(part.schema, [True] * len(has_empty))
            for each in written:
                self.write(each.cast(part.schema))
        if len(part):
            # Parts of up to twice the usual size stay whole, so that no row group is tiny.
            rows = pa.table(part.columns, schema=self._writer.schema)
            self._writer.write_table(rows, 2 * ROW_GROUP)

    def close(self) -> None:
        if self._writer:
            self._writer.close()

    def _begun(self, schema: pa.Schema, nullable: list[bool]) -> pq.ParquetWriter:
        return pq.ParquetWriter(
            self._path,
            pa.schema(map(pa.Field.with_nullable, schema, nullable)),
            compression=COMPRESSION,
            write_batch_size=16_384,
            use_dictionary=[field.name for field in schema if pa.types.is_dictionary(field.type)],
            write_statistics=False,
            store_schema=False,
        )


def scan_of(path: Path) -> str:
    """Gives a query for its rows.

    DuckDB would take the folders' names for patterns, or for columns.
    """
    return f"from read_parquet({literal(glob.escape(str(path)))}, hive_partitioning = false)"


def stored_rows(path: Path) -> int:
    return int(pq.read_metadata(path).num_rows)


def stored_table(path: Path, columns: Sequence[str] | None = None) -> pa.Table:
    with pq.ParquetFile(path) as file:
        return _nullable(file.read(columns))


def stored_parts(
    path: Path, columns: Sequence[str] | None = None, groups: Sequence[int] = ()
) -> Iterator[pa.Table]:
    """Gives its row groups, or the chosen ones: at least one, with text as codes."""
    metadata = pq.read_metadata(path)
    fields = metadata.schema.to_arrow_schema()
    texts = [field.name for field in fields if pa.types.is_string(field.type)]
    with pq.ParquetFile(path, metadata=metadata, read_dictionary=texts, pre_buffer=False) as file:
        for group in groups or range(file.num_row_groups):
            yield _nullable(file.read_row_group(group, columns, use_threads=False))
        if not file.num_row_groups:
            yield _nullable(file.read(columns))


def _nullable(table: pa.Table) -> pa.Table:
    """Lets every column be empty, so that a table's form does not depend on its cells."""
    return pa.table(table.columns, table.column_names)
