"""An Arrow table's columns as numpy arrays."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipelines.core.arrays.columns import NEVER
from pipelines.core.arrays.groups import Integers


class Rows:
    """`unit` is the place of each row's unit among the units that go with these rows."""

    def __init__(self, table: pa.Table, unit: Integers) -> None:
        self.table, self.unit = table, unit
        self._arrays: dict[str, np.ndarray] = {}

    def __len__(self) -> int:
        return len(self.table)

    def __getitem__(self, name: str) -> np.ndarray:
        """Gives a column for `table_of`: an empty cell is NaN or NEVER, and an empty flag false."""
        if name not in self._arrays:
            self._arrays[name] = as_numpy(self.table[name])
        return self._arrays[name]

    def column(self, name: str) -> pa.Array:
        """Gives the column as it is stored, with text as codes."""
        column = self.table[name].combine_chunks()
        return column.dictionary_encode() if pa.types.is_string(column.type) else column

    def given(self, name: str) -> np.ndarray:
        return self.table[name].is_valid().to_numpy()

    def codes(self, name: str, names: Sequence[str] | pa.Array) -> Integers:
        return codes_in(self.column(name), pa.array(names, pa.string()))

    def ranks(self, name: str) -> Integers:
        """Gives numbers in the order of the texts, and the highest for an empty cell."""
        names = sorted_texts(self.column(name))
        return self.codes(name, names) % (len(names) + 1)


def as_numpy(column: pa.ChunkedArray) -> np.ndarray:
    if pa.types.is_boolean(column.type):
        return (column.fill_null(False) if column.null_count else column).to_numpy()
    if pa.types.is_date(column.type):
        column = column.cast(pa.int32()).cast(pa.int64())
    elif pa.types.is_timestamp(column.type):
        column = column.cast(pa.int64())
    else:
        return column.to_numpy()
    return (column.fill_null(NEVER) if column.null_count else column).to_numpy()


def sorted_texts(*columns: pa.DictionaryArray) -> pa.Array:
    """Gives the texts in the order of their bytes, as DuckDB sorts. Some may be in no cell."""
    return pa.concat_arrays([column.dictionary for column in columns]).unique().sort()


def codes_in(column: pa.DictionaryArray, names: pa.Array) -> Integers:
    """Gives the place of each cell's text among the names, or -1."""
    places = np.append(pc.index_in(column.dictionary, names).fill_null(-1).to_numpy(), -1)
    codes = column.indices.fill_null(-1) if column.null_count else column.indices
    return places.astype(np.int64).take(codes.to_numpy())
