"""Each unit's months and runs, as every month end knew them."""

from collections.abc import Iterator

from pipelines.core.stage import Context, Given, private, side, stage
from pipelines.history.as_known_then import AsKnownThen
from pipelines.history.pieces import READS, cut_at_month_ends
from pipelines.timeline.observation import observe_units
from schemas.history import HistoryMonth, HistoryPiece, HistoryUnit


@stage(
    reads=[*READS, "version_spans", "earlier_months", "earlier_pieces"],
    writes=[private(HistoryMonth), side(HistoryUnit, order_by="id"), side(HistoryPiece)],
)
def gather_months(context: Context) -> Iterator[Given]:
    """Cut the runs at every month end, and note what was known of each unit then."""
    today, versions = cut_at_month_ends(context, observe_units(context)), AsKnownThen(context)
    for name, rows in today.items():
        every = versions.both(name.removeprefix("history_"), rows)
        yield {name: every.take(every["id"].to_numpy().argsort(kind="stable"))}
