"""Units as past month ends knew them, where later news or a silence has changed that since.

Each such version of a unit goes through the same stages as the unit itself.
"""

from collections.abc import Iterator

import numpy as np
import pandas as pd

from pipelines.core.stage import Context, Given, private, side, stage
from pipelines.core.store.parquet import stored_table
from pipelines.history import pieces
from pipelines.history.calendar import FOREVER
from pipelines.history.stops import listing
from pipelines.records.performance import resolve_performance
from pipelines.statistics.availability import count_hours
from pipelines.statistics.eaf import gather_eaf
from pipelines.timeline.observation import observe_units
from pipelines.timeline.stages import STAGES as TIMELINE
from schemas import history

_SCHEMAS = {
    "months": history.HistoryMonth,
    "pieces": history.HistoryPiece,
    "stops": history.HistoryStop,
    "estimates": history.HistoryEstimate,
    "losses": history.HistoryLoss,
}
_REPLAYED = (
    *("units", "capacities", "events", "coverage", "performance_records"),
    *("expected_ends", "booking_history", "reports", "component_losses"),
)
_YEARS = """select origin // 12 as origin_year, unit, year, eaf_pct, age
    from versions left join replayed_eaf on (series, series_kind) = (version::varchar, 'unit')
    where origin % 12 = 11"""


@stage(
    reads=[*pieces.READS, *listing.READS],
    settings=listing.SETTINGS,
    writes=[side(history.HistoryUnit), *map(side, _SCHEMAS.values())],
)
def _cut_versions(context: Context) -> Iterator[Given]:
    calendar = observe_units(context)
    yield pieces.cut_at_month_ends(context, calendar)
    yield from listing.list_stops(context, calendar)


_STAGES = (resolve_performance, *TIMELINE, count_hours, gather_eaf, _cut_versions)


@stage(
    reads=["event_versions", "earlier_events", "coverage_versions", "earlier_coverage", *_REPLAYED],
    settings=tuple(dict.fromkeys(name for each in _STAGES for name in each.settings)),
    writes=[
        private(history.VersionSpan, order_by="unit, since"),
        side(history.YearAsKnownThen, order_by="all"),
        *(side(schema, f"earlier_{name}") for name, schema in _SCHEMAS.items()),
    ],
)
def replay_versions(context: Context) -> Iterator[Given]:
    """Work out what past month ends knew of each unit, where that has changed since."""
    db = context.db
    context.script("replay.sql", forever=FOREVER)
    if not db.sql("from versions limit 1").fetchall():
        yield {output.name: pd.DataFrame() for output in replay_versions.writes}
        return
    with context.aside(_STAGES, {name: db.table(f"replayed_{name}") for name in _REPLAYED}) as own:
        own.compute_all(["eaf_history", "history_units"])
        db.register("replayed_eaf", stored_table(own.path("eaf_history")))
        names = stored_table(own.path("history_units"))["unit"].to_pylist()
        for name in _SCHEMAS:
            rows = stored_table(own.path(f"history_{name}"))
            versions = np.array(names, dtype=np.int32)[rows["id"].to_numpy()]
            yield {f"earlier_{name}": rows.set_column(0, "id", [versions])}
    db.execute(f"create view years_as_known_then as {_YEARS}")
