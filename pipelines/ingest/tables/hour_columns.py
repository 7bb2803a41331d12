"""Tables with a row for each day, and a column for each hour or part of one."""

import re
from collections.abc import Iterable

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from pipelines.core.errors import Unreadable
from pipelines.ingest.files import limits
from pipelines.ingest.grids.grid import Block

# What a record knows of its place in its row. They are cells that no profile can name.
COLUMN, RANK, FILLED, MINUTES = "column of day", "rank in day", "filled in day", "minutes a column"
# A column's length, by their number, which may allow for a day of 25 hours.
MINUTES_BY_COUNT = {24: 60, 25: 60, 48: 30, 50: 30, 96: 15, 100: 15}


def places_of(pattern: str, header: list[str]) -> list[int]:
    return [at for at, cell in enumerate(header) if re.fullmatch(pattern, cell.strip(), re.I)]


def by_hour(
    block: Block, header: list[str], pattern: str, missing: Iterable[str]
) -> tuple[np.ndarray, pa.Array, dict[str, pa.Array]]:
    """Gives the row, the text and the place in the day of each cell that has a value."""
    places, numbers = _in_order(header, places_of(pattern, header))
    count = numbers[-1] + 1
    if count not in MINUTES_BY_COUNT:
        raise Unreadable(
            f'its columns such as "{header[places[0]].strip()}" name {count} times of day, but a '
            "day has 24 hours, 48 half hours or 96 quarters. Mend the header, or the pattern of "
            "hour_columns in the profile."
        )
    limits.enforce("rows, with each hour as one", len(block) * len(places), limits.ROWS)
    cells = pa.concat_arrays([block.column(at) for at in places])
    is_empty = pc.is_in(cells, pa.array(["", *missing], cells.type))
    filled = ~np.asarray(is_empty).reshape(len(places), len(block)).T
    rows, columns = np.nonzero(filled)
    facts = {
        COLUMN: np.array(numbers)[columns],
        RANK: filled.cumsum(axis=1)[rows, columns] - 1,
        FILLED: filled.sum(axis=1)[rows],
        MINUTES: np.full(len(rows), MINUTES_BY_COUNT[count]),
    }
    texts = {name: pa.array(values).cast(cells.type) for name, values in facts.items()}
    return rows, cells.take(columns * len(block) + rows), texts


def _in_order(header: list[str], places: list[int]) -> tuple[list[int], list[int]]:
    """Gives the columns from midnight on, and each one's number from 0. "2A" and "2B" share one."""
    labels = [tuple(map(int, re.findall(r"\d{1,9}", header[at]))) for at in places]
    # Hours that are named by their end may run from 01:00 to 00:00.
    if labels[:-1] == sorted(labels[:-1]) and len(labels) > 1 and not any(labels[-1]):
        labels[-1] = (max(labels)[:1] or (0,)) + (10**9,)
    numbers = {label: number for number, label in enumerate(sorted(set(labels)))}
    order = sorted(range(len(places)), key=labels.__getitem__)
    return [places[at] for at in order], [numbers[labels[at]] for at in order]
