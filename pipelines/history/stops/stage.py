"""Each unit's outages, deratings and bookings, as every month end knew them."""

from collections.abc import Iterator

import pyarrow as pa
import pyarrow.compute as pc

from pipelines.core.arrays.columns import arrow_schema
from pipelines.core.stage import Context, Given, private, side, stage
from pipelines.history.as_known_then import AsKnownThen
from pipelines.history.stops.listing import READS, SETTINGS, list_stops
from pipelines.timeline.observation import observe_units
from schemas import history

# The stops of earlier versions are numbered from here, after all of today's.
_FIRST_EARLIER_STOP = 2**30


@stage(
    reads=[
        *READS,
        *("history_units", "version_spans", "late_reports"),
        *("earlier_stops", "earlier_estimates", "earlier_losses"),
    ],
    settings=SETTINGS,
    writes=[
        private(history.HistoryStop),
        side(history.HistoryEstimate),
        side(history.HistoryLateReport, order_by="all"),
        side(history.HistoryLoss),
        side(history.OpenStop, order_by="stop"),
        private(history.HistoryBooking, order_by="all"),
        side(history.HistorySlip, order_by="all"),
    ],
)
def gather_stops(context: Context) -> Iterator[Given]:
    """List every outage and derating, with the estimates and bookings known at each month end."""
    versions = AsKnownThen(context)
    for part in list_stops(context, observe_units(context)):
        for name, rows in part.items():
            is_stops = name != "history_losses"
            yield {name: _with_earlier(versions, name, rows) if is_stops else versions.today(rows)}
    yield {"history_losses": versions.earlier("losses", arrow_schema(history.HistoryLoss))}
    context.script("plans.sql")


def _with_earlier(versions: AsKnownThen, name: str, rows: pa.Table) -> pa.Table:
    """Gives the stops or the estimates of all versions, in order of start."""
    if (today := versions.today(rows)) is rows:
        return rows
    earlier = versions.earlier(name.removeprefix("history_"), rows.schema)
    place = rows.schema.get_field_index("stop")
    numbers = pc.add(earlier["stop"], pa.scalar(_FIRST_EARLIER_STOP, pa.int32()))
    both = pa.concat_tables([today, earlier.set_column(place, rows.field(place), numbers)])
    return both.sort_by([("start", "ascending"), ("id", "ascending")])
