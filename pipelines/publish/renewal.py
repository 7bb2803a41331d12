"""Filling a published table. A long history keeps the rows of the periods that have not changed.

Comparing a row costs a tenth of writing it. The new rows go to the table's end.
"""

from pathlib import Path

import duckdb

from pipelines.core.store.parquet import scan_of, stored_rows
from pipelines.core.store.published import quoted

# What puts a table's rows into periods, and the first columns of its order.
_HISTORIES = {
    "availability_monthly": ("month", "unit"),
    "backtest_predictions": ("origin, target, horizon_hours", "target, horizon_hours, model"),
    "events": ("start::date", "unit, start"),
    "losses": ("month", "unit"),
    "outages": ("start::date", "unit, start"),
    "runs": ("start::date", "unit, start"),
}
_LONG = 500_000


def is_long_history(table: str, rows: Path) -> bool:
    return table in _HISTORIES and stored_rows(rows) >= _LONG


def in_order(db: duckdb.DuckDBPyConnection, table: str) -> str:
    """A query for the table's rows, in an order that does not depend on the home's past runs."""
    if table not in _HISTORIES or len(db.table(table)) < _LONG:
        return f"from {quoted(table)}"
    return f"from {quoted(table)} order by {_HISTORIES[table][1]}, columns(*)"


def add_rows(db: duckdb.DuckDBPyConnection, table: str, rows: Path) -> None:
    db.execute(f"insert into {quoted(table)} by name {scan_of(rows)}")


def renew_rows(db: duckdb.DuckDBPyConnection, table: str, rows: Path) -> None:
    """Make the table hold `rows` and no others. Both have the same columns, in the same order."""
    if not len(db.table(table)):
        add_rows(db, table, rows)
        return
    name, period = quoted(table), f"hash({_HISTORIES[table][0]})"
    # Without the second hash, two rows that swap their last values could cancel out.
    digests = f"select {period} as period, count(*), sum(hash(hash(*columns(*))))"
    db.execute(
        f"""create temp table unchanged as select period from (
            {digests} from {name} group by 1 intersect {digests} {scan_of(rows)} group by 1);
        delete from {name} where {period} not in (from unchanged);
        insert into {name} {scan_of(rows)} where {period} not in (from unchanged);
        drop table unchanged"""
    )
