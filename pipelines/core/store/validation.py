"""Validating a stored table with pandera, a part at a time."""

import copy
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import duckdb
import numpy as np
import pandas as pd
import pyarrow as pa
from pandera.config import ValidationDepth, config_context
from pandera.errors import SchemaErrors
from pandera.pandas import DataFrameSchema

from pipelines.core.store.parquet import scan_of, stored_parts
from pipelines.core.store.published import quoted
from schemas.base import Schema

_FAULTS_SHOWN = 10
_ROWS_A_PART = 250_000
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


class Validation:
    """Takes a table part by part, so that a long one is never whole in memory."""

    def __init__(self, schema: type[Schema]) -> None:
        self._schema, self._rows = schema, 0
        self._waiting: list[pa.Table] = []
        self._faults: list[str] = []

    def add(self, part: pa.Table) -> None:
        self._rows += len(part)
        self._waiting.append(part)
        if sum(map(len, self._waiting)) >= _ROWS_A_PART:
            self._validate(with_key=False)

    def faults(self, path: Path) -> list[str]:
        """Gives the stored table's first few breaches, each with its row's key and source.

        Its parts are read from the file, unless they have been added.
        """
        if not self._rows:
            for part in stored_parts(path):
                self.add(part)
        is_short = self._rows < _ROWS_A_PART
        self._validate(with_key=is_short)
        for rows in [] if is_short else _repeats(path, self._schema):
            self._faults += _breaches(rows, self._schema, with_key=True)
        return list(dict.fromkeys(self._faults))[:_FAULTS_SHOWN]

    def _validate(self, with_key: bool) -> None:
        if parts := [_with_plain_text(part) for part in self._waiting]:
            self._faults += _breaches(pa.concat_tables(parts), self._schema, with_key)
        self._waiting.clear()


def _with_plain_text(table: pa.Table) -> pa.Table:
    """Text as codes would become categories, which are not the schema's type."""
    columns = [
        own.cast(pa.large_string()) if pa.types.is_dictionary(own.type) else own for own in table
    ]
    return pa.table(columns, table.column_names)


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


def _breaches(table: pa.Table, schema: type[Schema], with_key: bool) -> list[str]:
    frame = table.to_pandas(date_as_object=False, types_mapper=_PANDAS_TYPES.get, split_blocks=True)
    try:
        with validating():
            _rules(schema, with_key).validate(frame, lazy=True, inplace=True)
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
