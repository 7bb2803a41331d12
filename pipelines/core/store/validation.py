"""Validating a stage's table against its pandera schema.

pandera is slow on millions of rows. But if any row of a table breaks a bound, the highest or the
lowest does. So it is given only such telling rows, and the outcome is that of the whole.
"""

import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
from pandera.config import ValidationDepth, config_context
from pandera.errors import SchemaErrors
from pandera.pandas import Column

from pipelines.core.store.parquet import stored_parts
from schemas.base import Schema

_FEW_ROWS = 2000
_FAULTS_SHOWN = 10
_BOUNDS = {"greater_than", "greater_than_or_equal_to", "less_than", "less_than_or_equal_to"}
_MIXER = np.uint64(0x9E3779B97F4A7C15)
# pandera keeps its configuration and its backends in globals.
_PANDERA = threading.Lock()


@contextmanager
def validating() -> Iterator[None]:
    """pandera in full, whatever PANDERA_VALIDATION_ENABLED and PANDERA_VALIDATION_DEPTH say."""
    with _PANDERA, config_context(True, ValidationDepth.SCHEMA_AND_DATA):
        yield


def passes_checks(rows: pd.DataFrame, schema: type[Schema]) -> bool:
    """The schema's own checks, but not its key, without pandera's costly bookkeeping."""
    rules = schema.to_schema()
    rules.register_default_backends(pd.DataFrame)
    if not set(rules.columns) <= set(rows.columns):
        return False
    for name, column in rules.columns.items():
        if column.checks or not column.nullable:
            values = rows[name].dropna()
            if len(values) < len(rows) and not column.nullable:
                return False
            if len(values) and not all(check(values).check_passed for check in column.checks):
                return False
    return all(check(rows).check_passed for check in rules.checks)


class Validation:
    """Takes a table part by part, and keeps little of each."""

    def __init__(self, schema: type[Schema]) -> None:
        self._schema = schema
        self._telling: list[pa.Table] = []
        self._keys: list[np.ndarray] = []

    def add(self, part: pa.Table) -> None:
        self._telling.append(_as_text(_telling_rows(part, self._schema)))
        self._keys.append(_hashes(part, self._schema.table_key()))

    def faults(self, path: Path) -> list[str]:
        """The first few cases, with their source rows. `path` is where the table is stored.

        A table of which no part was added is read from there.
        """
        for part in () if self._keys else stored_parts(path):
            self.add(part)
        keys, self._keys = np.concatenate(self._keys), []
        keys.sort()
        # Two keys with one hash are almost surely one key, and pandera looks for it in all rows.
        repeated = (keys[1:] == keys[:-1]).any()
        parts = map(_as_text, stored_parts(path)) if repeated else self._telling
        frame = _frame(pa.concat_tables(parts))
        with validating():
            is_sound = frame.empty or (not repeated and passes_checks(frame, self._schema))
            return [] if is_sound else _faults_in(frame, self._schema)


def _faults_in(frame: pd.DataFrame, schema: type[Schema]) -> list[str]:
    try:
        schema.validate(frame, lazy=True, inplace=True)
    except SchemaErrors as errors:
        shown = [*schema.table_key(), *(c for c in ("source_file", "source_row") if c in frame)]
        faults = []
        for case in errors.failure_cases.head(_FAULTS_SHOWN).to_dict("records"):
            row = frame.loc[case["index"], shown].to_dict() if case["index"] in frame.index else ""
            faults.append(f"{case['column']}: {case['failure_case']!r} fails {case['check']} {row}")
        return faults
    return []


def _telling_rows(part: pa.Table, schema: type[Schema]) -> pa.Table:
    """Rows that pass the schema's checks only if all of this part do."""
    if len(part) <= _FEW_ROWS:
        return part
    with _PANDERA:
        model = schema.to_schema()
    found = [np.zeros(1, dtype=np.int64)]
    for name, column in model.columns.items():
        found += _telling_cells(_whole(part[name]), column)
    if model.checks:
        frame = _frame(part)
        with validating():
            found += [_first(~check(frame).check_output) for check in model.checks]
    return part.take(np.unique(np.concatenate(found).astype(np.int64)))


def _as_text(part: pa.Table) -> pa.Table:
    plain = [f.with_type(pa.string()) if pa.types.is_dictionary(f.type) else f for f in part.schema]
    return part.cast(pa.schema(plain))


def _frame(table: pa.Table) -> pd.DataFrame:
    return table.to_pandas(date_as_object=False, use_threads=False)


def _whole(column: pa.ChunkedArray) -> pa.Array:
    return column.chunk(0) if column.num_chunks == 1 else column.combine_chunks()


def _first(flags: pd.Series | np.ndarray) -> np.ndarray:
    return np.flatnonzero(flags)[:_FAULTS_SHOWN]


def _telling_cells(cells: pa.Array, column: Column) -> Iterator[np.ndarray]:
    is_float = pa.types.is_floating(cells.type)
    if not column.nullable and (cells.null_count or (is_float and np.isnan(cells).any())):
        yield _first(np.asarray(cells.is_null(nan_is_null=True)))
    kinds = {check.name for check in column.checks}
    if not kinds or cells.null_count == len(cells):
        return
    if kinds <= _BOUNDS and (is_float or pa.types.is_integer(cells.type)):
        values = np.asarray(cells)
        extremes = np.fmin.reduce(values), np.fmax.reduce(values)
        yield np.array([(values == extreme).argmax() for extreme in extremes])
    elif kinds == {"isin"} and pa.types.is_dictionary(cells.type):
        codes = cells.indices
        yield np.array([pc.index(codes, code).as_py() for code in codes.unique().drop_null()])
    else:
        yield np.arange(len(cells))


def _hashes(part: pa.Table, key: Sequence[str]) -> np.ndarray:
    """Of each row's key. A key has the same hash in any part."""
    hashes = np.zeros(len(part) if key else 0, dtype=np.uint64)
    for name in key:
        cells = _whole(part[name])
        if cells.type in (pa.string(), pa.large_string()):
            cells = cells.dictionary_encode()
        if pa.types.is_dictionary(cells.type):
            texts = pd.util.hash_array(np.asarray(cells.dictionary), categorize=False)
            cells = pa.array(texts).take(cells.indices)
        elif pa.types.is_boolean(cells.type):
            cells = cells.cast(pa.int32())
        bits = cells.view(pa.uint64() if cells.type.bit_width == 64 else pa.uint32())
        hashes += np.asarray(bits.fill_null(0) if bits.null_count else bits)
        hashes *= _MIXER
        # A round number such as 24.0 has only high bits, which a product alone would lose.
        hashes ^= hashes >> np.uint64(32)
    return hashes
