"""Each unit's months and runs, as every month end knew them."""

from pipelines.core.stage import Context, Given, private, stage
from pipelines.history import as_known_then
from pipelines.history.pieces import READS, cut_at_month_ends
from schemas.history import HistoryMonth, HistoryPiece, HistoryUnit, YearAsKnownThen


@stage(
    reads=[*READS, *as_known_then.READS],
    settings=as_known_then.SETTINGS,
    writes=[
        private(HistoryUnit, order_by="id"),
        private(HistoryMonth),
        private(HistoryPiece),
        private(YearAsKnownThen, order_by="all"),
    ],
)
def gather_months(context: Context) -> Given:
    """Cut the runs at every month end, and note what was known of each unit then."""
    return as_known_then.with_earlier_versions(context, cut_at_month_ends(context))
