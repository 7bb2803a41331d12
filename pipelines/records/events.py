"""The events that are current or booked, and the time for which each unit was reported on."""

import pandas as pd

from pipelines.core.stage import Context, Given, private, published, side, stage
from pipelines.records.features import declare_features
from pipelines.records.observed.holes import RARE_CHANCE, find_unreported_months
from pipelines.records.stacking import size_stacked_deratings
from schemas.deliveries import Notice, Quarantine
from schemas.plans import Booking, BookingVersion, ExpectedEnd, LateReport
from schemas.timeline import (
    Coverage,
    EarlierCoverage,
    EarlierVersion,
    Event,
    SupersededEvent,
    Unobserved,
)

_ORDER = "unit, start, state, lost_fraction, stated_end, component, place"


@stage(
    reads=["event_records", "units", "capacities", "reports", "files", "unknown_states"],
    settings=["count_silence_as_service", "backtest_origins"],
    writes=[
        published(Event, order_by=_ORDER),
        side(Quarantine, "impossible_rows"),
        side(Notice, "record_warnings"),
        published(SupersededEvent),
        published(
            Booking, order_by='unit, start, "end", state, source_file, source_sheet, source_row'
        ),
        side(BookingVersion),
        private(ExpectedEnd),
        private(Coverage),
        side(EarlierCoverage),
        side(EarlierVersion, "coverage_versions"),
        side(Unobserved),
        private(
            Event,
            "earlier_events",
            order_by=_ORDER,
            description="The events as past month ends knew them, of the units with late news.",
        ),
        side(EarlierVersion, "event_versions"),
        side(LateReport, order_by="all"),
    ],
)
def resolve_events(context: Context) -> Given:
    """Let later deliveries supersede earlier ones, and turn every shape into intervals."""
    declare_features(context)
    context.script("supersede.sql")
    context.script("plans.sql")
    find_unreported_months(context)
    context.script("known_at.sql")
    _shape_events(context)
    context.script("observed/reported.sql", rare_chance=RARE_CHANCE)
    context.script("observed/windows.sql")
    context.script("observed/silences.sql")
    context.script("observed/coverage.sql")
    return _earlier_events(context)


def _shape_events(context: Context) -> None:
    """Makes the view `events` from `current_records`."""
    size_stacked_deratings(context)
    for script in ("shapes.sql", "curtailments.sql", "events.sql"):
        context.script(script)


def _earlier_events(context: Context) -> Given:
    """Shapes the records that past month ends knew, by the same scripts in another schema."""
    if not context.db.sql("from revised_or_late limit 1").fetchall():
        return dict.fromkeys(("event_versions", "earlier_events", "late_reports"), pd.DataFrame())
    context.script("late_news.sql")
    if not context.db.sql("from event_versions limit 1").fetchall():
        return {"earlier_events": pd.DataFrame()}
    db = context.db
    ((usual,),) = db.sql("select current_setting('search_path')").fetchall()
    db.execute("set search_path = ?", [f"earlier,{usual}"])
    _shape_events(context)
    db.execute("create table main.earlier_events as from events")
    db.execute("set search_path = ?", [usual])
    return {}
