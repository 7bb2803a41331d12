"""Long tables from numpy, with their text as codes."""

from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import ArrayLike

from schemas.base import Schema

# An empty instant, in microseconds since 1970. It comes after every other.
NEVER = 2**62
_TYPES = {
    "VARCHAR": pa.dictionary(pa.int32(), pa.string()),
    "DOUBLE": pa.float64(),
    "BIGINT": pa.int64(),
    "INTEGER": pa.int32(),
    "BOOLEAN": pa.bool_(),
    "DATE": pa.date32(),
    "TIMESTAMP": pa.timestamp("us"),
}


def coded(names: Sequence[str] | pa.Array, codes: ArrayLike) -> pa.DictionaryArray:
    """Gives a column of text: the name of each code. A negative code is an empty cell."""
    numbers = np.asarray(codes, dtype=np.int32)
    return pa.DictionaryArray.from_arrays(
        _unless(numbers < 0, numbers), pa.array(names, pa.string()), safe=False
    )


def taken(column: pa.Array, places: np.ndarray) -> pa.Array:
    """Gives the cells at these places. A negative place gives an empty one."""
    return column.take(_unless(places < 0, places))


def stacked(parts: Iterable[Mapping[str, Any]]) -> dict[str, np.ndarray]:
    """Joins the columns that the first part has. A single value stands for all of a part's rows."""
    listed = list(parts)
    names = list(listed[0]) if listed else []
    whole = [np.broadcast_arrays(*(part[name] for name in names)) for part in listed]
    return dict(zip(names, map(np.concatenate, zip(*whole, strict=True)), strict=True))


@cache
def arrow_schema(schema: type[Schema]) -> pa.Schema:
    return pa.schema((column.name, _TYPES[column.sql_type]) for column in schema.table_columns())


def table_of(schema: type[Schema], columns: Mapping[str, Any]) -> pa.Table:
    """Dates are days since 1970, and instants microseconds. NaN and NEVER are empty cells."""
    fields = arrow_schema(schema)
    return pa.table([_column(columns[field.name], field.type) for field in fields], schema=fields)


def _column(values: Any, kind: pa.DataType) -> pa.Array:
    if not isinstance(values, np.ndarray):
        return values
    if kind == pa.date32():
        return pa.array(values.astype(np.int32, copy=False)).view(kind)
    if pa.types.is_timestamp(kind):
        return _unless(values == NEVER, values).view(kind)
    return (
        _unless(np.isnan(values), values) if values.dtype.kind == "f" else pa.array(values)
    ).cast(kind)


def _unless(empty: np.ndarray, values: np.ndarray) -> pa.Array:
    """Arrow's own `mask` would look at one cell after another."""
    valid = pa.py_buffer(np.packbits(~empty, bitorder="little")) if empty.any() else None
    buffers = [valid, pa.py_buffer(np.ascontiguousarray(values))]
    return pa.Array.from_buffers(pa.from_numpy_dtype(values.dtype), len(values), buffers)
