"""One row for each unit, from the tables before it."""

from pipelines.core.stage import Context, published, stage
from schemas.losses import UnitSummary


@stage(
    group="summaries",
    reads=[
        "clock",
        "units",
        "timeline",
        "month_ends",
        "bookings",
        "availability_monthly",
        "losses",
        "alerts",
        "forecast_availability",
        "forecast_outage_count",
        "forecast_return",
        "forecast_changes",
        "forecast_eaf",
        "adequacy_units",
    ],
    writes=[published(UnitSummary)],
)
def summarise_units(context: Context) -> None:
    """Gather each unit's state and forecasts, and rank its last year in its fleet."""
    context.script("summary.sql")
