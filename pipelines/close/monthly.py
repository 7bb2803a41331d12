"""The indices of single months at every scope, for the restatements and for what shows a trend."""

from pathlib import Path

from duckdb import DuckDBPyConnection


def define_monthly_indices(db: DuckDBPyConnection) -> None:
    """Makes the table macro `monthly_indices(unit_months, scopes)`."""
    db.execute(Path(__file__).with_name("months.sql").read_text(encoding="utf-8"))
