"""Each unit's outages and deratings in order of start, and the estimates of their ends."""

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pyarrow as pa

from pipelines.core.arrays.blocks import by_blocks
from pipelines.core.arrays.columns import table_of
from pipelines.core.arrays.groups import month_numbers, ordering
from pipelines.core.arrays.rows import Rows
from pipelines.core.stage import Context
from pipelines.history.calendar import FOREVER
from pipelines.history.stops import spans
from pipelines.statistics import deratings
from pipelines.timeline import observation
from pipelines.timeline.observation import Calendar
from schemas.extracts import OUTAGE_STATES
from schemas.history import HistoryEstimate, HistoryStop

# DuckDB shares out whole batches among its threads.
_BATCH_ROWS = 200_000
READS = ("outages", "events", "expected_ends", "booking_history", "timeline", *observation.READS)
SETTINGS = ("exclude_outside_control",)


def list_stops(context: Context, calendar: Calendar) -> Iterator[dict[str, pa.Table]]:
    """Gives history_losses in parts, and then history_stops and history_estimates.

    It needs history_units, and leaves the tables that plans.sql reads.
    """

    def of_block(units: Rows, outages: Rows, events: Rows, segments: Rows) -> list[pa.Table]:
        partial = deratings.Deratings(events, context.settings.exclude_outside_control)
        return [
            spans.hourly_losses(units, segments),
            spans.outage_spans(units, outages, partial),
            spans.derating_spans(units, partial),
        ]

    context.db.execute(
        "create table with_ids as select own.*, coalesce(id, -1) as id "
        "from observation_windows as own left join history_units using (unit)"
    )
    read = {"outages": spans.OUTAGE_COLUMNS, "events": deratings.COLUMNS}
    parts = []
    for losses, *own in by_blocks(
        context, of_block, "with_ids", **read, timeline=spans.SEGMENT_COLUMNS
    ):
        parts += own
        yield {"history_losses": losses}
    every = _in_order(pa.concat_tables(parts))
    del parts
    context.db.register("span_rows", every.table)
    context.script(
        Path(__file__).with_name("expected.sql"), states=list(OUTAGE_STATES), forever=FOREVER
    )
    yield {"history_stops": _stops(every, context.db.table("notices").fetchnumpy(), calendar)}
    estimates = context.db.sql("from given_estimates order by stop, known_at").fetchnumpy()
    yield {"history_estimates": table_of(HistoryEstimate, estimates)}


def _in_order(table: pa.Table) -> Rows:
    start, ids, kind, *others = (
        table[name].to_numpy() for name in ("given_start", "id", "kind", "depth", "source_row")
    )
    # At the same start, a unit's deratings come before its outages.
    order = ordering(start, ids, kind < len(OUTAGE_STATES), kind, *others)
    table = table.combine_chunks().take(order).append_column("stop", [np.arange(len(order))])
    return Rows(pa.Table.from_batches(table.to_batches(_BATCH_ROWS), table.schema), ids[order])


def _stops(rows: Rows, notices: dict[str, np.ndarray], calendar: Calendar) -> pa.Table:
    """A stop that lasts past a month's end has a first row without its end, and then the whole."""
    notice, start = np.zeros(len(rows)), rows["given_start"] / 3600e6
    notice[notices["stop"]] = notices["notice_hours"]
    # One that was last seen at an instant must count as under way then, so it ends after it.
    unseen = ~rows["end_is_known"]
    began = calendar.month_at(rows["zone"], rows["start"])
    over = np.maximum(calendar.month_at(rows["zone"], rows["end"] - 1 + unseen), began)
    whole = {
        **{n: rows[n] for n in ("id", "stop", "kind", "ended", "depth", "cause", "overlap_group")},
        "known_from": over,
        "known_until": np.full(len(rows), FOREVER),
        "month": month_numbers(rows["start"] // (86_400 * 10**6)),
        "start": start,
        "entry_hours": rows["start"] / 3600e6 - start,
        "end": rows["end"] / 3600e6 + unseen / 3600,
        "notice_hours": notice,
    }
    places = np.arange(len(rows)).repeat(1 + (began < over))
    columns, is_open = {n: v[places] for n, v in whole.items()}, np.diff(places, append=-1) == 0
    columns["known_from"][is_open] = began[began < over]
    columns["known_until"][is_open] = over[began < over]
    columns["end"][is_open], columns["ended"][is_open] = np.inf, False
    return table_of(HistoryStop, columns)
