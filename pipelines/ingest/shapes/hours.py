"""The start and end of each cell of a table with a column for each hour."""

import pandas as pd

from pipelines.core.zones import from_local, to_local
from pipelines.ingest.records.rows import Rows
from pipelines.ingest.tables.hour_columns import COLUMN, FILLED, MINUTES, RANK

_DAY = pd.Timedelta(days=1)


def hours_of(rows: Rows, starts: pd.Series) -> tuple[pd.Series, pd.Series]:
    """`starts` are the times at which the rows' days begin.

    A day with a value for each hour that it really has counts them from its start, also when the
    clock changes. In any other, a column is an hour of the clock.
    """
    column, rank, filled, minutes = (
        rows.cells(name).astype("int64") for name in (COLUMN, RANK, FILLED, MINUTES)
    )
    step, zone = pd.to_timedelta(minutes, "min").dt.as_unit("us"), rows.zones
    day = to_local(starts, zone)
    length = from_local(day + _DAY, zone) - starts
    is_counted = filled * step == length
    clock = day + column * step
    rows.reject(
        ~is_counted & ((clock >= day + _DAY) | (filled * step > length.clip(lower=_DAY))),
        "it has a value for an hour that its day does not have",
    )
    rows.warn(
        ~is_counted & (length != _DAY) & (rank == 0) & rows.accepted,
        "clock_change",
        'The clock changes on "{value}", but the row does not have a value for each hour of that '
        "day. Its columns are taken for hours of the clock. If the source keeps standard time all "
        'year, set a timezone such as "Etc/GMT+5" in its profile.',
        "start",
    )
    return (
        (starts + rank * step).where(is_counted, from_local(clock, zone)),
        (starts + (rank + 1) * step).where(is_counted, from_local(clock + step, zone)),
    )
