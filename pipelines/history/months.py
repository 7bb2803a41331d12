"""Each unit's months and runs, as every month end knew them."""

from pipelines.core.stage import Context, Given, private, side, stage
from pipelines.history.as_known_then import AsKnownThen
from pipelines.history.pieces import READS, cut_at_month_ends, in_order_of_unit
from pipelines.timeline.observation import observe_units
from schemas.history import HistoryMonth, HistoryPiece, HistoryUnit


@stage(
    reads=[*READS, "version_spans", "earlier_months", "earlier_pieces"],
    writes=[private(HistoryMonth), side(HistoryUnit, order_by="id"), side(HistoryPiece)],
)
def gather_months(context: Context) -> Given:
    """Cut the runs at every month end, and note what was known of each unit then."""
    today, versions = cut_at_month_ends(context, observe_units(context)), AsKnownThen(context)
    return {
        name: in_order_of_unit([versions.both(name.removeprefix("history_"), rows)])
        for name, rows in today.items()
    }
