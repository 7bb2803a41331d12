"""The reasons for each unit's change of forecast."""

from pipelines.core.stage import Context, published, stage
from schemas.losses import ForecastChange


@stage(
    group="summaries",
    reads=[
        "loss_parts",
        "earlier_loss_parts",
        "forecast_availability",
        "backtest_predictions",
        "units",
    ],
    writes=[published(ForecastChange)],
)
def explain_changes(context: Context) -> None:
    """Set the parts of the coming month's forced loss against those of a month before."""
    context.script("changes.sql")
