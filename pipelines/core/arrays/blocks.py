"""Tables that are in order of unit, a block of units at a time.

A block fits the processor's cache, and its memory serves the next. Every figure is a unit's own,
so no result depends on where the blocks are cut.
"""

from collections.abc import Callable, Iterator, Sequence
from itertools import pairwise
from typing import TypeVar

import numpy as np
import pyarrow as pa

from pipelines.core.arrays.groups import KEY_UNITS, Integers
from pipelines.core.arrays.rows import Rows, codes_in
from pipelines.core.stage import Context
from pipelines.core.store.parquet import stored_parts, stored_rows
from pipelines.core.store.published import quoted
from pipelines.core.workers import threaded

Outcome = TypeVar("Outcome")
_BLOCK_ROWS = 150_000


def by_blocks(
    context: Context, work: Callable[..., Outcome], units: str, **tables: Sequence[str]
) -> Iterator[Outcome]:
    """Calls `work`, in threads, with the rows of `units` and then of each table.

    There is a block even if there is no unit.

    `units` names a table with a row for every unit. Each of `tables` lists its columns besides
    `unit`, beginning with the one that a unit's rows are in order of.
    """
    every = _units(context, units)
    stored = [stored_rows(context.stored[name]) for name in tables if name in context.stored]
    size = min(max(len(every) * _BLOCK_ROWS // max(*stored, 1, 1), 1), KEY_UNITS)
    edges = [*range(0, max(len(every), 1), size), len(every)]
    cut = (_cut(_parts(context, *each), every["unit"], edges) for each in tables.items())
    own = (Rows(every[a:b], np.arange(b - a)) for a, b in pairwise(edges))
    return threaded(lambda block: work(*block), zip(own, *cut, strict=True))


def at_once(context: Context, units: str, **tables: Sequence[str]) -> list[Rows]:
    """Gives the same rows as one block, which may have too many units for an axis."""
    every = _units(context, units)
    cut = [_cut(_parts(context, *each), every["unit"], [0, len(every)]) for each in tables.items()]
    return [Rows(every, np.arange(len(every))), *threaded(next, cut)]


def _units(context: Context, name: str) -> pa.Table:
    return context.db.sql(f"from {quoted(name)} order by unit").to_arrow_table().combine_chunks()


def _parts(context: Context, name: str, columns: Sequence[str]) -> Iterator[pa.Table]:
    if name in context.stored:
        return stored_parts(context.stored[name], ["unit", *columns])
    query = f"select unit, {', '.join(map(quoted, columns))} from {quoted(name)} order by 1, 2"
    return iter([context.db.sql(query).to_arrow_table()])


def _cut(parts: Iterator[pa.Table], units: pa.ChunkedArray, edges: list[int]) -> Iterator[Rows]:
    names, tables = units.combine_chunks(), []
    numbers: Integers = np.zeros(0, dtype=np.int64)
    for first, end in pairwise(edges):
        while (not len(numbers) or numbers[-1] < end) and (part := next(parts, None)) is not None:
            tables.append(part.drop_columns("unit"))
            numbers = np.append(numbers, codes_in(Rows(part, numbers).column("unit"), names))
        table, rows = pa.concat_tables(tables), int(numbers.searchsorted(end))
        yield Rows(table[:rows], numbers[:rows] - first)
        tables, numbers = [table[rows:]], numbers[rows:]
