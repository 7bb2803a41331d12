"""The account of every row: accepted, warned of or quarantined."""

from pipelines.core.stage import Context, published, stage
from pipelines.records.features import declare_features
from pipelines.records.quality.checks import QUARANTINE_CHECKS, WARNING_CHECKS
from pipelines.records.quality.references import undated_warnings
from schemas.deliveries import Delivery, Notice, Quarantine


@stage(
    group="quality",
    reads=[
        "parsed_records",
        "reports",
        "event_records",
        "element_records",
        "load_mode_records",
        "phase_records",
        "unreadable_rows",
        "reading_warnings",
        "register_warnings",
        "demand_warnings",
        "record_warnings",
        "board_warnings",
        "units",
        "events",
        "performance",
        "superseded_events",
        "bookings",
        "coverage",
        "unobserved",
        "impossible_rows",
    ],
    settings=["count_silence_as_service"],
    writes=[
        published(Quarantine, *QUARANTINE_CHECKS),
        published(Notice, *WARNING_CHECKS),
        published(Delivery),
    ],
)
def account_for_rows(context: Context) -> None:
    """Account for every row that was read, and look for gaps, slips and sudden changes."""
    declare_features(context)
    context.script("plausibility.sql")
    context.script("sizes.sql")
    context.script("unreported.sql")
    context.script("plans.sql")
    if len(undated := undated_warnings(context)):
        context.db.register("undated_warnings", undated)
        context.db.execute("insert into implausible by name from undated_warnings")
    context.script("deliveries.sql")
