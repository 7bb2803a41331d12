"""The record that the outlook is forecast from."""

from collections.abc import Iterator

import numpy as np
import pyarrow as pa

from pipelines.core.arrays.blocks import by_blocks
from pipelines.core.arrays.groups import month_numbers, ordering
from pipelines.core.arrays.rows import Rows
from pipelines.core.months import first_day, month_of, shift
from pipelines.core.stage import Context, Given, private, stage, working
from pipelines.statistics import deratings
from pipelines.statistics.stops import spans
from pipelines.timeline.watched import watch_units
from schemas.exposure import Stop
from schemas.extracts import OUTAGE_STATES

# MW unavailable are sampled at this interval, which comes round to every hour of the day.
SLOT_HOURS = 7
# How far back from an origin its percentiles of MW are checked.
MONTHS_CHECKED = 36
# DuckDB shares out whole batches among its threads.
_BATCH_ROWS = 200_000
WORKING = (
    "outlook_units",
    "stop_estimates",
    "known_bookings",
    "sampled_losses",
    "outlook_digests",
)


@stage(
    reads=[
        "outages",
        "events",
        "expected_ends",
        "booking_history",
        "timeline",
        "unit_hours",
        "twins_then",
        "coverage",
        "reports",
        "units",
        "numbered_units",
    ],
    settings=["exclude_outside_control", "backtest_origins"],
    writes=[private(Stop), *map(working, WORKING)],
    figures_from=["outages.start", "outages.end", "events.lost_fraction"],
)
def gather_stops(context: Context) -> Iterator[Given]:
    """List every outage and derating, with the estimates and bookings known at each month end."""
    months = min(MONTHS_CHECKED + 2 * context.settings.backtest_origins, 12_000)
    since = int(np.datetime64(first_day(shift(month_of(context.as_of), -months))).astype(int))

    def of_block(units: Rows, outages: Rows, events: Rows, segments: Rows) -> list[pa.Table]:
        partial = deratings.Deratings(events, context.settings.exclude_outside_control)
        return [
            spans.sampled_losses(units, segments, since, SLOT_HOURS),
            spans.outage_spans(units, outages, partial),
            spans.derating_spans(units, partial),
        ]

    watch_units(context)
    context.db.execute(
        "create table with_ids as select watched.*, coalesce(id, -1) as id "
        "from watched left join numbered_units using (unit)"
    )
    read = {"outages": spans.OUTAGE_COLUMNS, "events": deratings.COLUMNS}
    found = []
    for losses, *own in by_blocks(
        context, of_block, "with_ids", **read, timeline=spans.SEGMENT_COLUMNS
    ):
        found += own
        yield {"sampled_losses": losses}
    every = _in_order(pa.concat_tables(found))
    del found
    context.db.register("span_rows", every.table)
    context.script("expected.sql", states=list(OUTAGE_STATES))
    stops = _stops(every, context.db.table("notices").fetchnumpy())
    yield {"stops": stops}
    context.db.register("stops", stops)
    context.script("digests.sql")


def _in_order(table: pa.Table) -> Rows:
    start, ids, kind, *others = (
        table[name].to_numpy() for name in ("given_start", "id", "kind", "depth", "source_row")
    )
    # At the same start, a unit's deratings come before its outages.
    order = ordering(start, ids, kind < len(OUTAGE_STATES), kind, *others)
    table = table.combine_chunks().take(order).append_column("stop", [np.arange(len(order))])
    return Rows(pa.Table.from_batches(table.to_batches(_BATCH_ROWS), table.schema), ids[order])


def _stops(rows: Rows, notices: dict[str, np.ndarray]) -> pa.Table:
    """Times are hours since 1970. One that is under way at an instant has an end after it."""
    notice, given = np.zeros(len(rows)), rows["given_start"] / 3600e6
    notice[notices["stop"]] = notices["notice_hours"]
    columns = {
        "month": month_numbers(rows["start"] // (86_400 * 10**6)),
        "start_hours": given,
        "entry_hours": rows["start"] / 3600e6 - given,
        "end_hours": rows["end"] / 3600e6 + np.where(rows["end_is_known"], 0, 1 / 3600),
        "notice_hours": notice,
        **{name: rows[name].astype(np.int64) for name in ("id", "kind")},
    }
    names = (column.name for column in Stop.table_columns())
    return pa.table(
        {name: columns[name] if name in columns else rows.table[name] for name in names}
    )
