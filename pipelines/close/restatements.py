"""The earlier figures that differ from what the vintage before published, and why.

The published file has the monthly figures and the events of its latest vintage alone. What stood
before that is found by undoing its restatements. The vintage before has the last word on its own
month, and on what it restated itself.
"""

from duckdb import DuckDBPyConnection

from pipelines.close.monthly import define_monthly_indices
from pipelines.close.published_before import PublishedBefore, in_todays_form
from pipelines.core.stage import Context, Skipped, published, stage
from schemas.availability import MonthlyAvailability
from schemas.base import Schema
from schemas.board.close import MEASURES, Kpi, Restatement
from schemas.timeline import Event, Unit

_MATERIAL_POINTS = 0.1
_MONTH_COLUMNS = ", ".join(
    (
        *("unit", "month", "mean_capacity_mw", "period_hours", "service_hours", "forced_hours"),
        *("forced_derated_hours", "reserve_forced_derated_hours", *MEASURES),
    )
)


@stage(
    reads=["availability_monthly", "units", "events", "superseded_events"],
    source=PublishedBefore,
    writes=[published(Restatement)],
)
def find_restatements(context: Context, before: PublishedBefore) -> None:
    """Compare the earlier months with what was published, and find the row behind each change."""
    if before.previous is None:
        raise Skipped
    db = context.db
    define_monthly_indices(db)
    db.execute(f"create view months_now as select {_MONTH_COLUMNS} from availability_monthly")
    with before.opened() as archive:
        _fetch(db, archive, "months_then", MonthlyAvailability, _MONTH_COLUMNS)
        _fetch(db, archive, "units_then", Unit)
        _fetch(db, archive, "restatements_then", Restatement)
        _fetch(db, archive, "kpis_then", Kpi, "*", "period = 'month' and as_of < ?", context.as_of)
        context.script("moved.sql", previous=before.previous, is_latest=before.becomes_latest)
        moved = [unit for (unit,) in db.execute("select distinct unit from moved").fetchall()]
        _fetch(db, archive, "events_then", Event, "*", "unit in (select unnest(?::text[]))", moved)
        settings = " and ".join(before.changed_settings(archive))
        context.script(
            "reasons.sql", changed_settings=settings, was_partial=before.was_partial(archive)
        )
    context.script("restatements.sql", material_points=_MATERIAL_POINTS)


def _fetch(
    db: DuckDBPyConnection,
    archive: DuckDBPyConnection,
    name: str,
    schema: type[Schema],
    columns: str = "*",
    condition: str = "true",
    *parameters: object,
) -> None:
    query = f"select {columns} from ({in_todays_form(archive, schema)}) where {condition}"
    db.register(name, archive.sql(query, params=list(parameters)).to_arrow_table())
