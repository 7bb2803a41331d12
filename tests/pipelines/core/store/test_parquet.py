"""A table that is stored in parts comes back whole, wherever its first empty cell is."""

from contextlib import closing

import duckdb
import pyarrow as pa
from hypothesis import example, given, settings
from hypothesis import strategies as st

from pipelines.core.store.parquet import ArrowFile, stored_parts, stored_table

_SCHEMA = pa.schema({"unit": pa.dictionary(pa.int32(), pa.string()), "hours": pa.float64()})
_ROW = st.tuples(st.sampled_from(["A", "B", "C", None]), st.sampled_from([1.0, 2.5, 7.0, None]))


@settings(max_examples=60, derandomize=True, deadline=None)
@given(parts=st.lists(st.lists(_ROW, max_size=2), min_size=1, max_size=4))
@example(parts=[[("A", 1.0)], [("B", 2.5)], [("A", None)], [(None, 7.0)]])
def test_any_parts_come_back(tmp_path_factory, parts):
    path = tmp_path_factory.mktemp("parts") / "table.parquet"
    with closing(ArrowFile(path)) as file:
        for rows in parts:
            file.write(pa.table([[row[at] for row in rows] for at in (0, 1)], schema=_SCHEMA))
    expected = [row for rows in parts for row in rows]
    assert duckdb.read_parquet(str(path)).fetchall() == expected
    assert [tuple(row.values()) for row in stored_table(path).to_pylist()] == expected
    assert {part.schema for part in stored_parts(path)} == {_SCHEMA}
