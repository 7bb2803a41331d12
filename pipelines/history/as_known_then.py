"""Units as a past month end knew them, where it judged a long silence otherwise than today.

Each such version of a unit goes through the same stages as the unit itself. Its rows then stand in
the history for the month ends at which it held, and the unit's own rows for all the others.
"""

import duckdb
import numpy as np
import pyarrow as pa

from pipelines.core.stage import Context, Given, side, stage
from pipelines.core.store.parquet import stored_table
from pipelines.history.calendar import FOREVER
from pipelines.history.pieces import READS as CUT_READS
from pipelines.history.pieces import cut_at_month_ends, in_order_of_unit
from pipelines.statistics.availability import count_hours
from pipelines.statistics.eaf import gather_eaf
from pipelines.timeline.stages import STAGES as TIMELINE
from schemas.history import HistoryMonth, HistoryPiece, HistoryUnit


@stage(reads=CUT_READS, writes=[side(HistoryUnit), side(HistoryMonth), side(HistoryPiece)])
def _cut_versions(context: Context) -> Given:
    return cut_at_month_ends(context)


_STAGES = (*TIMELINE, count_hours, gather_eaf, _cut_versions)
_OF_UNITS = ("units", "capacities", "events", "performance")
READS = ("earlier_coverage", "earlier_versions", "reports", "component_losses", *_OF_UNITS)
SETTINGS = tuple(dict.fromkeys(name for each in _STAGES for name in each.settings))


def with_earlier_versions(context: Context, today: dict[str, pa.Table]) -> dict[str, pa.Table]:
    """Adds the versions' rows to today's tables, and makes years_as_known_then."""
    db = context.db
    context.script("as_known_then.sql", forever=FOREVER)
    if not db.sql("from versions limit 1").fetchall():
        return today
    given = {name: _of_versions(context, name) for name in _OF_UNITS} | {
        "coverage": db.table("coverage_of_versions"),
        "reports": db.table("reports"),
        # Only a version's own years are needed, and not those of its components.
        "component_losses": db.table("component_losses").limit(0),
    }
    with context.aside(_STAGES, given) as runner:
        names = ("eaf_history", "history_units", *today)
        runner.compute_all(names)
        earlier = {name: stored_table(runner.path(name)) for name in names}
    db.register("eaf_then", earlier["eaf_history"])
    db.register("units_then", earlier["history_units"])
    context.script("years_as_known_then.sql")
    versioned, merged = db.sql("select distinct id from versions").fetchnumpy()["id"], {}
    for name, rows in today.items():
        is_versioned = np.isin(rows["id"], versioned)
        for view, part in (("of_today", rows.filter(is_versioned)), ("of_then", earlier[name])):
            db.register(view, part.append_column("place", [np.arange(len(part))]))
        context.script("merge_versions.sql")
        own = db.table("merged").to_arrow_table().cast(rows.schema)
        merged[name] = in_order_of_unit([rows.filter(~is_versioned), own])
    return merged


def _of_versions(context: Context, table: str) -> duckdb.DuckDBPyRelation:
    """Gives a unit's rows once for each of its versions, under the version's name."""
    return context.db.sql(
        f"""select own.* exclude (place) replace (name as unit)
        from (select *, row_number() over () as place from {table}) as own
        join version_names using (unit) order by name, place"""
    )
