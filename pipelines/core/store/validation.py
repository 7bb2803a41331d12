"""Validating a stored table with pandera, a part at a time."""

import copy
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from itertools import islice
from pathlib import Path

import duckdb
import pandas as pd
import pyarrow as pa
from pandera.config import ValidationDepth, config_context
from pandera.errors import SchemaErrors
from pandera.pandas import DataFrameSchema

from pipelines.core.store.parquet import scan_of, stored_parts
from pipelines.core.store.published import quoted
from schemas.base import Schema

_FAULTS_SHOWN = 10
_ROW_GROUPS_A_PART = 8
_PANDAS_TYPES = {
    pa.int64(): pd.Int64Dtype(),
    pa.int32(): pd.Int32Dtype(),
    pa.bool_(): pd.BooleanDtype(),
}
# pandera keeps its configuration and its backends in globals.
_PANDERA = threading.Lock()


@contextmanager
def validating() -> Iterator[None]:
    """Turns pandera fully on, whatever PANDERA_VALIDATION_ENABLED and its DEPTH say."""
    with _PANDERA, config_context(True, ValidationDepth.SCHEMA_AND_DATA):
        yield


def faults_in(db: duckdb.DuckDBPyConnection, path: Path, schema: type[Schema]) -> list[str]:
    """Gives the table's first few breaches of its schema, each with its row's key and source."""
    faults, groups = [], stored_parts(path)
    for part in iter(lambda: list(islice(groups, _ROW_GROUPS_A_PART)), []):
        table = pa.concat_tables(part)
        texts = tuple(field.name for field in table.schema if pa.types.is_dictionary(field.type))
        faults += _breaches(table, schema, _rules_for_a_part(schema, texts))
    columns = schema.to_schema().columns
    for key in filter(None, [schema.table_key(), *([n] for n, c in columns.items() if c.unique)]):
        # A repeat may lie in another part, so DuckDB gathers the rows that pandera must compare.
        hashed, rows = f"hash({', '.join(map(quoted, key))})", scan_of(path)
        repeated = f"select {hashed} {rows} group by all having count(*) > 1 limit {_FAULTS_SHOWN}"
        if hashes := [own for (own,) in db.execute(repeated).fetchall()]:
            table = db.sql(f"{rows} where {hashed} in {tuple(hashes)}").to_arrow_table()
            faults += _breaches(table, schema, schema.to_schema())
    return list(dict.fromkeys(faults))[:_FAULTS_SHOWN]


@cache
def _rules_for_a_part(schema: type[Schema], texts: tuple[str, ...]) -> DataFrameSchema:
    """Columns that are stored as text stay categories, which spares a string for each cell."""
    rules = copy.deepcopy(schema.to_schema())
    rules.unique = None
    for column in schema.table_columns():
        if column.name in texts and column.sql_type == "VARCHAR":
            rules.columns[column.name].dtype = "category"
        elif column.sql_type in ("DATE", "TIMESTAMP"):
            # pandera's own nanoseconds end in 2262, and an open end is stored as a later day.
            rules.columns[column.name].dtype = None
    return rules


def _breaches(table: pa.Table, schema: type[Schema], rules: DataFrameSchema) -> list[str]:
    frame = table.to_pandas(date_as_object=False, types_mapper=_PANDAS_TYPES.get, split_blocks=True)
    try:
        with validating():
            rules.validate(frame, lazy=True, inplace=True)
    except SchemaErrors as errors:
        shown = [
            name for name in (*schema.table_key(), "source_file", "source_row") if name in frame
        ]
        faults = []
        for case in errors.failure_cases.head(_FAULTS_SHOWN).to_dict("records"):
            row = frame.loc[case["index"], shown].to_dict() if case["index"] in frame.index else ""
            faults.append(f"{case['column']}: {case['failure_case']!r} fails {case['check']} {row}")
        return faults
    return []
