"""The events that are current or booked, and the time for which each unit was reported on."""

from collections.abc import Iterator

from pipelines.core.stage import Context, Given, published, side, stage
from pipelines.records.features import declare_features
from pipelines.records.observed.holes import RARE_CHANCE, find_unreported_months
from pipelines.records.ordering import events_in_order
from pipelines.records.stacking import size_stacked_deratings
from schemas.deliveries import Notice, Quarantine
from schemas.plans import Booking, BookingVersion, ExpectedEnd
from schemas.timeline import (
    Coverage,
    EarlierCoverage,
    EarlierVersion,
    Event,
    SupersededEvent,
    Unobserved,
)


@stage(
    reads=["event_records", "units", "capacities", "reports", "files", "unknown_states"],
    settings=["count_silence_as_service"],
    writes=[
        published(Event),
        published(SupersededEvent),
        published(
            Booking, order_by='unit, start, "end", state, source_file, source_sheet, source_row'
        ),
        side(ExpectedEnd),
        side(BookingVersion),
        side(Coverage),
        side(EarlierCoverage),
        side(EarlierVersion),
        side(Unobserved),
        side(Quarantine, "impossible_rows"),
        side(Notice, "record_warnings"),
    ],
)
def resolve_events(context: Context) -> Iterator[Given]:
    """Let later deliveries supersede earlier ones, and turn every shape into intervals."""
    declare_features(context)
    context.script("supersede.sql")
    size_stacked_deratings(context)
    context.script("plans.sql")
    context.script("shapes.sql")
    context.script("curtailments.sql")
    context.script("events.sql")
    for part in events_in_order(context):
        yield {"events": part}
    find_unreported_months(context)
    context.script("observed/reported.sql", rare_chance=RARE_CHANCE)
    context.script("observed/watched.sql")
    context.script("observed/silences.sql")
    context.script("observed/coverage.sql")
