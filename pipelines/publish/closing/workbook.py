"""close.xlsx: a summary, then a sheet for each subject that has figures."""

from datetime import datetime, time
from pathlib import Path

import xlsxwriter
from duckdb import DuckDBPyConnection

from pipelines.close.monthly import define_monthly_indices
from pipelines.core.store.published import rows_of
from pipelines.core.text.wording import month
from pipelines.publish.closing import sheets
from pipelines.publish.closing.cells import Book
from pipelines.publish.closing.figures import create_causes, create_figures
from pipelines.publish.closing.summary_sheet import Summary

_TREND = """
create temp view last_two_years as
select availability_monthly.*, plant, fleet from availability_monthly join units using (unit)
where month > getvariable('as_of') - interval 24 month;

create temp view trend as
select own.*, target_eaf_pct, target_eford_pct
from monthly_indices(last_two_years, ['all']) as own
left join (from indices where scope = 'all' and period = 'year_to_date')
    on year(month) = year(as_of)
order by month
"""


def write_close_workbook(db: DuckDBPyConnection, path: Path) -> None:
    """Writes the close of the latest vintage in `db`."""
    close, ranked_by = create_figures(db), create_causes(db)
    define_monthly_indices(db)
    db.execute(_TREND)
    with path.open("wb") as file, xlsxwriter.Workbook(file, {"in_memory": True}) as workbook:
        # With a fixed date, the same figures give the same file.
        created = datetime.combine(close.as_of, time())
        workbook.set_properties(
            {"title": f"Monthly close, {month(close.as_of)}", "created": created}
        )
        book = Book(workbook)
        summary = Summary(book, db, close)
        for scope in ("fleet", "plant", "unit"):
            sheets.write_indices(book, db, close, scope)
        if len(trend := rows_of(db, "from trend")) > 1:
            summary.chart_trend(sheets.write_trend(book, trend), trend)
        if count := sheets.write_causes(book, db, close, ranked_by):
            summary.chart_causes(count, close.heading(ranked_by))
        sheets.write_unit_losses(book, db, close, ranked_by)
        sheets.write_budget(book, db, close)
        sheets.write_restatements(book, db, close)
