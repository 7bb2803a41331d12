"""Validating a stored table with pandera, a part at a time."""

import copy
import threading
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq
from pandera.config import ValidationDepth, config_context
from pandera.errors import SchemaErrors
from pandera.pandas import DataFrameSchema

from pipelines.core.store.parquet import scan_of
from pipelines.core.store.published import quoted
from schemas.base import Schema

_FAULTS_SHOWN = 10
_ROWS_AT_ONCE, _ROWS_A_PART = 100_000, 500_000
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


def faults_in(path: Path, schema: type[Schema]) -> list[str]:
    """Gives the table's first few breaches of its schema, each with its row's key and source."""
    with pq.ParquetFile(path, pre_buffer=False) as file, ThreadPoolExecutor(1) as beside:
        if file.metadata.num_rows <= _ROWS_AT_ONCE:
            return _breaches(file.read(), schema, _rules(schema, with_key=True))
        faults, repeats = [], beside.submit(lambda: list(_repeats(path, schema)))
        for part in file.iter_batches(_ROWS_A_PART, use_threads=False):
            faults += _breaches(part, schema, _rules(schema, with_key=False))
    for rows in repeats.result():
        faults += _breaches(rows, schema, _rules(schema, with_key=True))
    return list(dict.fromkeys(faults))[:_FAULTS_SHOWN]


def _repeats(path: Path, schema: type[Schema]) -> Iterator[pa.Table]:
    """Gathers the rows that may share a key, from all parts, for pandera to compare."""
    alone = ([name] for name, column in schema.to_schema().columns.items() if column.unique)
    for key in filter(None, [schema.table_key(), *alone]):
        with duckdb.connect() as db:
            hashed, rows = f"hash({', '.join(map(quoted, key))})", scan_of(path)
            hashes = db.sql(f"select {hashed} as hashed {rows}").fetchnumpy()["hashed"]
            hashes.sort()
            if len(repeated := np.unique(hashes[1:][hashes[1:] == hashes[:-1]])):
                wanted = tuple(repeated[:_FAULTS_SHOWN].tolist())
                yield db.sql(f"{rows} where {hashed} in {wanted}").to_arrow_table()


@cache
def _rules(schema: type[Schema], with_key: bool) -> DataFrameSchema:
    rules = copy.deepcopy(schema.to_schema())
    if not with_key:
        rules.unique = None
    for column in schema.table_columns():
        if column.sql_type in ("DATE", "TIMESTAMP"):
            # pandera's own nanoseconds end in 2262, and an open end is stored as a later day.
            rules.columns[column.name].dtype = None
    return rules


def _breaches(
    table: pa.Table | pa.RecordBatch, schema: type[Schema], rules: DataFrameSchema
) -> list[str]:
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
